"""Opening a local file, and FFmpeg's view of it, without letting it lead anywhere else."""

import io
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import av
from av.container import InputContainer

from streamsep.errors import FileError
from streamsep.files.atomic import PathLike
from streamsep.files.lookalikes import explain_signature, explain_unreadable

# Only formats that hold their own sound. Playlists and manifests (hls, dash, concat, sdp) are absent.
_DEMUXERS = (
    "aac,ac3,aiff,amr,ape,asf,au,avi,caf,dsf,dts,dv,eac3,flac,flv,loas,matroska,mlp,mov,mp3,mpc,mpc8,mpeg,"
    "mpegts,mxf,nut,ogg,rm,shn,tak,truehd,tta,voc,w64,wav,wv"
)
# PyAV 18 must be told to let through tags that are not UTF-8. Later versions do so, and refuse the argument.
_LENIENT_TAGS: dict[str, Any] = (
    {"metadata_errors": "surrogateescape"} if av.__version__.startswith("18.") else {}
)


def open_local(path: PathLike) -> io.BufferedReader:
    """Open a regular file that is not empty, or raise FileError."""
    try:
        status = os.stat(path)  # noqa: PTH116 (Path would take "" for the current folder)
        if not stat.S_ISREG(status.st_mode):
            kind = "a folder" if stat.S_ISDIR(status.st_mode) else "a pipe or a device"
            raise FileError(f"{path}: is {kind}, not a file")
        if status.st_size == 0:
            raise FileError(f"{path}: is empty")
        # Opened by descriptor, the file has no name whose extension could sway FFmpeg.
        return os.fdopen(os.open(path, os.O_RDONLY | getattr(os, "O_BINARY", 0)), "rb")
    except OSError as error:
        cause = "is a URL; inputs must be local files" if "://" in str(path) else error.strerror
        raise FileError(f"{path}: {cause}") from None


@contextmanager
def open_container(file: io.BufferedReader, name: str, **options: str) -> Iterator[InputContainer]:
    """`options` are those of FFmpeg's demuxers."""
    if explanation := explain_signature(file):
        raise FileError(f"{name}: {explanation}")
    file.seek(0)
    options |= {"format_whitelist": _DEMUXERS, "protocol_whitelist": "none"}
    try:
        container = av.open(file, "r", container_options=options, **_LENIENT_TAGS)
    except (av.FFmpegError, OSError):
        raise FileError(f"{name}: {explain_unreadable(file, name)}") from None
    with container:
        yield container
