"""From text to a tree that keeps the file's shape. Nothing here knows what the data means."""
