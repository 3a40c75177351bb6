"""The search by Metropolis's annealing, which takes demands and weights."""
