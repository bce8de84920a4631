"""Karaoke videos: words wiped in time over a picture."""
