"""Timed words from a song and its plain lyrics."""
