"""The mixed-integer model, in which each batch picks a window of time.

Equation numbers are the paper's. Its big-M rows (4) to (8) alone leave the relaxation weak, so a
batch also picks the release that it waits for and the latest end that it keeps to. That settles
which orders it may serve, and lets the work inside every interval be limited.
"""
