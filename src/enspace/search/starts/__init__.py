"""Cheap searches for a large space, which give a maximum its lower bound."""
