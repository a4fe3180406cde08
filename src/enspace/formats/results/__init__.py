"""The commands' own output: lists of spaces, and the stamps of shards."""
