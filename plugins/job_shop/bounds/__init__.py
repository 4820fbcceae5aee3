"""Costs that no plan can beat."""
