"""Methods that need more of a song than its past."""
