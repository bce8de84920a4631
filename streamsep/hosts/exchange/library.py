"""The compiled half of the exchange, from plugins/exchange. Its headers say what each function does."""

import ctypes
import functools
from ctypes import c_bool, c_double, c_float, c_int32, c_int64, c_size_t, c_void_p
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from streamsep.hosts.compiled import open_library

# The result, then the arguments.
_SIGNATURES: dict[str, tuple[Any, ...]] = {
    "tape_size": (c_size_t, c_int64),
    "tape_init_alone": (None, c_void_p, c_int64),
    "tape_end": (c_int64, c_void_p),
    "tape_capacity": (c_int64, c_void_p),
    "tape_write": (None, c_void_p, c_void_p, c_int32),
    "tape_read": (None, c_void_p, c_int64, c_void_p, c_int32),
    "exchange_size": (c_size_t, c_double, c_int32),
    "exchange_init": (None, c_void_p, c_double, c_int32, c_int32),
    "exchange_process": (None, c_void_p, c_void_p, c_void_p, c_void_p, c_int32),
    "exchange_fit_buffer": (None, c_void_p, c_int32),
    "exchange_tape": (c_void_p, c_void_p, c_int32),
    "exchange_set_processing_latency": (None, c_void_p, c_int32),
    "exchange_skip": (None, c_void_p, c_int64),
    "exchange_resume": (None, c_void_p),
    "exchange_control": (None, c_void_p, c_bool, c_bool, c_float, c_float),
    "exchange_count": (None, c_void_p, c_void_p),
    "link_is_compatible": (c_bool, c_void_p, c_size_t),
    "link_exchange": (c_void_p, c_void_p),
    "link_tape": (c_void_p, c_void_p, c_int32),
    "link_poll": (None, c_void_p, c_void_p),
    "link_set_ready": (None, c_void_p, c_bool),
    "feed_size": (c_size_t, c_int64),
    "feed_init": (None, c_void_p, c_double, c_int64),
    "feed_tape": (c_void_p, c_void_p),
    "feed_trace": (c_void_p, c_void_p),
    "feed_set_volume": (None, c_void_p, c_float),
    "feed_cue": (None, c_void_p, c_int64),
    "feed_position": (c_int64, c_void_p),
    "feed_dropouts": (c_int64, c_void_p),
    "inlet_size": (c_size_t, c_double),
    "inlet_init": (None, c_void_p, c_double, c_double, c_void_p, c_int32, c_int32),
    "inlet_write": (None, c_void_p, c_void_p, c_int32, c_double),
    "inlet_read": (None, c_void_p, c_void_p, c_int32, c_double),
    "inlet_latency_s": (c_double, c_void_p),
    "inlet_dropouts": (c_int64, c_void_p),
    "stream_size": (c_size_t,),
    "stream_init": (None, c_void_p, c_double),
    "stream_set_input": (None, c_void_p, c_int32, c_void_p, c_bool),
    "stream_set_output": (None, c_void_p, c_int32, c_void_p, c_void_p, c_void_p, c_void_p),
    "stream_process": (None, c_void_p, c_void_p, c_void_p, c_int32, c_bool, c_double),
    "stream_note_latencies": (None, c_void_p, c_double, c_double, c_int32),
    "stream_count": (None, c_void_p, c_void_p),
    "portaudio_callback": (None,),  # only its address is used
}


@functools.cache
def native() -> Any:
    """The functions. None of them waits, so they keep Python's lock: to win it back would take far longer."""
    library = open_library(Path(__file__).parent, "libexchange.*", "live sound and the plugin")
    functions = {name: ctypes.PYFUNCTYPE(*types)((name, library)) for name, types in _SIGNATURES.items()}
    return SimpleNamespace(**functions)


class Struct:
    """Owns the memory of one C struct, and passes for a pointer to it."""

    def __init__(self, size_bytes: int) -> None:
        self._as_parameter_ = (c_int64 * -(-size_bytes // 8))()

    @property
    def address(self) -> int:
        return ctypes.addressof(self._as_parameter_)
