"""Two NMF stages that take out pitched instruments and then percussion, and leave the voice.

In a long window a steady note is a sharp spectral peak, while a wavering voice is smeared. In a short window
a drum is a sharp peak in time, while a voice is smooth. Equation numbers are those of Deif, Wang, Gan and
Alhashmi, who add the local refinements to the method of Zhu, Li, Li and Xue (2013).
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.signal import find_peaks

from streamsep.audio import Floats
from streamsep.dsp.nmf import factorise
from streamsep.offline.segments import in_segments
from streamsep.offline.settings import count, number, switch
from streamsep.papers.masking import Spectrogram, SpectrogramSettings, half_overlapping


@dataclass(frozen=True, kw_only=True)
class Settings(SpectrogramSettings):
    long_window_ms: float = number(256, 32, 1000, "window of the stage that removes pitched instruments")
    short_window_ms: float = number(16, 2, 100, "window of the stage that removes percussion")
    components: int = count(15, 1, 256, "NMF components in each stage")
    iterations: int = count(100, 1, 2000, "NMF updates in each stage")
    seed: int = count(0, 0, 2**31, "seed of the NMF's random start")
    spectral_threshold: float = number(0.4, 0, 4, "spectral discontinuity above which a basis is pitched")
    temporal_threshold: float = number(0.2, 0, 4, "temporal discontinuity above which a gain is percussion")
    refine_long: bool = switch(True, "also remove the sharp spectral peaks of components that are kept")
    refine_short: bool = switch(False, "keep the smooth peaks in time of components that are removed")
    peaks: int = count(20, 1, 1000, "highest peaks of a component that a refinement examines")
    peak_width_hz: float = number(24, 1, 1000, "width of a spectral peak")
    peak_width_s: float = number(2, 0.01, 20, "width of a peak in time")


def vocals(
    blocks: Iterable[Floats], sample_rate: float, channels: int, settings: Settings
) -> Iterator[Floats]:
    def clip_vocals(clip: Floats, _start_s: float) -> Floats:
        return remove_percussion(remove_pitched(clip, sample_rate, settings), sample_rate, settings)

    return in_segments(blocks, sample_rate, channels, clip_vocals, settings.segment_s, settings.overlap_s)


def remove_pitched(clip: Floats, sample_rate: float, settings: Settings) -> Floats:
    """The long-window stage (algorithm 1)."""
    spectrogram, gains, bases = _decompose(clip, sample_rate, settings.long_window_ms, settings)
    width_bins = settings.peak_width_hz / spectrogram.bin_hz
    pitched = np.array([pitched_part(basis, width_bins, settings) for basis in bases])
    return _subtract(spectrogram, gains @ pitched)


def remove_percussion(clip: Floats, sample_rate: float, settings: Settings) -> Floats:
    """The short-window stage."""
    spectrogram, gains, bases = _decompose(clip, sample_rate, settings.short_window_ms, settings)
    width_frames = settings.peak_width_s / spectrogram.hop_s
    percussive = np.array([percussive_part(gain, width_frames, settings) for gain in gains.T])
    return _subtract(spectrogram, percussive.T @ bases)


def pitched_part(basis: Floats, width_bins: float, settings: Settings) -> Floats:
    """All of a discontinuous basis, and of any other only its discontinuous peaks (algorithm 2)."""
    if discontinuity(basis) > settings.spectral_threshold:
        return basis
    pitched = np.zeros_like(basis)
    if settings.refine_long:
        for span in peak_spans(basis, settings.peaks, width_bins):
            if discontinuity(basis, span) > settings.spectral_threshold:
                pitched[span] = basis[span]
    return pitched


def percussive_part(gain: Floats, width_frames: float, settings: Settings) -> Floats:
    """None of a continuous gain, and of any other all but its continuous peaks."""
    if discontinuity(gain) <= settings.temporal_threshold:
        return np.zeros_like(gain)
    percussive = gain.copy()
    if settings.refine_short:
        for span in peak_spans(gain, settings.peaks, width_frames):
            if discontinuity(gain, span) <= settings.temporal_threshold:
                percussive[span] = 0
    return percussive


def discontinuity(curve: Floats, span: slice | None = None) -> float:
    """Squared steps over squared values: of all `curve` (equations 5, 7), or within `span` (8, 11)."""
    span = span or slice(0, len(curve))
    steps = np.diff(curve[max(span.start - 1, 0) : span.stop].astype(np.float64))
    energy = np.sum(np.square(curve[span], dtype=np.float64))
    return float(steps @ steps / energy) if energy else 0.0


def peak_spans(curve: Floats, peaks: int, width: float) -> list[slice]:
    """The surroundings of the highest local maxima (equations 9, 10, 12 and 13)."""
    places, _ = find_peaks(curve)
    highest = places[np.argsort(-curve[places], kind="stable")[:peaks]]
    reach = round(width / 2)
    return [slice(max(place - reach, 0), min(place + reach + 1, len(curve))) for place in highest]


def _decompose(
    clip: Floats, sample_rate: float, window_ms: float, settings: Settings
) -> tuple[Spectrogram, Floats, Floats]:
    framing = half_overlapping(window_ms, sample_rate, settings.window_shape)
    spectrogram = Spectrogram(clip, sample_rate, framing, settings.highest_hz)
    gains, bases = factorise(
        spectrogram.magnitudes, settings.components, settings.iterations, seed=settings.seed
    )
    return spectrogram, gains, bases


def _subtract(spectrogram: Spectrogram, instruments: Floats) -> Floats:
    """Equation 6, and the way back to samples."""
    return spectrogram.resynthesise(np.maximum(spectrogram.magnitudes - instruments, 0))
