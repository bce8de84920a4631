"""WAV output, to a file or to a pipe. A file that passes 4 GB becomes RF64 (EBU Tech 3306)."""

import struct
from typing import BinaryIO

import numpy as np

from streamsep.audio import Floats
from streamsep.files.formats import FLOAT_BITS
from streamsep.files.layouts import mask_of_layout
from streamsep.files.wav_reading import EXTENSIBLE_CODE, FLOAT_CODE, INTEGER_CODE, UNKNOWN_SIZE

_SUBFORMAT_GUID_TAIL = bytes.fromhex("00001000800000aa00389b71")
_DS64 = struct.Struct("<QQQI")


def chunk(kind: bytes, content: bytes) -> bytes:
    return kind + struct.pack("<I", len(content)) + content + bytes(len(content) % 2)


def to_integers(block: Floats, bit_depth: int) -> np.ndarray:
    """Round (channels, samples) to `bit_depth` bits, left-justified in int32 (samples, channels)."""
    full_scale = 1 << (bit_depth - 1)
    steps = np.clip(np.rint(block.T * np.float32(full_scale)), -full_scale, full_scale - 1)
    return np.ascontiguousarray(steps, "<i4") << (32 - bit_depth)


class WavWriter:
    """Writes the header first, as a pipe needs. `fill_in_sizes` completes that of a file."""

    def __init__(
        self,
        stream: BinaryIO,
        sample_rate: int,
        channels: int,
        layout: str,
        bit_depth: int,
        extra: bytes = b"",
        samples: int | None = None,
    ) -> None:
        """`extra` holds whole chunks to put before the samples. `samples` is the length, if known."""
        self._stream, self._bit_depth = stream, bit_depth
        self._frame_bytes = channels * bit_depth // 8
        code = FLOAT_CODE if bit_depth == FLOAT_BITS else INTEGER_CODE
        shape = (channels, sample_rate, sample_rate * self._frame_bytes, self._frame_bytes, bit_depth)
        if channels > 2:
            fields = (EXTENSIBLE_CODE, *shape, 22, bit_depth, mask_of_layout(layout), code)
            description = struct.pack("<HHIIHHHHII", *fields) + _SUBFORMAT_GUID_TAIL
        else:
            description = struct.pack("<HHIIHH", code, *shape) + bytes(2 if code == FLOAT_CODE else 0)
        self._chunks = chunk(b"fmt ", description) + extra
        header = self._header(UNKNOWN_SIZE, UNKNOWN_SIZE)
        if samples is not None:
            data_bytes = samples * self._frame_bytes
            header = self._header(len(header) - 8 + data_bytes, data_bytes)
        self._data_start = stream.write(header)

    def write(self, block: Floats) -> None:
        if self._bit_depth == FLOAT_BITS:
            self._stream.write(block.T.astype("<f4", copy=False).tobytes())
        else:
            octets = to_integers(block, self._bit_depth).reshape(-1, 1).view(np.uint8)
            self._stream.write(octets[:, -self._bit_depth // 8 :].tobytes())

    def fill_in_sizes(self, trailer: bytes = b"") -> None:
        """End the samples, append the chunks in `trailer`, and go back to complete the header."""
        data_bytes = self._stream.tell() - self._data_start
        self._stream.write(bytes(data_bytes % 2) + trailer)
        riff_bytes = self._stream.tell() - 8
        self._stream.seek(0)
        self._stream.write(self._header(riff_bytes, data_bytes))

    def _header(self, riff_bytes: int, data_bytes: int) -> bytes:
        # The JUNK chunk keeps room for the 64-bit sizes, so that the samples never have to move.
        form, sizes = b"RIFF", chunk(b"JUNK", bytes(_DS64.size))
        if riff_bytes > UNKNOWN_SIZE:
            samples = data_bytes // self._frame_bytes
            form, sizes = b"RF64", chunk(b"ds64", _DS64.pack(riff_bytes, data_bytes, samples, 0))
            riff_bytes = data_bytes = UNKNOWN_SIZE
        opening = struct.pack("<4sI4s", form, riff_bytes, b"WAVE")
        return opening + sizes + self._chunks + struct.pack("<4sI", b"data", data_bytes)
