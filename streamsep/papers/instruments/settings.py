"""The settings of instrument separation."""

from dataclasses import dataclass

from scipy import fft

from streamsep.dsp.stft import Framing
from streamsep.errors import SettingError
from streamsep.offline.settings import CheckedSettings, count, number, switch

_HOPS_PER_WINDOW = 4


@dataclass(frozen=True, kw_only=True)
class Settings(CheckedSettings):
    window_ms: float = number(92.9, 20, 400, "length of the analysis window")
    peak_range_db: float = number(60, 10, 120, "how far below a frame's strongest peak others are picked")
    peak_prominence_db: float = number(6, 0, 40, "how far a peak must rise above the spectrum around it")
    min_pitch_hz: float = number(50, 20, 2000, "lowest fundamental")
    max_pitch_hz: float = number(2000, 50, 5000, "highest fundamental")
    harmonics: int = count(20, 2, 60, "harmonics in a structure")
    mistuning_cents: float = number(40, 1, 200, "how far a peak may lie from a multiple of the fundamental")
    restarts: int = count(10, 1, 1000, "random starts of k-means")
    seed: int = count(0, 0, 2**32 - 1, "seed of k-means and of the choice of excerpts")
    register_weight: float = number(1, 0, 100, "say of an instrument's usual pitch; 0 goes by timbre alone")
    excerpt_s: float = number(3.5, 0.5, 60, "length of each excerpt that is asked about")
    max_condition: float = number(12, 1, 1e6, "condition number from which a structure counts as a repeat")
    tolerance_db: float = number(10, 0, 60, "how far below its expected level a harmonic earns half a reward")
    min_value: float = number(0.05, 0, 1, "share of a frame's peaks that a playing instrument must explain")
    note_change_ms: float = number(7, 0, 1000, "cost of a change of note, as time at full value")
    harmonic_width_hz: float = number(60, 5, 500, "width of the band that is extracted around each harmonic")
    share_harmonics: bool = switch(
        True, "split a shared harmonic by expected power; else the louder takes it"
    )
    segment_s: float = number(20, 2, 120, "length of the pieces that a song is processed in")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.min_pitch_hz >= self.max_pitch_hz:
            raise SettingError("min_pitch_hz must be below max_pitch_hz")

    def framing(self, sample_rate: float) -> Framing:
        hop_samples = fft.next_fast_len(round(self.window_ms / 1000 * sample_rate / _HOPS_PER_WINDOW))
        return Framing(_HOPS_PER_WINDOW * hop_samples, hop_samples, "hann")
