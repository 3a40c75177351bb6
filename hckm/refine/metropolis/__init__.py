"""The search for demands. It runs on the annealing of ``assignment/packing/``."""
