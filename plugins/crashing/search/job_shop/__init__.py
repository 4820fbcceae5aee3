"""Sequencing steps whose lengths are known: a tabu search, and a branch-and-bound for proof.

Lengths are whole ticks. The kernels treat time forwards and backwards alike: `side` 0 looks towards
the beginning, at predecessors and heads, and `side` 1 towards the end, at successors and tails.
"""
