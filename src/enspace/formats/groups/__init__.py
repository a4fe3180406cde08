"""A group's generators, as matrices or as cycles."""
