"""WAV in, WAV out, as it arrives."""

import io
import os
from typing import BinaryIO

from streamsep.errors import FileError
from streamsep.files.formats import FLOAT_BITS
from streamsep.files.reading import check_limits
from streamsep.files.wav_reading import read_blocks, read_header
from streamsep.files.wav_writing import WavWriter
from streamsep.separation import separate_blocks

_NAME = "standard input"


def separate_pipe(source: io.BufferedIOBase, sink: BinaryIO, method: str, stem: str) -> None:
    """Write one stem as 32-bit float, aligned with the input and of its length."""
    header = read_header(source, _NAME)
    if header is None:
        raise FileError(f"{_NAME}: is empty or not WAV; feed it with `ffmpeg -i SONG -f wav -`")
    if not header.is_uncompressed:
        raise FileError(f"{_NAME}: must be integer or floating-point WAV, not a compressed kind")
    shape = (header.sample_rate, header.channels)
    check_limits(_NAME, *shape)
    samples = header.data_bytes // header.frame_bytes if header.data_bytes else None
    can_go_back = sink.seekable() and sink.tell() == 0 and not _appends(sink)
    writer = WavWriter(sink, *shape, header.layout, FLOAT_BITS, samples=samples)
    sink.flush()
    # For a recording, "auto" looks seconds ahead. A pipe needs what it means to StreamSeparator.
    causal_method = "hybrid" if method == "auto" else method
    for stems in separate_blocks(read_blocks(source, header, _NAME), *shape, causal_method):
        writer.write(getattr(stems, stem))
        sink.flush()
    if can_go_back:
        writer.fill_in_sizes()
        sink.flush()


def _appends(sink: BinaryIO) -> bool:
    """After `>>`, every write lands at the end, wherever the stream was told to go."""
    try:
        import fcntl

        return bool(fcntl.fcntl(sink, fcntl.F_GETFL) & os.O_APPEND)
    except (ImportError, OSError):
        return False
