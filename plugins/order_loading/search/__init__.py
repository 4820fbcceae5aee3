"""Simulated annealing over loadings, with moves that reject and reload a few orders."""
