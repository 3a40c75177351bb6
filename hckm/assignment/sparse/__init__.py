"""The flow for many centres, on a few arcs for each point. Its indexes know only squared distances."""
