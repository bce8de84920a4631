"""The output formats. Imports nothing heavy, so the command line can list them."""

from dataclasses import dataclass
from pathlib import Path

from streamsep.errors import SettingError
from streamsep.files.atomic import PathLike

FORMATS = ("wav", "flac", "mp3", "m4a", "ogg", "opus")
VIDEO_FORMATS = ("mp4", "mkv")
FLOAT_BITS = 32

_BIT_DEPTHS = {"wav": (FLOAT_BITS, 24, 16), "flac": (24, 16)}  # the first is the default
_BIT_RATE_RANGES_KBPS = {"mp3": (32, 320), "m4a": (16, 1536), "ogg": (32, 1536), "opus": (8, 1536)}


def format_of(path: PathLike) -> str:
    """The format that a name's extension stands for, whether it is a known one or not."""
    return Path(path).suffix[1:].lower()


@dataclass(frozen=True)
class Encoding:
    """A format, with a bit depth if it is lossless or a bit rate if it is lossy.

    Without a bit rate, the encoder chooses one that suits the channel count.
    """

    format: str = "wav"
    bit_depth: int | None = None
    bit_rate_kbps: int | None = None

    def __post_init__(self) -> None:
        if self.format not in FORMATS:
            raise SettingError(f"format {self.format!r} is unknown; choose from {', '.join(FORMATS)}")
        if self.format in _BIT_DEPTHS:
            self._check_lossless(_BIT_DEPTHS[self.format])
        else:
            self._check_lossy(*_BIT_RATE_RANGES_KBPS[self.format])

    @classmethod
    def for_path(
        cls, path: PathLike, bit_depth: int | None = None, bit_rate_kbps: int | None = None
    ) -> "Encoding":
        """The encoding that the extension of `path` names."""
        if format_of(path) not in FORMATS:
            raise SettingError(f"{path}: the name must end in one of .{', .'.join(FORMATS)}")
        return cls(format_of(path), bit_depth, bit_rate_kbps)

    @classmethod
    def of_sound(cls, format: str, bit_depth: int | None, bit_rate_kbps: int | None) -> "Encoding":
        """Also for VIDEO_FORMATS, whose sound is AAC, or in Matroska FLAC unless a bit rate is given."""
        if format == "mp4" and bit_depth is not None:
            raise SettingError("mp4 is lossy: it takes a bit rate, not a bit depth")
        sounds = {"mp4": "m4a", "mkv": "m4a" if bit_rate_kbps else "flac"}
        return cls(sounds.get(format, format), bit_depth, bit_rate_kbps)

    @property
    def can_clip(self) -> bool:
        """Lossy formats count too, since players decode them to integers."""
        return self.bit_depth != FLOAT_BITS

    def _check_lossless(self, depths: tuple[int, ...]) -> None:
        if self.bit_rate_kbps is not None:
            raise SettingError(f"{self.format} is lossless: it takes a bit depth, not a bit rate")
        if self.bit_depth is None:
            object.__setattr__(self, "bit_depth", depths[0])
        elif self.bit_depth not in depths:
            choices = " or ".join(map(str, sorted(depths)))
            raise SettingError(f"{self.format} takes a bit depth of {choices}, not {self.bit_depth!r}")

    def _check_lossy(self, lowest_kbps: int, highest_kbps: int) -> None:
        if self.bit_depth is not None:
            raise SettingError(f"{self.format} is lossy: it takes a bit rate, not a bit depth")
        if self.bit_rate_kbps not in (None, *range(lowest_kbps, highest_kbps + 1)):
            raise SettingError(
                f"{self.format} takes {lowest_kbps} to {highest_kbps} kbit/s, not {self.bit_rate_kbps!r}"
            )
