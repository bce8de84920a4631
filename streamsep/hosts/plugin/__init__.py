"""The VST3 for other programs, which plugins/effect builds, and the engine's process that it starts.

installation.py  puts the bundle where hosts look, and notes which Python to start
start.py         the script that the plugin runs
connection.py    the shared memory and the bell, on each system
priority.py      real-time priority while the host plays
worker.py        keeps up with the stream
splitter.py      what is done to the sound
"""
