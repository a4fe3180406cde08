"""Finds the group of a set, its orbits, and the units of work that they leave."""
