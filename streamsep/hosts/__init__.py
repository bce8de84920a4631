"""The engine inside other programs: the Pedalboard effects, and the plugin for any VST3 host."""
