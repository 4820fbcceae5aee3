"""Ways to build a plan and to improve it."""
