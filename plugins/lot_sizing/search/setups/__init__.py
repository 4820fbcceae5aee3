"""Annealing on set-ups alone, each trial with the best quantities that it allows."""
