"""Chooses rewards, fees, prices, sets and planes. Any choice is valid, so all this may be rough."""
