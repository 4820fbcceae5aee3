"""Tabu search for shops in which only the makespan counts and machines never stop.

`graph` holds a plan as arrays, `walk` makes the moves, and `population` breeds the walks' plans.
"""
