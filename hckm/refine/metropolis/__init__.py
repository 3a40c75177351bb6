"""The search for demands, and for small clusters under any metric. It runs on the annealing of ``assignment/packing/``."""
