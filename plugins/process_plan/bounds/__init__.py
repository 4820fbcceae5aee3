"""Relaxations that prove how good a plan can be."""
