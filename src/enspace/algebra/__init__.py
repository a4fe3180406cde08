"""Fields, sets of vectors and spaces."""
