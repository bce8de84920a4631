"""Uncompressed WAV (RIFF, big-endian RIFX, RF64 and BW64), from a file or from a pipe.

FFmpeg decodes RIFX as noise and holds back the start of a pipe; libsndfile hides a cut-off end.
"""

import io
import struct
from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from streamsep.audio import Floats
from streamsep.errors import FileError
from streamsep.files.layouts import layout_of_mask

INTEGER_CODE, FLOAT_CODE, EXTENSIBLE_CODE = 1, 3, 0xFFFE
_COMPANDED_CODES = {6: "ALAW", 7: "ULAW"}
UNKNOWN_SIZE = 0xFFFFFFFF
BLOCK_SAMPLES = 1 << 15

# What programs put in the header when they write to a pipe and cannot go back: about 4 GB, or about 2 GB.
_PLACEHOLDER_SIZES = (range(UNKNOWN_SIZE - 64, 1 << 32), range(0x7FFF0000, 0x80000001))
_LONGEST_DESCRIPTION_BYTES = 1024


@dataclass(frozen=True)
class WavHeader:
    byte_order: str  # "<" or ">"
    code: int
    sample_rate: int
    channels: int
    frame_bytes: int
    channel_mask: int
    data_bytes: int | None  # None if the data runs to the end of the stream

    @property
    def is_uncompressed(self) -> bool:
        one_byte = (1,) if self.code in _COMPANDED_CODES else ()
        widths = {INTEGER_CODE: range(1, 9), FLOAT_CODE: (4, 8)}.get(self.code, one_byte)
        return self.channels > 0 and self.frame_bytes in [width * self.channels for width in widths]

    @property
    def layout(self) -> str:
        return layout_of_mask(self.channel_mask, self.channels)


def is_placeholder(size: int) -> bool:
    return any(size in sizes for sizes in _PLACEHOLDER_SIZES)


def read_header(stream: io.BufferedIOBase, name: str) -> WavHeader | None:
    """Read up to the first sample. Return None if the stream is not WAV."""
    opening = stream.read(12)
    if opening[:4] not in (b"RIFF", b"RIFX", b"RF64", b"BW64") or opening[8:] != b"WAVE":
        return None
    order = ">" if opening[:4] == b"RIFX" else "<"
    chunks: dict[bytes, bytes] = {}
    try:
        while True:
            kind, size = struct.unpack(f"{order}4sI", stream.read(8))
            if kind == b"data":
                break
            content = _read_chunk(stream, size + size % 2)
            if kind in (b"fmt ", b"ds64"):
                chunks[kind] = content
        code, channels, sample_rate, _, frame_bytes = struct.unpack_from(f"{order}HHIIH", chunks[b"fmt "])
        mask = 0
        if code == EXTENSIBLE_CODE:
            mask, code = struct.unpack_from(f"{order}II", chunks[b"fmt "], 20)
        if b"ds64" in chunks:
            size = struct.unpack_from("<Q", chunks[b"ds64"], 8)[0]
        elif is_placeholder(size):
            size = 0
    except (struct.error, KeyError):
        raise FileError(f"{name}: the WAV header is cut off or damaged") from None
    return WavHeader(order, code, sample_rate, channels, frame_bytes, mask, size or None)


def read_blocks(
    stream: io.BufferedIOBase, header: WavHeader, skipped: int = 0
) -> Generator[Floats, None, bool]:
    """Yield samples as soon as they arrive, and return whether they were cut off.

    The stream stands `skipped` samples into the data.
    """
    done_bytes = skipped * header.frame_bytes
    pending = b""
    while header.data_bytes is None or done_bytes < header.data_bytes:
        wanted = BLOCK_SAMPLES * header.frame_bytes
        arrived = stream.read1(min(wanted, header.data_bytes - done_bytes) if header.data_bytes else wanted)
        if not arrived:
            # One spare byte is the padding that makes a chunk's length even.
            return bool(header.data_bytes) or pending not in (b"", b"\0")
        done_bytes += len(arrived)
        pending += arrived
        whole = len(pending) - len(pending) % header.frame_bytes
        if whole:
            yield _to_floats(pending[:whole], header)
        pending = pending[whole:]
    return False


def _read_chunk(stream: io.BufferedIOBase, size: int) -> bytes:
    """Pass over a chunk of any size without seeking, and return its beginning."""
    beginning = piece = stream.read(min(size, _LONGEST_DESCRIPTION_BYTES))
    while piece and (size := size - len(piece)):
        piece = stream.read(min(size, 1 << 20))
    return beginning


def _to_floats(data: bytes, header: WavHeader) -> Floats:
    width = header.frame_bytes // header.channels
    if header.code == FLOAT_CODE:
        samples = np.frombuffer(data, f"{header.byte_order}f{width}")
    elif header.code in _COMPANDED_CODES:
        import soundfile

        subtype = _COMPANDED_CODES[header.code]
        samples, _ = soundfile.read(io.BytesIO(data), format="RAW", subtype=subtype, samplerate=1, channels=1)
    elif width == 1:
        samples = np.frombuffer(data, np.uint8) / 128 - 1
    else:
        # Samples are left-justified, so the top bytes of any width make a 32-bit integer.
        octets = np.frombuffer(data, np.uint8).reshape(-1, width)
        top_octets = (octets if header.byte_order == "<" else octets[:, ::-1])[:, -4:]
        words = np.zeros((len(octets), 4), np.uint8)
        words[:, -top_octets.shape[1] :] = top_octets
        samples = words.view("<i4") / 2**31
    with np.errstate(over="ignore"):
        return np.array(samples.reshape(-1, header.channels).T, np.float32, order="C")
