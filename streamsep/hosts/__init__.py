"""The engine inside other programs: the Pedalboard effects."""
