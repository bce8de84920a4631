"""The Python half of plugins/exchange, where a real-time thread trades sound with a worker.

library.py   the compiled functions
tape.py      a loop of samples that needs no lock
exchange.py  the tapes and controls of one stream
link.py      an exchange that a plugin shares with its engine's process
"""
