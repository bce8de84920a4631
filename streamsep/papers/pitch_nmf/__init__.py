"""The method of Virtanen, Mesaros and Ryynänen (2008) and its two references, which share one melody."""
