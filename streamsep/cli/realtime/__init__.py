"""What the `live` and `karaoke` commands share."""
