"""Sets of vectors, codes and keys."""
