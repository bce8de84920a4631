"""Spectral peaks, and the harmonic series that each strong peak would have as a fundamental."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d

from streamsep.audio import Floats, Spectra
from streamsep.dsp.jit import kernel
from streamsep.papers.instruments.settings import Settings

Indices = NDArray[np.intp]

MAX_PEAKS = 100
NO_PEAK = MAX_PEAKS
_CANDIDATES = 20
# A fundamental may be much weaker than its overtones, but peaks below this are mostly noise and echo.
_CANDIDATE_RANGE_DB = 35
_SURROUNDINGS_HZ = 200
_SILENCE_DB = -200


class Peaks(NamedTuple):
    """Both are (frames, MAX_PEAKS + 1), strongest first. Unused places, and always the last, hold zeros."""

    frequencies_hz: Floats
    amplitudes: Floats


class Candidates(NamedTuple):
    """The possible notes of each frame."""

    pitches_hz: Floats  # (frames, candidates); 0 in unused places
    harmonic_peaks: Indices  # (frames, candidates, harmonics): a place in `peaks`, or NO_PEAK
    harmonics_db: Floats  # (frames, candidates, harmonics)
    peaks: Peaks

    def at_harmonics(self, per_peak: Floats) -> Floats:
        """Look up (frames, peaks) values for every harmonic of every candidate."""
        return per_peak[np.arange(len(per_peak))[:, None, None], self.harmonic_peaks]


def find_candidates(spectra: Spectra, bin_hz: float, settings: Settings) -> Candidates:
    """Read the harmonics above each strong peak of `spectra` (channels, frames, bins)."""
    power = np.mean(np.square(np.abs(spectra), dtype=np.float64), axis=0)
    levels_db = (10 * np.log10(power + 10 ** (_SILENCE_DB / 10))).astype(np.float32)
    peaks = pick_peaks(levels_db, bin_hz, settings)
    possible = (
        (peaks.frequencies_hz >= settings.min_pitch_hz)
        & (peaks.frequencies_hz <= settings.max_pitch_hz)
        & (peaks.amplitudes > peaks.amplitudes[:, :1] * 10 ** (-_CANDIDATE_RANGE_DB / 20))
    )
    strongest = np.argsort(~possible, axis=1, kind="stable")[:, :_CANDIDATES]
    pitches_hz = np.take_along_axis(peaks.frequencies_hz * possible, strongest, axis=1)
    mistuning = 2 ** (settings.mistuning_cents / 1200) - 1
    harmonic_peaks = _follow_series(pitches_hz, *peaks, settings.harmonics, mistuning)

    frames = np.arange(len(levels_db))[:, None, None]
    bins = np.rint(pitches_hz[..., None] * np.arange(1, settings.harmonics + 1) / bin_hz).astype(np.intp)
    # Where there is no peak the spectrum itself is an upper bound, unless another note's peak lies near.
    between_peaks_db = np.minimum(levels_db, _surroundings_db(levels_db, bin_hz))
    harmonics_db = np.where(
        harmonic_peaks == NO_PEAK,
        between_peaks_db[frames, np.minimum(bins, levels_db.shape[1] - 1)],
        20 * np.log10(peaks.amplitudes[frames, harmonic_peaks] + 10 ** (_SILENCE_DB / 20)),
    )
    return Candidates(pitches_hz, harmonic_peaks, harmonics_db, peaks)


def pick_peaks(levels_db: Floats, bin_hz: float, settings: Settings) -> Peaks:
    """The prominent local maxima of `levels_db` (frames, bins), placed between bins by a parabola."""
    left, middle, right = levels_db[:, :-2], levels_db[:, 1:-1], levels_db[:, 2:]
    threshold_db = np.maximum(
        _surroundings_db(levels_db, bin_hz)[:, 1:-1] + settings.peak_prominence_db,
        levels_db.max(axis=1, keepdims=True) - settings.peak_range_db,
    )
    frames, bins = np.nonzero((middle > left) & (middle >= right) & (middle > threshold_db))
    left, middle, right = left[frames, bins], middle[frames, bins], right[frames, bins]
    offsets = (left - right) / (2 * ((left - middle) + (right - middle)))
    heights_db = middle - (left - right) * offsets / 4

    order = np.lexsort((-heights_db, frames))
    ranks = np.arange(len(frames)) - np.searchsorted(frames, frames)
    kept, ranks = order[ranks < MAX_PEAKS], ranks[ranks < MAX_PEAKS]
    peaks = Peaks(*np.zeros((2, len(levels_db), MAX_PEAKS + 1), np.float32))
    peaks.frequencies_hz[frames[kept], ranks] = (bins + 1 + offsets)[kept] * bin_hz
    peaks.amplitudes[frames[kept], ranks] = 10 ** (heights_db[kept] / 20)
    return peaks


def _surroundings_db(levels_db: Floats, bin_hz: float) -> Floats:
    return uniform_filter1d(levels_db, 2 * round(_SURROUNDINGS_HZ / bin_hz / 2) + 1, axis=1)


@kernel
def _follow_series(
    pitches_hz: Floats, frequencies_hz: Floats, amplitudes: Floats, harmonics: int, mistuning: float
) -> Indices:
    """The peak nearest to each multiple of each pitch. Refines `pitches_hz` in place, harmonic by harmonic,
    since the error of the first peak alone would be 20 times as large at the 20th."""
    found = np.full((*pitches_hz.shape, harmonics), NO_PEAK, np.intp)
    for frame, candidate in np.ndindex(pitches_hz.shape):
        pitch_hz, total_weight = pitches_hz[frame, candidate], 0.0
        for number in range(1, harmonics + 1 if pitch_hz > 0 else 0):
            nearest, least_error_hz = NO_PEAK, pitch_hz * min(number * mistuning, 0.2)
            for peak in range(MAX_PEAKS):
                error_hz = abs(frequencies_hz[frame, peak] - number * pitch_hz)
                if error_hz < least_error_hz:
                    nearest, least_error_hz = peak, error_hz
            if nearest != NO_PEAK:
                found[frame, candidate, number - 1] = nearest
                weight = number * np.sqrt(amplitudes[frame, nearest])
                total_weight += weight
                pitch_hz += (frequencies_hz[frame, nearest] / number - pitch_hz) * weight / total_weight
        pitches_hz[frame, candidate] = pitch_hz
    return found
