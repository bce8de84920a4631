"""Scoring separated stems against true ones."""
