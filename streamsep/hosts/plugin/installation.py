"""Puts the plugin where hosts look for it, and takes it away again.

Beside the library goes a record, in lines of `key=value`: its `version`, the `python` and the `script` that
the plugin starts, and each `file` that was installed.
"""

import os
import shutil
import sys
from contextlib import ExitStack, suppress
from pathlib import Path

from streamsep.errors import FileError
from streamsep.files.atomic import atomic_path
from streamsep.hosts.compiled import not_compiled

BUILT_BUNDLE = Path(__file__).absolute().with_name("streamsep.vst3")
_RECORD = Path("Contents", "Resources", "engine.txt")
_RECORD_VERSION = "1"


def users_folder() -> Path:
    """Where VST3 hosts look for one user's plugins."""
    if sys.platform == "win32":
        local = os.environ.get("LOCALAPPDATA") or Path.home() / "AppData" / "Local"
        return Path(local, "Programs", "Common", "VST3")
    return Path.home() / ("Library/Audio/Plug-Ins/VST3" if sys.platform == "darwin" else ".vst3")


def install(folder: Path) -> Path:
    """Copy the bundle into `folder`, to be run by this Python, and return its path."""
    bundle = folder / BUILT_BUNDLE.name
    if not any(BUILT_BUNDLE.glob("Contents/*/streamsep*")):
        raise not_compiled("the plugin")
    files = {path.relative_to(BUILT_BUNDLE) for path in BUILT_BUNDLE.rglob("*") if path.is_file()}
    # A home folder may hold the libraries of several kinds of processor.
    record = _record_of(files | _installed_files(bundle))
    # Each file is renamed into place, since a host may have the old one loaded. The record goes first.
    with ExitStack() as renames:
        for file in files:
            copy = shutil.copyfile(BUILT_BUNDLE / file, renames.enter_context(atomic_path(bundle / file)))
            built_s = (BUILT_BUNDLE / file).stat().st_mtime
            os.utime(copy, (built_s, built_s))  # Ardour drops a scan from the same second as the file
        renames.enter_context(atomic_path(bundle / _RECORD)).write_bytes(record)
    return bundle


def uninstall(folder: Path) -> Path:
    """Remove what `install` put in `folder`. Returns the bundle's path, which stays if it holds more."""
    bundle = folder / BUILT_BUNDLE.name
    if not os.path.lexists(bundle):
        raise FileError(f"{bundle}: is not installed; --to names another folder")
    for file in [*_installed_files(bundle), _RECORD]:
        (bundle / file).unlink(missing_ok=True)
        with suppress(OSError):
            for parent in file.parents:
                (bundle / parent).rmdir()
    return bundle


def _record_of(files: set[Path]) -> bytes:
    # Not resolved: a virtual environment's Python is a link to one that lacks its packages.
    python, script = sys.executable, str(BUILT_BUNDLE.with_name("start.py"))
    for path in (python, script):
        if "\n" in path or "\r" in path:
            raise FileError(f"{path}: the plugin cannot start from a path with a line break in it")
    lines = [f"version={_RECORD_VERSION}", f"python={python}", f"script={script}"]
    lines += [f"file={file.as_posix()}" for file in sorted(files)]
    return os.fsencode("\n".join(lines) + "\n")


def _installed_files(bundle: Path) -> set[Path]:
    """Raises FileError if something else has the bundle's name."""
    try:
        lines = (bundle / _RECORD).read_bytes().splitlines()
    except (FileNotFoundError, NotADirectoryError):
        if bundle.is_file() or any(path.is_file() for path in bundle.rglob("[!.]*")):
            raise FileError(f"{bundle}: was not put there by streamsep, and is left alone") from None
        return set()
    entries = [os.fsdecode(line).partition("=")[::2] for line in lines]
    files = {Path(value) for key, value in entries if key == "file"}
    stays_inside = all(file.parts[:1] == ("Contents",) and ".." not in file.parts for file in files)
    if ("version", _RECORD_VERSION) not in entries or not stays_inside:
        raise FileError(
            f"{bundle}: its record is damaged, or from a newer streamsep; delete the folder yourself"
        )
    return files
