"""A sink on PulseAudio or PipeWire that takes all that the computer plays.

The way to put things back is kept on the server, as a property of the sink, so that it outlives a `kill -9`.
"""

import json
import os
import time
import uuid
from contextlib import ExitStack, suppress
from typing import Any
from urllib.parse import quote, unquote

from streamsep.errors import DeviceError
from streamsep.live.pulse import server

NAME = "streamsep_system"
MONITOR = f"{NAME}.monitor"

_NOTE = "streamsep.undo"
_NOTE_VERSION = 1
_NO_CLIENT = 2**32 - 1
_SETTLE_TRIES, _SETTLE_S = 100, 0.02
_MOVE_TRIES, _MOVE_S = 20, 0.1


def real_sinks() -> list[Any]:
    """The server's sinks, the default first, once any sink that a killed run left has been taken away."""
    with server() as pulse:
        _remove_leftover(pulse)
        default = pulse.server_info().default_sink_name
        return sorted(pulse.sink_list(), key=lambda sink: sink.name != default)


class VirtualSink:
    """Between `open` and `close` it is the default sink, and has the streams that were playing."""

    def __init__(self) -> None:
        self._owner = f"streamsep {uuid.uuid4().hex[:12]}"
        self._connection = ExitStack()
        self._pulse: Any = None

    def open(self) -> None:
        # While a client of this name is connected, other runs leave the sink alone.
        self._pulse = self._connection.enter_context(server(self._owner))
        with server() as pulse:
            _remove_leftover(pulse)
            sinks = {sink.index: sink.name for sink in pulse.sink_list()}
            streams = [stream for stream in pulse.sink_input_list() if _is_a_programs(stream)]
            note = {
                "version": _NOTE_VERSION,
                "owner": self._owner,
                "default": pulse.server_info().default_sink_name,
                "streams": {stream.index: sinks.get(stream.sink) for stream in streams},
            }
            sink = _load(pulse, note)
            _make_default(pulse, NAME)
            _move(pulse, {stream.index: sink.index for stream in streams})

    def close(self) -> None:
        if self._pulse:
            # A server that has gone took the sink with it.
            with self._connection, suppress(DeviceError), server() as pulse:
                sink = _find(pulse, NAME)
                if sink and _read_note(sink).get("owner") == self._owner:
                    _remove(pulse, sink)
            self._pulse = None

    def is_sound(self) -> bool:
        """False if the sink has gone, or has our own output, which moves there if the real sink goes."""
        import pulsectl

        try:
            sink = _find(self._pulse, NAME)
            streams = self._pulse.sink_input_list()
        except (pulsectl.PulseError, pulsectl.PulseDisconnected):
            return False
        ours = (
            stream for stream in streams if stream.proplist.get("application.process.id") == str(os.getpid())
        )
        return sink is not None and all(stream.sink != sink.index for stream in ours)


def _find(pulse: Any, name: str | None) -> Any:
    return next((sink for sink in pulse.sink_list() if sink.name == name), None)


def _is_a_programs(stream: Any) -> bool:
    """An equaliser or an echo canceller has a stream too, which may carry our own output."""
    return stream.client != _NO_CLIENT and "node.link-group" not in stream.proplist


def _load(pulse: Any, note: dict[str, Any]) -> Any:
    properties = f"device.description=streamsep {_NOTE}={quote(json.dumps(note), safe='')}"
    arguments = f'sink_name={NAME} channels=2 format=float32le sink_properties="{properties}"'
    # Without it, PulseAudio's idle sink is too slow for PortAudio to start. Newer PipeWire refuses it.
    if "PipeWire" not in pulse.server_info().server_name:
        arguments += " norewinds=1"
    pulse.module_load("module-null-sink", arguments)
    for _ in range(_SETTLE_TRIES):
        if sink := _find(pulse, NAME):
            return sink
        time.sleep(_SETTLE_S)
    raise DeviceError("the sound server did not make the virtual sink")


def _make_default(pulse: Any, name: str) -> None:
    """PipeWire takes a moment. Until then, a stream moved there would be tied to that sink for good."""
    pulse.sink_default_set(name)
    for _ in range(_SETTLE_TRIES):
        if pulse.server_info().default_sink_name == name:
            return
        time.sleep(_SETTLE_S)


def _move(pulse: Any, sink_of_stream: dict[int, int]) -> None:
    """By index. PipeWire answers before it moves a stream, so each is asked for until it is there."""
    import pulsectl

    wanted = dict(sink_of_stream)
    for _ in range(_MOVE_TRIES):
        strays = [each for each in pulse.sink_input_list() if wanted.get(each.index, each.sink) != each.sink]
        if not strays:
            return
        for stream in strays:
            try:
                pulse.sink_input_move(stream.index, wanted[stream.index])
            except pulsectl.PulseOperationFailed:  # it has ended, or asked never to be moved
                del wanted[stream.index]
        time.sleep(_MOVE_S)


def _read_note(sink: Any) -> dict[str, Any]:
    with suppress(KeyError, ValueError):
        return json.loads(unquote(sink.proplist[_NOTE]))
    return {}


def _remove_leftover(pulse: Any) -> None:
    if sink := _find(pulse, NAME):
        if _read_note(sink).get("owner") in {client.name for client in pulse.client_list()}:
            raise DeviceError("`streamsep live --system` is running already; stop that one first")
        _remove(pulse, sink)


def _remove(pulse: Any, sink: Any) -> None:
    note = _read_note(sink)
    streams = [stream for stream in pulse.sink_input_list() if stream.sink == sink.index]
    # A default that the user has chosen since then stays.
    if pulse.server_info().default_sink_name == NAME and _find(pulse, note.get("default")):
        _make_default(pulse, note["default"])
    default = _find(pulse, pulse.server_info().default_sink_name)
    homes = {
        each.index: _find(pulse, note.get("streams", {}).get(str(each.index))) or default for each in streams
    }
    _move(pulse, {stream: home.index for stream, home in homes.items() if home})
    pulse.module_unload(sink.owner_module)
