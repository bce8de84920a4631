"""A queue of songs and their lyrics, played through the real-time signal path."""
