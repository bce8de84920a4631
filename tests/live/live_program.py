"""A program that uses LiveSeparator on a JACK server, which it asks test_live_on_jack.py to change."""

import ctypes
import doctest
import sys

import pytest
import sounddevice

import streamsep


def blocks_while_locked(live):
    before = live.stats.blocks
    ctypes.PyDLL(None).usleep(300_000)
    return live.stats.blocks - before


switch_interval_s = sys.getswitchinterval()
(example,) = doctest.DocTestFinder(recurse=False).find(streamsep.LiveSeparator, globs={})
result = doctest.DocTestRunner().run(example, out=sys.stderr.write)
assert result.attempted
assert not result.failed
assert sys.getswitchinterval() == switch_interval_s

# A device that was not there at first. The music goes on while this thread keeps Python's lock.
input("plug in\n")
with streamsep.LiveSeparator(input_device="newcomer", method="online-nmf") as live:
    assert any(blocks_while_locked(live) > 10 for _ in range(20))

# The program's own stream is left playing.
live = streamsep.LiveSeparator(method="online-nmf")
with sounddevice.RawOutputStream(device="system", callback=lambda *_: None) as own, live:
    live.wait(0.1)
    assert own.active

# The server goes while it plays, and then while it does not.
with live:
    input("stop\n")
    with pytest.raises(streamsep.StreamsepError, match="restart the sound server"):
        live.wait()
    with pytest.raises(streamsep.StreamsepError, match="has gone"):
        live.start()
    input("start\n")
    live.start()
    live.wait(0.1)
input("stop\n")
input("start\n")
with live:
    live.wait(0.1)
input("stop\n")  # and the program still ends cleanly
