"""WAV in, WAV out, as it arrives."""

import errno
import io
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO

from streamsep.audio import Floats
from streamsep.errors import FileError
from streamsep.files.completeness import judge_loss
from streamsep.files.formats import FLOAT_BITS
from streamsep.files.reading import check_limits
from streamsep.files.wav_reading import read_blocks, read_header
from streamsep.files.wav_writing import WavWriter
from streamsep.separation import separate_blocks

_NAME = "standard input"


def separate_pipe(
    source: io.BufferedIOBase, sink: BinaryIO, method: str, stem: str, strength: float = 1.0
) -> list[str]:
    """Write one stem as 32-bit float, aligned with the input and of its length. Returns notes."""
    header = read_header(source, _NAME)
    if header is None:
        raise FileError(f"{_NAME}: is empty or not WAV; feed it with `ffmpeg -i SONG -f wav -`")
    if not header.is_uncompressed:
        raise FileError(f"{_NAME}: must be integer or floating-point WAV, not a compressed kind")
    shape = (header.sample_rate, header.channels)
    check_limits(_NAME, *shape)
    samples = header.data_bytes // header.frame_bytes if header.data_bytes else None
    can_go_back = _is_file(sink) and sink.tell() == 0 and not _appends(sink)
    is_cut_off, done = False, 0

    def mix_blocks() -> Iterator[Floats]:
        nonlocal is_cut_off
        is_cut_off = yield from read_blocks(source, header)

    with _closed_pipe_errors():
        writer = WavWriter(sink, *shape, header.layout, FLOAT_BITS, samples=samples)
        sink.flush()
    # For a recording, "auto" looks seconds ahead. A pipe needs what it means to StreamSeparator.
    causal_method = "hybrid" if method == "auto" else method
    for stems in separate_blocks(mix_blocks(), *shape, causal_method, strength=strength):
        with _closed_pipe_errors():
            writer.write(getattr(stems, stem))
            sink.flush()
        done += stems.vocals.shape[1]
    if can_go_back:
        writer.fill_in_sizes()
        sink.flush()
    held_s, promised_s = done / header.sample_rate, (samples or done) / header.sample_rate
    return [judge_loss(_NAME, held_s, promised_s, remedy="that much was written")] if is_cut_off else []


@contextmanager
def _closed_pipe_errors() -> Iterator[None]:
    """Windows reports a pipe whose reader has gone as an invalid argument."""
    try:
        yield
    except OSError as error:
        if error.errno == errno.EINVAL:
            raise BrokenPipeError from None
        raise


def _is_file(sink: BinaryIO) -> bool:
    """On Windows, pipes too claim to be seekable."""
    try:
        return stat.S_ISREG(os.fstat(sink.fileno()).st_mode)
    except OSError:
        return False


def _appends(sink: BinaryIO) -> bool:
    """After `>>`, every write lands at the end, wherever the stream was told to go."""
    try:
        import fcntl

        return bool(fcntl.fcntl(sink, fcntl.F_GETFL) & os.O_APPEND)
    except (ImportError, OSError):
        return False
