"""Sets that are given by a condition."""
