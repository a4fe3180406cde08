"""Benchmarks on instances that they generate themselves. Run them with `make bench`."""
