"""The search that takes demands and weights. It runs on the annealing of ``assignment/packing/``."""
