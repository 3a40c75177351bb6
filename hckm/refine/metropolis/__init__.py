"""The search for demands and for other metrics. It runs on the annealing of ``assignment/packing/``."""
