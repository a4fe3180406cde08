"""Boolean functions with don't cares, and their autosymmetry."""
