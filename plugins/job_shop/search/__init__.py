"""Ways to find plans: dispatching, a search over states, annealing and tabu search."""
