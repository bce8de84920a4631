"""Finding the songs in a folder."""

import os
from collections.abc import Iterator
from pathlib import Path

from streamsep.errors import FileError
from streamsep.files.atomic import PathLike, file_identity

# A file named so counts as a song even if it cannot be read, so that damage is reported and not passed over.
MEDIA_EXTENSIONS = frozenset(
    {
        ".wav",
        ".wave",
        ".w64",
        ".rf64",
        ".bwf",
        ".aif",
        ".aiff",
        ".aifc",
        ".au",
        ".caf",
        ".flac",
        ".ape",
        ".wv",
    }
    | {
        ".mp2",
        ".mp3",
        ".aac",
        ".m4a",
        ".m4b",
        ".m4p",
        ".ogg",
        ".oga",
        ".opus",
        ".wma",
        ".ac3",
        ".mka",
        ".mpc",
    }
    | {".mp4", ".m4v", ".mov", ".mkv", ".webm", ".avi", ".wmv", ".flv", ".mpg", ".mpeg", ".ogv", ".3gp"}
)


def find_songs(folder: PathLike, *, leave_out: PathLike | None = None) -> Iterator[Path]:
    """Yield the audio and video files under `folder`, in order, but not those under `leave_out`.

    Hidden names are passed over. Links are followed, to each folder once. A folder that cannot be listed is
    yielded itself, so that it is reported.
    """
    seen = {None if leave_out is None else file_identity(leave_out), file_identity(folder)}

    def walk(parent: Path) -> Iterator[Path]:
        try:
            entries = sorted(path for path in parent.iterdir() if not path.name.startswith("."))
        except OSError:
            yield parent
            return
        for path in entries:
            if not is_folder(path):
                if path.suffix.lower() in MEDIA_EXTENSIONS or _holds_sound(path):
                    yield path
            elif (identity := file_identity(path)) not in seen:
                seen.add(identity)
                yield from walk(path)

    return walk(Path(folder))


def is_folder(path: PathLike) -> bool:
    """Unlike Path.is_dir, never raises: what is wrong with a path shows when it is opened."""
    return os.path.isdir(path)  # noqa: PTH112


def _holds_sound(path: Path) -> bool:
    from streamsep.files.containers import open_container, open_local

    try:
        with open_local(path) as file, open_container(file, str(path)) as container:
            return any(stream.codec_context and stream.rate for stream in container.streams.audio)
    except FileError:
        return False
