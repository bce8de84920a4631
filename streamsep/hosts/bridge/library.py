"""Finds the compiled half of the bridge and connects it to this interpreter."""

import ctypes
import functools
from collections.abc import Callable
from pathlib import Path

from streamsep.errors import StreamsepError
from streamsep.hosts.bridge.deferral import carrier_for
from streamsep.hosts.compiled import open_library

BUNDLE = Path(__file__).absolute().with_name("streamsep.vst3")

# In the order of PythonApi in interpreter.c.
_PYTHON_API = (
    "Py_IsInitialized",
    "Py_AddPendingCall",
    "Py_IncRef",
    "Py_DecRef",
    "PyByteArray_FromStringAndSize",
    "PyByteArray_AsString",
    "PyErr_Fetch",
    "PyErr_NormalizeException",
    "PyErr_SetObject",
    "PyErr_WriteUnraisable",
    "PyEval_GetFrame",
    "PyGILState_Ensure",
    "PyGILState_Release",
    "PyGILState_GetThisThreadState",
    "PyLong_AsLong",
    "PyObject_CallFunction",
    "PyObject_Type",
    "PyThreadState_SetAsyncExc",
    "PyThread_get_thread_ident",
)


class Library:
    """The compiled half, which from now on calls `prepare` and `process` for all of its instances.

    Both take (slot, sample rate, channels, restart). `prepare` returns the latency in samples; `process`
    also takes the block's bytes, float32 (channels, samples), and overwrites them.
    """

    def __init__(
        self,
        prepare: Callable[[int, float, int, int], int],
        process: Callable[[int, float, int, int, bytearray], None],
    ) -> None:
        self._library = _open()
        addresses = (ctypes.cast(ctypes.pythonapi[name], ctypes.c_void_p) for name in _PYTHON_API)
        api = (ctypes.c_void_p * len(_PYTHON_API))(*addresses)
        connect = self._library.streamsep_connect
        connect.argtypes = [ctypes.c_void_p, ctypes.c_size_t, *[ctypes.py_object] * 3]
        connect.restype = ctypes.c_bool
        if not connect(api, ctypes.sizeof(api), prepare, process, carrier_for):
            raise StreamsepError(f"{BUNDLE}: built from another version; reinstall streamsep")

    def number_newest(self, slot: int) -> None:
        """Have the instance that Pedalboard has just loaded call back with `slot`."""
        number = self._library.streamsep_number_newest
        number.argtypes, number.restype = [ctypes.c_int64], ctypes.c_bool
        if not number(slot):
            raise StreamsepError(f"{BUNDLE}: replaced while in use; restart Python")

    def deferring_errors(self, callback: Callable[..., None]) -> Callable[..., None]:
        """Wrap a callback of two arguments, so that what it raises surfaces in the code it interrupted."""
        call = self._library.streamsep_call_deferring_errors
        call.argtypes, call.restype = [ctypes.py_object] * 3, None
        return functools.partial(call, callback)


def _open() -> ctypes.CDLL:
    # The plugin is a plain file on Windows, and a folder with the library two levels down elsewhere.
    pattern = BUNDLE.name if BUNDLE.is_file() else f"{BUNDLE.name}/Contents/*/streamsep*"
    return open_library(BUNDLE.parent, pattern, "the Pedalboard effects", ctypes.PyDLL)
