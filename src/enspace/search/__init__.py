"""The searches, and the choice of an engine for each."""
