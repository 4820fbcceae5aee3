"""The searches for plans: a beam of partial plans, annealing on runs, and the paper's two."""
