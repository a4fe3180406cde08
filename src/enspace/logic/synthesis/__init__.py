"""Turns layers and restrictions into a small circuit."""
