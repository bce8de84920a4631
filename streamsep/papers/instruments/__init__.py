"""Separation of pitched instruments by their average harmonic structure (Cain and Dolson, 2008)."""
