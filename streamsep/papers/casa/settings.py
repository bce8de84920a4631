"""The settings of the `casa` method."""

import os
from dataclasses import dataclass

from streamsep.errors import SettingError
from streamsep.offline.settings import CheckedSettings, count, number, optional_path, switch

# Every stage listens at this rate. Only the resynthesis works at the recording's own.
ANALYSIS_RATE_HZ = 16_000


def samples_in(duration_ms: float) -> int:
    return round(duration_ms * ANALYSIS_RATE_HZ / 1000)


@dataclass(frozen=True, kw_only=True)
class Settings(CheckedSettings):
    hop_ms: float = number(10, 5, 20, "time between frames")
    segment_s: float = number(20, 2, 60, "length of the pieces that a song is processed in")

    detect_singing: bool = switch(True, "look for the voice only where the singing detector hears one")
    detector_file: str | os.PathLike[str] | None = optional_path(
        "an .npz file", "a singing detector of your own training, instead of the shipped one"
    )
    change_window_ms: float = number(16, 4, 100, "window of the spectral change detector")
    change_median_ms: float = number(100, 20, 2000, "span of the median that a change must stand out from")
    change_factor: float = number(1.5, 1, 10, "how many times that median a change must be")
    singing_bias: float = number(0.5, -100, 100, "log-likelihood added to singing in each 10 ms")
    switch_cost_at_change: float = number(15, 0, 1e6, "log-likelihood that a start or stop costs at a change")
    switch_cost_elsewhere: float = number(20, 0, 1e6, "the same, between spectral changes")

    filters: int = count(64, 8, 128, "gammatone channels")
    min_centre_hz: float = number(80, 30, 1000, "centre of the lowest channel")
    max_centre_hz: float = number(5000, 1500, 7500, "centre of the highest channel")
    correlation_ms: float = number(40, 5, 100, "span of the correlogram's sums, rounded to whole hops")
    envelope_above_hz: float = number(800, 0, 8000, "channels above this are replaced by their envelopes")
    envelope_cutoff_hz: float = number(800, 100, 4000, "low-pass filter of the envelopes")

    min_pitch_hz: float = number(80, 50, 500, "lowest pitch of the voice")
    max_pitch_hz: float = number(800, 100, 1500, "highest pitch of the voice")
    trend_block_ms: float = number(200, 20, 2000, "time between the points of the pitch trend")
    trend_range_semitones: float = number(4, 1, 60, "how far the pitch may lie from its trend")
    pitch_step_semitones: float = number(0.5, 0.05, 12, "scale of the pitch's change in 10 ms")
    voicing_threshold: float = number(0.25, 0, 1, "summary correlation from which a frame has a pitch")

    unit_range_db: float = number(50, 0, 200, "how far below the loudest units a segment may reach")
    min_cross_channel: float = number(0.985, -1, 1, "correlation that joins neighbouring channels")
    min_cross_frame: float = number(0.9, -1, 1, "correlation that joins successive frames")
    min_segment_ms: float = number(30, 0, 1000, "shortest segment")
    pitch_agreement: float = number(0.85, 0, 1, "share of its best correlation a sung unit has at the pitch")
    grow_stream: bool = switch(True, "add sung units that touch the voice but belong to no segment")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.max_pitch_hz < 1.25 * self.min_pitch_hz:
            raise SettingError("max_pitch_hz must be at least 1.25 times min_pitch_hz")

    @property
    def hop_samples(self) -> int:
        return samples_in(self.hop_ms)

    @property
    def hop_s(self) -> float:
        return self.hop_samples / ANALYSIS_RATE_HZ
