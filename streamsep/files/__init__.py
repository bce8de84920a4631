"""Reading and writing audio files, one at a time or in batches."""
