"""Talks to a PulseAudio server, or to PipeWire in its guise. Sound reaches both through ALSA's "pulse"."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from streamsep.errors import DeviceError
from streamsep.live.devices import Device, Direction

_VARIABLES = {"input": "PULSE_SOURCE", "output": "PULSE_SINK"}


@contextmanager
def server(client_name: str = "streamsep") -> Iterator[Any]:
    """A connection, as a pulsectl.Pulse. Whatever fails on it raises DeviceError."""
    try:
        import pulsectl
    except (ImportError, OSError):
        raise DeviceError("PulseAudio's library is missing; install PulseAudio, or pipewire-pulse") from None
    connection = pulsectl.Pulse(client_name, connect=False)
    try:
        try:
            connection.connect(autospawn=False)
        except pulsectl.PulseError:
            raise DeviceError("no PulseAudio or PipeWire server answers; start one") from None
        yield connection
    except (pulsectl.PulseError, pulsectl.PulseDisconnected) as error:
        raise DeviceError(f"the sound server refused a request ({type(error).__name__}: {error})") from None
    finally:
        connection.close()


def reaches_server(device: Device) -> bool:
    """Where a server runs, ALSA's default leads to it too."""
    return device.is_alias and device.name in ("pulse", "pipewire", "default")


def is_monitor(source: str | None, sink: str | None) -> bool:
    """Whether that source records that sink. None means the one that a new stream would get."""
    try:
        with server() as pulse:
            info = pulse.server_info()
            source = source or os.environ.get(_VARIABLES["input"]) or info.default_source_name
            sink = sink or os.environ.get(_VARIABLES["output"]) or info.default_sink_name
            return pulse.get_source_by_name(source).name == pulse.get_sink_by_name(sink).monitor_source_name
    except DeviceError:  # with no server there is no monitor, and PortAudio reports a wrong name
        return False


@contextmanager
def aimed(device: Device, direction: Direction) -> Iterator[None]:
    """A stream opened in here gets the device's `pulse_name`. PortAudio has no other way to say it."""
    if device.pulse_name is None:
        yield
        return
    variable = _VARIABLES[direction]
    earlier = os.environ.get(variable)
    os.environ[variable] = device.pulse_name
    try:
        yield
    finally:
        if earlier is None:
            del os.environ[variable]
        else:
            os.environ[variable] = earlier
