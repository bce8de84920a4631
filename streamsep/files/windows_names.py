"""Names that Windows can store. On other systems every name stays as it is, and so do earlier results."""

import re
import sys
from pathlib import Path, PurePath

_FORBIDDEN = re.compile(r'[<>:"|?*\0-\x1f]')
_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[1-9¹²³]) *(\.|$)")


def storable_folder(top: Path, below: PurePath) -> Path:
    """`top / below`, with the names in `below` changed where they could not be folders."""
    for name in below.parts:
        # Windows itself drops a final dot or space, though not on every way to the folder.
        safe = _storable(name).rstrip(". ") or "_"
        top /= safe if _on_windows() and safe != name and not _is_usable(top, name) else name
    return top


def storable_base(top: Path, below: PurePath) -> Path:
    """The same for a file, whose extension is still to be added."""
    return storable_folder(top, below.parent) / (_storable(below.name) if _on_windows() else below.name)


def _on_windows() -> bool:
    return sys.platform == "win32"


def _storable(name: str) -> str:
    return ("_" if _DEVICE.match(name) else "") + _FORBIDDEN.sub("_", name)


def _is_usable(parent: Path, name: str) -> bool:
    """Whether another system made this very folder on a shared disk, and it opens here."""
    try:
        return (parent / name).is_dir() and name in (path.name for path in parent.iterdir())
    except OSError:
        return False
