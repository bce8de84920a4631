"""Ways to run the engine: on sound devices and inside Pedalboard."""
