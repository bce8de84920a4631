"""How kernels are compiled, and where the results are kept."""

import functools
import logging
import os
import stat
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

# Enough freedom to vectorise sums, without the flags that assume NaN and infinity never occur.
_FAST_MATH = {"arcp", "contract", "nsz", "reassoc"}
_njit = functools.partial(numba.njit, nogil=True, fastmath=_FAST_MATH, error_model="numpy")


def kernel(function: Function) -> Function:
    """Compile on first call, cache the result on disk if possible, and run without Python's global lock."""
    compiled = _cached(function, _usual_folder()) or _cached(function, _private_temporary_folder())
    return cast(Function, compiled or _uncached(function))


def _cached(function: Callable[..., Any], folder: Path | str | None) -> Any:
    """None if numba can write neither to `folder`, nor beside the source, nor in the home folder."""
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
    try:
        return _njit(function, cache=True)
    except RuntimeError:
        return None
    finally:
        numba.config.CACHE_DIR = users_folder


@functools.cache
def _usual_folder() -> Path | str | None:
    """pip leaves behind what is cached in a package, and Python then takes that for the package itself."""
    is_installed = Path(__file__).parents[2].name in ("site-packages", "dist-packages")
    if is_installed and not numba.config.CACHE_DIR:
        with suppress(RuntimeError):  # with no home, the path is refused, or else begins with a bare "~"
            folder = platformdirs.user_cache_path("streamsep", appauthor=False) / "kernels"
            return folder if folder.is_absolute() else None
    return numba.config.CACHE_DIR


def _uncached(function: Callable[..., Any]) -> Any:
    _notice.outlook = "Every run will do so, until NUMBA_CACHE_DIR names a folder that can be written."
    return _njit(function)


def _private_temporary_folder() -> Path | None:
    """What is cached gets run, so nobody else may be able to write there."""
    if not hasattr(os, "getuid"):
        return None
    try:
        folder = Path(tempfile.gettempdir(), f"streamsep-kernels-{os.getuid()}")
        folder.mkdir(stat.S_IRWXU, exist_ok=True)
        status = folder.lstat()
    except OSError:
        return None
    is_private = status.st_uid == os.getuid() and not status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)
    return folder if is_private and stat.S_ISDIR(status.st_mode) else None


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """Explains the wait, once. Numba reports only real compilations, not what it finds in its cache."""

    outlook = "It is kept for later runs."
    is_due = not os.environ.get("STREAMSEP_COMPILE_QUIETLY")

    def on_start(self, compilation: Any) -> None:
        if self.is_due and str(compilation.data["dispatcher"].__module__).startswith("streamsep."):
            self.is_due = False
            logging.getLogger(__name__).warning(
                "Compiling signal code for its first use, which takes up to about 20 seconds. %s",
                self.outlook,
            )

    def on_end(self, compilation: Any) -> None:
        pass


_notice = _CompileNotice()
event.register("numba:compile", _notice)
