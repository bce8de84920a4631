"""The predominant pitch: a coarse trend first, then a hidden Markov model on the correlogram near it."""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d

from streamsep.audio import Floats
from streamsep.papers.casa.frames import centred_spectra
from streamsep.papers.casa.gammatone import Doubles
from streamsep.papers.casa.settings import ANALYSIS_RATE_HZ, Settings, samples_in
from streamsep.papers.casa.viterbi import viterbi

_STATES_PER_SEMITONE = 4
_TREND_WINDOW_MS = 64
_TREND_HARMONICS = 12
_HARMONIC_DECAY = 0.84
_BASS_HZ = 200
_TREND_COST_PER_SEMITONE = 0.03
# Log-likelihoods, for frames 10 ms apart.
_PER_UNIT_OF_CORRELATION = 20.0
_LEAP_COST = 10.0
_VOICING_CHANGE_COST = 5.0


def state_pitches_hz(settings: Settings) -> Doubles:
    semitones = 12 * np.log2(settings.max_pitch_hz / settings.min_pitch_hz)
    return np.geomspace(
        settings.min_pitch_hz, settings.max_pitch_hz, round(semitones * _STATES_PER_SEMITONE) + 1
    )


def estimate_trend(rough_voice: Floats, settings: Settings) -> Doubles:
    """The middle of the voice's pitch range in each frame, in Hz.

    It follows the path of most harmonic energy through blocks that are two semitones high.
    """
    pitches_hz = state_pitches_hz(settings)
    window_samples = samples_in(_TREND_WINDOW_MS)
    magnitudes = np.abs(centred_spectra(rough_voice, window_samples, settings.hop_samples))
    salience = magnitudes @ _harmonic_combs(pitches_hz, window_samples)
    salience = maximum_filter1d(salience, 2 * _STATES_PER_SEMITONE + 1, axis=1)

    frames = np.arange(len(salience))
    block_frames = max(1, round(settings.trend_block_ms / settings.hop_ms))
    blocks = np.add.reduceat(salience, frames[::block_frames])
    path = viterbi(
        blocks / (blocks.max(axis=1).mean() + 1e-20), _TREND_COST_PER_SEMITONE * _steps(pitches_hz)
    )
    return np.interp(frames, frames[::block_frames] + block_frames / 2, pitches_hz[path])


def track_pitch(summary: Floats, trend_hz: Doubles, sung: NDArray[np.bool_], settings: Settings) -> Doubles:
    """The pitch in each frame, or 0, from the summary correlogram (frames, lags).

    The states are the pitches near the trend, and one for no pitch, which the frames not `sung` must take.
    """
    pitches_hz = state_pitches_hz(settings)
    periods = np.broadcast_to(ANALYSIS_RATE_HZ / pitches_hz, (len(summary), len(pitches_hz)))
    allowed = np.abs(12 * np.log2(pitches_hz / trend_hz[:, None])) <= settings.trend_range_semitones
    evidence = _PER_UNIT_OF_CORRELATION * (at_lags(summary, periods) - settings.voicing_threshold)
    evidence = np.where(allowed & sung[:, None], evidence * settings.hop_ms / 10, -np.inf)

    glide_costs = _steps(pitches_hz) / settings.pitch_step_semitones * 10 / settings.hop_ms
    costs = np.pad(np.minimum(glide_costs, _LEAP_COST), (0, 1), constant_values=_VOICING_CHANGE_COST)
    costs[-1, -1] = 0
    return np.append(pitches_hz, 0)[viterbi(np.pad(evidence, ((0, 0), (0, 1))), costs)]


def at_lags(correlations: Floats, lags: Doubles) -> Doubles:
    """Read `correlations` at fractional `lags` along the last axis, by a parabola through three points."""
    nearest = np.rint(lags).astype(np.intp)
    left, middle, right = (np.take_along_axis(correlations, nearest + step, axis=-1) for step in (-1, 0, 1))
    offsets = lags - nearest
    return middle + offsets * (right - left) / 2 + offsets**2 * ((right + left) / 2 - middle)


def _steps(pitches_hz: Doubles) -> Doubles:
    """The distance in semitones between every two of `pitches_hz`."""
    return np.abs(12 * np.log2(pitches_hz[:, None] / pitches_hz))


def _harmonic_combs(pitches_hz: Doubles, window_samples: int) -> Floats:
    """(bins, pitches): weights that sum a spectrum at each pitch's harmonics, with the bass turned down."""
    bins = np.arange(window_samples // 2 + 1)[:, None]
    combs = np.zeros((len(bins), len(pitches_hz)), np.float32)
    for number in range(1, _TREND_HARMONICS + 1):
        distances = np.abs(bins - number * pitches_hz * window_samples / ANALYSIS_RATE_HZ)
        combs += _HARMONIC_DECAY**number * np.maximum(1 - distances, 0)
    frequencies_hz = bins * ANALYSIS_RATE_HZ / window_samples
    return (combs * frequencies_hz**2 / (frequencies_hz**2 + _BASS_HZ**2)).astype(np.float32)
