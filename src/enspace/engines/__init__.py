"""The engines, each of which runs units of work on one kind of set."""
