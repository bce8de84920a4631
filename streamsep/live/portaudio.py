"""PortAudio, through sounddevice, and the way to start it afresh. Nothing else in the package needs it.

PortAudio reads its list of devices only when it starts. Stopping it closes every stream in the process, and
aborts the process if its JACK server has gone. Where that may be so, it is left as it is, and a second copy
of the library takes its place.
"""

import atexit
import ctypes
import gc
import os
import shutil
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from streamsep.errors import DeviceError
from streamsep.live.jack_server import JackWatch

_CLOSE_TIMEOUT_S = 2.0
_INSTALL = (
    "install it (Debian, Ubuntu: `sudo apt install libportaudio2`; "
    "Fedora: `sudo dnf install portaudio`; elsewhere: `pip install --force-reinstall sounddevice`)"
)


class PortAudio:
    """There is one, `PORTAUDIO`. Hold `lock` from `scan` until the streams on its devices are open."""

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.sounddevice: Any = None
        self.jack: JackWatch | None = None
        self._stuck = False  # on a stream that would not close
        self._abandoned: list[object] = []  # what C code may still use

    def scan(self) -> None:
        """Start, or start again unless a stream is open, so that the list of devices is today's."""
        is_new = "sounddevice" not in sys.modules
        try:
            import sounddevice

            if sounddevice is not self.sounddevice:
                self.sounddevice = sounddevice
                atexit.register(self._before_exit)
            if is_new:
                self._watch_jack()
            elif self._is_broken() or not self._has_open_streams():
                self._restart()
        except (ImportError, OSError) as error:
            if self.sounddevice:
                raise DeviceError(f"PortAudio cannot start again ({error}); restart the program") from None
            raise DeviceError(f"PortAudio is missing; {_INSTALL}") from None
        except Exception as error:  # PortAudioError, which cannot be named when the import fails
            raise DeviceError(f"PortAudio cannot start ({error}); check that the sound server runs") from None

    def close_stream(self, stream: Any, user_data: object, is_dead: bool) -> None:
        """Close, without waiting for ever: PortAudio can hang on a device that has gone."""
        if not is_dead:
            closer = threading.Thread(target=stream.close, name="streamsep closer", daemon=True)
            with driver_noise_hidden():
                closer.start()
                closer.join(_CLOSE_TIMEOUT_S)
        if not stream.closed:
            self._stuck = True
            self._abandoned += [stream, user_data]

    def _has_open_streams(self) -> bool:
        """Ours, or those of the program that imported us, of which sounddevice keeps no list."""
        kinds = _with_subclasses(self.sounddevice._StreamBase)
        streams = (thing for thing in gc.get_referrers(*kinds) if type(thing) in kinds)
        opened = (stream for stream in streams if hasattr(stream, "latency"))  # not those that failed to
        return any(not stream.closed and stream not in self._abandoned for stream in opened)

    def _uses_jack(self) -> bool:
        apis = self.sounddevice.query_hostapis() if self.sounddevice._initialized else ()
        return any("JACK" in api["name"] for api in apis)

    def _is_broken(self) -> bool:
        return self._stuck or (self.jack is not None and self.jack.server_has_gone)

    def _can_stop(self) -> bool:
        """If another module started PortAudio, nobody has watched its JACK server."""
        return not self._is_broken() and (self.jack is not None or not self._uses_jack())

    def _restart(self) -> None:
        sounddevice = self.sounddevice
        if self._can_stop():
            with driver_noise_hidden():
                while sounddevice._initialized:
                    sounddevice._terminate()
        else:
            self._abandoned += [sounddevice._lib, self.jack]
            sounddevice._lib = _second_copy(sounddevice)
            sounddevice._initialized, self._stuck = 0, False
        self._stop_watching_jack()
        sounddevice._initialize()
        self._watch_jack()

    def _watch_jack(self) -> None:
        if self._uses_jack():
            with suppress(OSError), driver_noise_hidden():
                self.jack = JackWatch()

    def _stop_watching_jack(self) -> None:
        if self.jack:
            self.jack.close()
        self.jack = None

    def _before_exit(self) -> None:
        """Runs before sounddevice's own handler, which stops PortAudio if it counts as started."""
        if not self._can_stop():
            self.sounddevice._initialized = 0
            self._abandoned.append(self.sounddevice._lib)
        # Python frees everything as it ends, and unloads libraries, while an abandoned stream may still play.
        ctypes.pythonapi.Py_IncRef(ctypes.py_object(self._abandoned))
        self._stop_watching_jack()


PORTAUDIO = PortAudio()


def _with_subclasses(kind: type) -> set[type]:
    return {kind}.union(*map(_with_subclasses, kind.__subclasses__()))


def _second_copy(sounddevice: Any) -> Any:
    """The same library under another name, which gives it variables of its own."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        return sounddevice._ffi.dlopen(shutil.copy(_library_path(sounddevice._libname), folder))


def _library_path(name: str) -> str:
    if os.sep in name:
        return name
    # On Linux sounddevice knows only the name. The first field of dladdr's answer is the path.
    answer = (ctypes.c_char_p * 4)()
    ctypes.CDLL(None).dladdr(ctypes.CDLL(name).Pa_Initialize, answer)
    return os.fsdecode(answer[0] or name)


@contextmanager
def driver_noise_hidden() -> Iterator[None]:
    """Discard what ALSA and JACK print on their own, which would bury the one line that says what to do."""
    try:
        saved = os.dup(2)
    except OSError:  # a windowed program has no standard error
        yield
        return
    nowhere = os.open(os.devnull, os.O_WRONLY)
    try:
        os.dup2(nowhere, 2)
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)
        os.close(nowhere)
