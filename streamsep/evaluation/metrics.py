"""Measures of an estimated voice against the true one. Audio is (channels, samples) or (samples,)."""

import warnings
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from mir_eval.separation import bss_eval_sources
from numpy.typing import NDArray

from streamsep.audio import Floats

# A perfect estimate scores infinity, which neither a mean nor JSON can hold.
LIMIT_DB = 150.0


class BssScores(NamedTuple):
    """BSS Eval's ratios of source to distortion, to interference and to artefacts. NaN where undefined."""

    sdr_db: float
    sir_db: float
    sar_db: float


def var_db(true: Floats, estimate: Floats) -> float:
    """Plain SDR: true energy over that of the error. Virtanen calls it VAR (equation 13)."""
    return _ratio_db(_power(true), _power(true - estimate))


def psnr_db(true: Floats, estimate: Floats) -> float:
    """Peak signal-to-noise ratio: the square of the true peak over the mean squared error."""
    return _ratio_db(float(np.abs(true).max()) ** 2, _power(true - estimate))


def nsdr_db(true: Floats, estimate: Floats, mix: Floats) -> float:
    """How far the BSS Eval SDR of `estimate` is above that of the unprocessed `mix`."""
    return bss_eval([true], [estimate])[0].sdr_db - bss_eval([true], [mix])[0].sdr_db


def bss_eval(true: list[Floats], estimates: list[Floats]) -> list[BssScores]:
    """The scores of each source, with 512-tap filters: channel by channel, then averaged in dB.

    BSS Eval is undefined for silence, so channels in which a true source is silent are left out, and a source
    whose estimate is silent in one of the others scores NaN.
    """
    per_channel = []
    for channel in zip(*map(np.atleast_2d, [*true, *estimates]), strict=True):
        sources, guesses = np.split(np.array(channel, np.float64), 2)
        if not sources.any(axis=1).all():
            continue
        is_silent = ~guesses.any(axis=1)
        guesses[is_silent] = sources[is_silent]  # the library refuses the whole call otherwise
        scores = np.full((len(sources), len(BssScores._fields)), np.nan)
        # mir_eval's fallback for sources that are not independent uses a name that NumPy has dropped.
        with warnings.catch_warnings(action="ignore", category=FutureWarning), suppress(AttributeError):
            scores[:] = np.transpose(bss_eval_sources(sources, guesses, compute_permutation=False)[:3])
        scores[is_silent] = np.nan
        per_channel.append(np.clip(scores, -LIMIT_DB, LIMIT_DB))
    if not per_channel:
        return [BssScores(np.nan, np.nan, np.nan)] * len(true)
    return [BssScores(*source) for source in np.mean(per_channel, axis=0).tolist()]


def pitch_error_hz(true_hz: NDArray[np.floating], estimated_hz: NDArray[np.floating]) -> float:
    """The mean absolute difference of two pitch tracks, over the frames that are voiced in the true one.

    An unvoiced frame is 0 Hz, so a missed note costs its whole pitch, and silence cannot score well.
    """
    sung = true_hz > 0
    return float(np.abs(true_hz - estimated_hz)[sung].mean()) if sung.any() else np.nan


def _power(audio: Floats) -> float:
    return float(np.mean(np.square(audio, dtype=np.float64)))


def _ratio_db(power: float, error_power: float) -> float:
    if power == 0:
        return np.nan
    return float(10 * np.log10(power / max(error_power, power * 10 ** (-LIMIT_DB / 10))))
