"""Sets of binary points as tables, decision diagrams and covers."""
