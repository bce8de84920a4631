"""One file at a time: reading, writing and tags."""
