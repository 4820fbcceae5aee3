"""Simulated annealing for any shop: lateness, rejection, changeovers, calendars and limits.

`shop` holds a plan as arrays, `edits` changes it and takes changes back, `moves` chooses the
changes, `pricing` works out what they cost, and `annealer` runs them as the temperature falls.
"""
