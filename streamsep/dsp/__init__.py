"""Signal processing shared by every method: arrays in, arrays out."""
