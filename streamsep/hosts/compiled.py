"""Opens the C libraries that were compiled when the package was installed."""

import ctypes
from pathlib import Path

from streamsep.errors import StreamsepError

_ADVICE = "install a C compiler (gcc, Xcode's or Visual Studio's), then reinstall with pip's --no-cache-dir"


def not_compiled(purpose: str) -> StreamsepError:
    return StreamsepError(f"streamsep was installed without the C code for {purpose}: {_ADVICE}")


def open_library(
    folder: Path, pattern: str, purpose: str, loader: type[ctypes.CDLL] = ctypes.CDLL
) -> ctypes.CDLL:
    """Load the file in `folder` that matches `pattern`. Errors say that `purpose` needs it."""
    path = next(folder.glob(pattern), None)
    if path is None:
        raise not_compiled(purpose)
    try:
        return loader(str(path))
    except OSError as error:
        raise StreamsepError(f"cannot load the C code for {purpose} ({error}): {_ADVICE}") from None
