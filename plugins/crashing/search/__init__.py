"""Heuristics that build plans and improve them."""
