"""Compiling hot loops with Numba, and running them in slices."""
