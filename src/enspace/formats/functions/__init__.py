"""S-boxes and functions, as tables or as formulas."""
