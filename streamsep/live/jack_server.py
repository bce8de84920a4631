"""Tells what PortAudio does not: that the JACK server has gone, or that a program on it has come back."""

import ctypes
import ctypes.util
import functools
import threading
from ctypes import c_char_p, c_int, c_ulong, c_void_p
from typing import Any

_NO_START_SERVER = 1


@functools.cache
def _libjack() -> Any:
    library = ctypes.CDLL(ctypes.util.find_library("jack") or "libjack.so.0")
    for name, result, *arguments in (
        ("jack_client_open", c_void_p, c_char_p, c_int, c_void_p),
        ("jack_client_close", c_int, c_void_p),
        ("jack_is_realtime", c_int, c_void_p),
        ("jack_on_shutdown", None, c_void_p, c_void_p, c_void_p),
        ("jack_get_uuid_for_client_name", c_void_p, c_void_p, c_char_p),
        ("jack_get_ports", ctypes.POINTER(c_char_p), c_void_p, c_char_p, c_char_p, c_ulong),
        ("jack_free", None, c_void_p),
    ):
        function = getattr(library, name)
        function.restype, function.argtypes = result, arguments
    return library


class JackWatch:
    """A client with no ports. Raises OSError if it cannot join the server."""

    def __init__(self) -> None:
        self._client = _libjack().jack_client_open(b"streamsep", _NO_START_SERVER, None)
        if not self._client:
            raise OSError("no JACK server")
        self.is_real_time = bool(_libjack().jack_is_realtime(self._client))
        self._gone = threading.Event()
        self._on_shutdown = ctypes.CFUNCTYPE(None, c_void_p)(lambda _: self._gone.set())
        _libjack().jack_on_shutdown(self._client, self._on_shutdown, None)

    @property
    def server_has_gone(self) -> bool:
        """From then on libjack may free the client at any time, so it is left alone."""
        return self._gone.is_set()

    def identity(self, program: str) -> tuple[bytes, ...]:
        """Differs each time that a program starts or changes its ports. Empty while it has none."""
        if self.server_has_gone:
            return ()
        jack, prefix = _libjack(), f"{program}:".encode()
        names: list[bytes] = []
        if ports := jack.jack_get_ports(self._client, None, b"audio", 0):
            while name := ports[len(names)]:
                names.append(name)
            jack.jack_free(ports)
        names = [name for name in names if name.startswith(prefix)]
        if names and (uuid := jack.jack_get_uuid_for_client_name(self._client, program.encode())):
            names.append(ctypes.string_at(uuid))
            jack.jack_free(uuid)
        return tuple(names)

    def close(self) -> None:
        if not self.server_has_gone:
            _libjack().jack_client_close(self._client)
