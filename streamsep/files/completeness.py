"""Whether a file holds all that its container promises. Decoders mostly stop at a cut without a word."""

import io
import struct
from collections.abc import Callable
from typing import NamedTuple

from mutagen import MutagenError
from mutagen.mp3 import BitrateMode, HeaderNotFoundError, MPEGInfo
from mutagen.ogg import OggPage

from streamsep.errors import FileError
from streamsep.files.wav_reading import is_placeholder

_ASF_HEADER = bytes.fromhex("3026b2758e66cf11")
_ASF_FILE_PROPERTIES = bytes.fromhex("a1dcab8c47a9cf118ee400c00c205365")
_MATROSKA_SEGMENT = bytes.fromhex("18538067")
_MP4_BOXES = (b"ftyp", b"moov", b"mdat", b"moof", b"free", b"skip", b"wide", b"sidx", b"styp", b"uuid")
_MPEG1_RATES_KBPS = (0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0)
_MPEG2_RATES_KBPS = (0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0)
_LONGEST_OGG_PAGE_BYTES = 27 + 255 + 255 * 255
_TRANSPORT_PACKET_BYTES = 188
_UNKNOWN_SIZE = 0xFFFFFFFF
_LARGEST_TOLERATED_LOSS = 0.15

_Read = Callable[[int, int], bytes]


class Survey(NamedTuple):
    """What FFmpeg does not tell about a file."""

    mp3_length_s: float
    ends_abruptly: bool
    is_chained_ogg: bool
    is_single_page_ogg: bool
    share_present: float  # of the bytes that the file declares


def judge_loss(name: str, held_s: float, promised_s: float, start_s: float = 0.0, *, remedy: str) -> str:
    """The warning for sound that ends at `held_s`. A large loss raises FileError instead, with `remedy`."""
    finding = f"{name}: is cut off after {held_s:.1f} s"
    if round(promised_s, 1) > round(held_s, 1):
        finding += f" of {promised_s:.1f}"
    if promised_s - held_s > _LARGEST_TOLERATED_LOSS * (promised_s - start_s):
        raise FileError(f"{finding}; {remedy}")
    return finding


def survey_file(file: io.BufferedReader) -> Survey:
    return Survey(
        _stated_mp3_length_s(file),
        _ends_abruptly(file),
        _is_chained_ogg(file),
        _is_single_page_ogg(file),
        _share_present(file),
    )


def _share_present(file: io.BufferedReader) -> float:
    """The file's size over what its structure declares: 1 if nothing, and just under 1 if only "more"."""

    def read(offset: int, count: int) -> bytes:
        file.seek(offset)
        return file.read(count)

    size = file.seek(0, io.SEEK_END)
    head = read(0, 4096)
    try:
        if head.startswith(b"OggS"):
            page = _last_ogg_page(file)
            is_cut = len(page) < 27 + page[26] + sum(page[27 : 27 + page[26]])
        elif head.startswith(b"FLV"):  # ends with the size of its last tag
            tag_bytes = int.from_bytes(read(size - 4, 4))
            is_cut = tag_bytes > size - 4 or int.from_bytes(read(size - 3 - tag_bytes, 3)) != tag_bytes - 11
        else:
            # Some writers count a final padding byte that they do not write.
            return size / max(size, _declared_bytes(head, read, size) - 1)
    except (struct.error, IndexError):
        is_cut = True
    return size / (size + is_cut)


def is_short_mp3_frame(frame: bytes, seconds: float) -> bool:
    """Whether a layer III frame has fewer bytes than the bit rate in its own header calls for."""
    if len(frame) < 4 or frame[0] != 0xFF:
        return False
    rates_kbps = _MPEG1_RATES_KBPS if frame[1] & 0x08 else _MPEG2_RATES_KBPS
    return len(frame) < int(rates_kbps[frame[2] >> 4] * 125 * seconds)


def _is_chained_ogg(file: io.BufferedReader) -> bool:
    """Whether the last page has another serial number than the first, as when songs are joined."""
    file.seek(0)
    head = file.read(18)
    return head.startswith(b"OggS") and head[14:] != _last_ogg_page(file)[14:18]


def _is_single_page_ogg(file: io.BufferedReader) -> bool:
    """Whether the first page that holds sound is also the last."""
    file.seek(0)
    try:
        while (page := OggPage(file)).position <= 0:  # type: ignore[no-untyped-call]
            pass
    except (MutagenError, EOFError):
        return False
    return bool(page.last)


def _ends_abruptly(file: io.BufferedReader) -> bool:
    """Whether Ogg lacks its end flag, or a transport stream stops mid-packet. Recorders leave both so."""
    file.seek(0)
    head = file.read(3 * _TRANSPORT_PACKET_BYTES)
    if head[::_TRANSPORT_PACKET_BYTES] == b"GGG":
        return file.seek(0, io.SEEK_END) % _TRANSPORT_PACKET_BYTES != 0
    return head.startswith(b"OggS") and not int.from_bytes(_last_ogg_page(file)[5:6]) & 4


def _stated_mp3_length_s(file: io.BufferedReader) -> float:
    """The length in a Xing, Info or VBRI frame, or 0. Without one, a duration is a guess from the size."""
    file.seek(0)
    try:
        info = MPEGInfo(file)
    except HeaderNotFoundError:
        return 0.0
    return 0.0 if info.bitrate_mode == BitrateMode.UNKNOWN else info.length


def _declared_bytes(head: bytes, read: _Read, size: int) -> int:
    if head[:4] in (b"RIFF", b"FORM"):  # AVI, AIFF
        (length,) = struct.unpack_from("<I" if head[:4] == b"RIFF" else ">I", head, 4)
        # Some writers count the first eight bytes as well, so they are not added.
        return 0 if is_placeholder(length) else int(length)
    if head.startswith(b"riff"):  # Wave64
        (length,) = struct.unpack_from("<q", head, 16)
        return 0 if length == 2**63 - 1 else int(length)
    if head.startswith(b"caff"):
        return _caf_bytes(read, size)
    if head.startswith(_ASF_HEADER):
        return _asf_bytes(read)
    if head.startswith(b"\x1a\x45\xdf\xa3") and _MATROSKA_SEGMENT in head:
        return _matroska_bytes(head)
    return _mp4_bytes(read, size)


def _asf_bytes(read: _Read) -> int:
    offset = 30
    for _ in range(struct.unpack("<I", read(24, 4))[0]):
        kind, length = struct.unpack("<16sq", read(offset, 24))
        if kind == _ASF_FILE_PROPERTIES:
            file_bytes, flags = struct.unpack("<Q40xI", read(offset + 40, 52))
            is_broadcast = flags & 1
            return 0 if is_broadcast else int(file_bytes)
        if not 24 <= length <= _UNKNOWN_SIZE:
            break
        offset += length
    return 0


def _caf_bytes(read: _Read, size: int) -> int:
    """The end of the last chunk. A length of -1 means that a chunk runs to the end of the file."""
    offset = 8
    while offset + 12 <= size and (length := int.from_bytes(read(offset + 4, 8), signed=True)) >= 0:
        offset += 12 + length
    return offset


def _matroska_bytes(head: bytes) -> int:
    start = head.index(_MATROSKA_SEGMENT) + 4
    width = 9 - head[start].bit_length()  # the leading zeros of a size give its width
    all_ones = (1 << 7 * width) - 1
    length = int.from_bytes(head[start : start + width]) & all_ones
    return 0 if length == all_ones else start + width + length


def _mp4_bytes(read: _Read, size: int) -> int:
    """The end of the last top-level box; 0 for other formats."""
    offset = 0
    while offset + 8 <= size:
        length, kind = struct.unpack(">I4s", read(offset, 8))
        if kind not in _MP4_BOXES or length == 0:
            break
        offset += max(16, struct.unpack(">Q", read(offset + 8, 8))[0]) if length == 1 else length
    return offset


def _last_ogg_page(file: io.BufferedReader) -> bytes:
    file.seek(max(0, file.seek(0, io.SEEK_END) - 2 * _LONGEST_OGG_PAGE_BYTES))
    tail = file.read()
    return tail[tail.rfind(b"OggS\0") :]
