"""Takes the singing voice out of music as it plays.

The names in `__all__` are the public interface. The modules under this package are internal.
"""

import importlib
from typing import TYPE_CHECKING, Any

from streamsep.errors import CancelledError, StreamsepError

if TYPE_CHECKING:
    from streamsep.audio import Stems
    from streamsep.hosts.key_shift import KeyShift
    from streamsep.hosts.vocal_effects import VocalIsolator, VocalRemover
    from streamsep.jobs.instrument_stems import separate_instruments
    from streamsep.jobs.stems import separate_file
    from streamsep.live.separator import LiveSeparator
    from streamsep.lyrics.alignment import align
    from streamsep.separation import separate
    from streamsep.stream.engine import StreamSeparator

__version__ = "0.1.0"

__all__ = [
    "CancelledError",
    "KeyShift",
    "LiveSeparator",
    "Stems",
    "StreamSeparator",
    "StreamsepError",
    "VocalIsolator",
    "VocalRemover",
    "align",
    "separate",
    "separate_file",
    "separate_instruments",
]

# Imported on first use, so that the command line starts fast and PortAudio is needed only for devices.
_MODULE_OF = {
    "KeyShift": "hosts.key_shift",
    "LiveSeparator": "live.separator",
    "Stems": "audio",
    "StreamSeparator": "stream.engine",
    "VocalIsolator": "hosts.vocal_effects",
    "VocalRemover": "hosts.vocal_effects",
    "align": "lyrics.alignment",
    "separate": "separation",
    "separate_file": "jobs.stems",
    "separate_instruments": "jobs.instrument_stems",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
