"""Files that appear whole or not at all."""

import os
import secrets
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from streamsep.errors import FileError

PathLike = str | os.PathLike[str]


@contextmanager
def atomic_path(path: PathLike) -> Iterator[Path]:
    """Yield a temporary path, which becomes `path` if the block succeeds and is removed otherwise.

    It lies in the same folder, which is made if need be, and has the same extension.
    An OSError in the block is reported as a failure to write `path`.
    """
    with staged_path(path) as temporary, write_errors(path):
        yield temporary


@contextmanager
def staged_path(path: PathLike) -> Iterator[Path]:
    """Like `atomic_path`, for a block that does other work too: its exceptions pass unchanged."""
    final = Path(path)
    temporary = final.parent / f"{_partial_prefix(final)}{secrets.token_hex(4)}{final.suffix}"
    new_folders = missing_folders(final)
    try:
        with write_errors(path):
            _refuse_device(final)
            final.parent.mkdir(parents=True, exist_ok=True)
            remove_unfinished(final)  # left by a run that was killed
            temporary.touch()
        yield temporary
        with write_errors(path):
            with temporary.open("rb+") as file:
                os.fsync(file.fileno())  # else a power cut could keep the rename and lose the data
            temporary.replace(final)
    except BaseException:
        remove_unfinished(final, new_folders)
        raise


def missing_folders(path: Path) -> list[Path]:
    """Those that writing `path` will make, the deepest first."""
    return [folder for folder in path.parents if not os.path.lexists(folder)]


def remove_unfinished(path: Path, new_folders: Iterable[Path] = ()) -> None:
    """Remove the temporary files of `path`, and then those of `new_folders` that are empty."""
    with suppress(OSError):
        for temporary in path.parent.glob(f"{_partial_prefix(path)}*"):
            temporary.unlink(missing_ok=True)
        for folder in new_folders:
            folder.rmdir()


def _partial_prefix(path: Path) -> str:
    # A checksum stands for the name, which may already be as long as the file system allows.
    return f".partial-{zlib.crc32(os.fsencode(path.name)):08x}-"


@contextmanager
def write_errors(path: PathLike) -> Iterator[None]:
    """Turn an OSError into a FileError that names `path`."""
    try:
        yield
    except (FileExistsError, NotADirectoryError):
        raise FileError(f"{path}: cannot be written: a file stands where its folder should be") from None
    except OSError as error:
        raise FileError(f"{path}: cannot be written: {error.strerror or error}") from None


def write_text(path: PathLike, text: str) -> None:
    """Write `text` as UTF-8, whole or not at all."""
    with atomic_path(path) as temporary:
        temporary.write_text(text, encoding="utf-8")


def file_identity(path: PathLike) -> tuple[int, int] | str | None:
    """What all the names and links of one file have in common, or None if there is no such file."""
    try:
        status = Path(path).stat()
    except OSError:
        return None
    if status.st_ino == 0:  # some network drives on Windows number no file
        return os.path.normcase(os.path.realpath(path))
    return status.st_dev, status.st_ino


def refuse_to_overwrite(output: PathLike, *inputs: PathLike) -> None:
    """Raise FileError if `output` is one of `inputs`, under any name."""
    identity = file_identity(output)
    if identity is not None and identity in map(file_identity, inputs):
        raise FileError(f"{output}: is an input, and will not be overwritten")


def check_output(output: PathLike, *inputs: PathLike, overwrite: bool) -> None:
    """Before any work, raise FileError if writing `output` would lose something that was not given up.

    An empty file holds nothing to lose: programs reserve temporary names that way.
    """
    refuse_to_overwrite(output, *inputs)
    path = Path(output)
    with write_errors(output):
        if path.is_dir():
            raise FileError(f"{output}: is a folder; name a file")
        _refuse_device(path)
        if path.exists() and path.stat().st_size and not overwrite:
            raise FileError(f"{output}: already exists; --overwrite replaces it")


def _refuse_device(path: Path) -> None:
    """Renaming over a device or a named pipe would remove it, and write nothing to it."""
    # /dev/stdout looks like a plain file while it is redirected to one.
    if path.parent == Path("/dev") or (path.exists() and not (path.is_file() or path.is_dir())):
        raise FileError(f"{path}: is a device or a pipe; name a file")
