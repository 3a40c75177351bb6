"""The search that moves centres, for clusters that are not too many."""
