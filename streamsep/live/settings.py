"""What a real-time session is told: its setup, fixed at the start, and the controls, which move."""

from dataclasses import dataclass
from numbers import Integral, Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

from streamsep.errors import SettingError
from streamsep.levels import MAX_LEVEL
from streamsep.live.devices import DeviceChoice
from streamsep.methods import STREAMING_METHODS, check_method
from streamsep.strength import MAX_STRENGTH, MIN_STRENGTH

if TYPE_CHECKING:
    from pedalboard import Plugin

FADER_RANGES = {
    "vocal_level": (0, 2),
    "strength": (MIN_STRENGTH, MAX_STRENGTH),
    "key": (-12, 12),
    "microphone_level": (0, 4),
    "reverb": (0, 1),
    "volume": (0, 2),
    "lyrics_delay_s": (-5, 5),
}
CONTROL_RANGES: dict[str, tuple[float, float]] = {**FADER_RANGES, "vocal_level": (0, MAX_LEVEL)}
DEFAULT_BLOCK_SIZE = 512
LIVE_BUFFER_MS = 20.0
# A song can be read ahead, so a longer buffer costs only a slower answer to the keys.
KARAOKE_BUFFER_MS = 100.0


def check_range(name: str, value: object, low: float, high: float, kind: type = Real) -> None:
    number: Any = value
    if not (isinstance(value, kind) and low <= number <= high):
        noun = "a whole number" if kind is Integral else "a number"
        raise SettingError(f"{name.replace('_', ' ')} must be {noun} from {low:g} to {high:g}, not {value!r}")


@dataclass(frozen=True, kw_only=True)
class Setup:
    input_device: DeviceChoice = None
    output_device: DeviceChoice = None
    microphone: DeviceChoice = None  # here None means no microphone, not the default one
    method: str = "auto"
    sample_rate: int | None = None
    block_size: int = DEFAULT_BLOCK_SIZE
    buffer_ms: float = LIVE_BUFFER_MS
    chain: "Plugin | None" = None
    record: Path | None = None

    def __post_init__(self) -> None:
        check_method(self.method, STREAMING_METHODS)
        check_range("block_size", self.block_size, 32, 8192, Integral)
        check_range("buffer_ms", self.buffer_ms, 1, 1000)
        if self.sample_rate is not None:
            check_range("sample_rate", self.sample_rate, 8_000, 192_000)


@dataclass(kw_only=True)
class Controls:
    """Any thread may set these at any time. The audio threads glide to each new value."""

    vocal_level: float = 0.0
    strength: float = 1.0
    key: float = 0.0
    microphone_level: float = 1.0
    reverb: float = 0.0
    bypass: bool = False
    paused: bool = False

    def __setattr__(self, name: str, value: Any) -> None:
        if name in CONTROL_RANGES:
            check_range(name, value, *CONTROL_RANGES[name])
        super().__setattr__(name, value)

    def nudge(self, name: str, step: float) -> None:
        """Move a control by `step`, stopping at the ends of its fader, or where it is if that is beyond."""
        value, (low, high) = getattr(self, name), FADER_RANGES[name]
        setattr(self, name, min(max(round(value + step, 6), low), max(high, value)))

    def toggle(self, name: str) -> None:
        setattr(self, name, not getattr(self, name))


@dataclass(kw_only=True)
class KaraokeControls(Controls):
    volume: float = 1.0  # of the music, and not of the microphone
    lyrics_delay_s: float = 0.0  # how much later than their own times the words are lit
