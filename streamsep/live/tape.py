"""The tape that a `Feed` and a `Recorder` work on."""

from streamsep.hosts.exchange.tape import Tape

__all__ = ["Tape"]
