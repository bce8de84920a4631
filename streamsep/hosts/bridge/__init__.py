"""Runs a block processor written in Python as a Pedalboard plugin, through the VST3 in plugins/bridge.

effect.py    the base class of streamsep's effects
slots.py     loads, keeps and reuses the plugin objects
holders.py   tells whether a board still holds one
library.py   finds the compiled half and connects it to Python
deferral.py  carries an exception around Pedalboard, to its caller
"""

from streamsep.hosts.bridge.effect import BlockProcessor, BridgedEffect

__all__ = ["BlockProcessor", "BridgedEffect"]
