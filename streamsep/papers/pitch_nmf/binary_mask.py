"""The `binary-mask` reference: everything near a partial of the melody is the voice."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from streamsep.audio import Floats
from streamsep.offline.segments import in_segments
from streamsep.offline.settings import number
from streamsep.papers.masking import Spectrogram, half_overlapping
from streamsep.papers.pitch_nmf.melody import MelodySettings, melody_hz


@dataclass(frozen=True, kw_only=True)
class Settings(MelodySettings):
    bandwidth_hz: float = number(50, 1, 1000, "width of the band around each partial that is marked as voice")


def vocals(
    blocks: Iterable[Floats], sample_rate: float, channels: int, settings: Settings
) -> Iterator[Floats]:
    return masked_vocals(blocks, sample_rate, channels, settings, np.multiply)


def masked_vocals(
    blocks: Iterable[Floats],
    sample_rate: float,
    channels: int,
    settings: Settings,
    voice_magnitudes: Callable[[Floats, Floats], Floats],
) -> Iterator[Floats]:
    """The voice whose spectrogram, in each segment, is `voice_magnitudes(magnitudes, mask)`."""
    framing = half_overlapping(settings.window_ms, sample_rate, settings.window_shape)

    def clip_vocals(clip: Floats, start_s: float) -> Floats:
        spectrogram = Spectrogram(clip, sample_rate, framing, settings.highest_hz)
        f0_hz = melody_hz(clip, sample_rate, start_s, spectrogram.times_s, settings)
        mask = voice_mask(f0_hz, spectrogram.frequencies_hz, settings.partials, settings.bandwidth_hz)
        return spectrogram.resynthesise(voice_magnitudes(spectrogram.magnitudes, mask))

    return in_segments(blocks, sample_rate, channels, clip_vocals, settings.segment_s, settings.overlap_s)


def voice_mask(f0_hz: Floats, frequencies_hz: Floats, partials: int, bandwidth_hz: float) -> Floats:
    """(frames, bins): 1 in the band around each partial of a voiced frame, else 0. The paper's 1 - W."""
    mask = np.zeros((len(f0_hz), len(frequencies_hz)), np.float32)
    voiced = f0_hz > 0
    pitch_hz = f0_hz[voiced, None]
    nearest_partial_hz = np.clip(np.round(frequencies_hz / pitch_hz), 1, partials) * pitch_hz
    mask[voiced] = np.abs(frequencies_hz - nearest_partial_hz) <= bandwidth_hz / 2
    return mask
