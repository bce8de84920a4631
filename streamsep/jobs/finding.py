"""Finding the songs in a folder or a playlist."""

import os
import re
from collections.abc import Callable, Iterator
from pathlib import Path

from streamsep.errors import FileError
from streamsep.files.atomic import PathLike, file_identity

# A file named so counts as a song even if it cannot be read, so that damage is reported and not passed over.
MEDIA_EXTENSIONS = {
    *(".wav", ".wave", ".w64", ".rf64", ".bwf", ".aif", ".aiff", ".aifc", ".au", ".caf", ".flac", ".ape"),
    *(".wv", ".mp2", ".mp3", ".aac", ".m4a", ".m4b", ".m4p", ".ogg", ".oga", ".opus", ".wma", ".ac3", ".mka"),
    *(".mpc", ".mp4", ".m4v", ".mov", ".mkv", ".webm", ".avi", ".wmv"),
    *(".flv", ".mpg", ".mpeg", ".ogv", ".3gp"),
}
_PLAYLIST_EXTENSIONS = (".m3u", ".m3u8", ".pls")
# Programs hide their things under a dot and one word. Titles go on with dots, a number, or several words.
_TITLE_WITH_A_DOT = re.compile(r"(?i)\.([.\d ]|(?!trash|temp)[^\W_]+ )")


def find_songs(
    collection: PathLike, *, leave_out: PathLike | None = None, refuse: Callable[[str], object] | None = None
) -> Iterator[Path]:
    """Yield the audio and video files in a folder or a playlist, in order, but not those under `leave_out`.

    Hidden names are passed over. Links are followed, to each folder once. A folder that cannot be listed, or
    a playlist's missing song, is yielded, so that it is reported. `refuse` gets a line for each URL, and for
    each playlist within that cannot be read. If `collection` itself is such a playlist, FileError is raised.
    """
    seen = {None if leave_out is None else file_identity(leave_out), file_identity(collection)}
    report = refuse or (lambda line: None)

    def is_new(path: Path) -> bool:
        identity = file_identity(path)
        was_seen = identity is not None and identity in seen
        seen.add(identity)
        return not was_seen

    def walk(parent: Path) -> Iterator[Path]:
        try:
            entries = sorted(path for path in parent.iterdir() if not _is_hidden(path))
        except OSError:
            yield parent
            return
        for path in entries:
            if not is_folder(path):
                if path.suffix.lower() in MEDIA_EXTENSIONS or _holds_sound(path):
                    yield path
            elif is_new(path):
                yield from walk(path)

    def follow(playlist: Path) -> Iterator[Path]:
        from streamsep.files.playlists import read_playlist

        waiting = [(playlist, entry) for entry in reversed(read_playlist(playlist))]
        while waiting:
            lister, entry = waiting.pop()
            if isinstance(entry, str):
                report(f"{lister}: {entry} is a URL or a network share; inputs must be local files")
            elif not is_collection(entry):
                yield entry
            elif is_folder(entry):
                yield from walk(entry) if is_new(entry) else ()
            elif is_new(entry):
                try:
                    waiting += [(entry, inner) for inner in reversed(read_playlist(entry))]
                except FileError as error:
                    report(str(error))

    return (walk if is_folder(collection) else follow)(Path(collection))


def is_collection(path: PathLike) -> bool:
    """Whether `path` stands for several songs: a folder, or a playlist, which its extension must say."""
    return is_folder(path) or Path(path).suffix.lower() in _PLAYLIST_EXTENSIONS


def is_folder(path: PathLike) -> bool:
    """Unlike Path.is_dir, never raises: what is wrong with a path shows when it is opened."""
    return os.path.isdir(path)  # noqa: PTH112


def _is_hidden(path: Path) -> bool:
    if not _TITLE_WITH_A_DOT.match(path.name):
        return path.name.startswith(".")
    # Programs that copy a song work under its name, with a dot before it and another extension.
    return not (path.suffix.lower() in MEDIA_EXTENSIONS or is_folder(path))


def _holds_sound(path: Path) -> bool:
    from streamsep.files.containers import open_container, open_local

    try:
        with open_local(path) as file, open_container(file, str(path)) as container:
            return any(
                stream.codec_context and stream.codec_context.rate for stream in container.streams.audio
            )
    except FileError:
        return False
