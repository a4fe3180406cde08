"""The searches for a layer with few XORs."""
