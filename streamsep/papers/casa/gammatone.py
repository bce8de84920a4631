"""The auditory periphery: a bank of fourth-order gammatone filters, and the envelopes of their outputs."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.signal import butter, sosfilt

from streamsep.audio import Floats
from streamsep.papers.casa.settings import ANALYSIS_RATE_HZ, Settings

Doubles = NDArray[np.float64]

_ORDER = 4
# The equivalent rectangular bandwidth at f is 24.7 Hz x (1 + f / _ERB_CORNER_HZ).
_ERB_CORNER_HZ = 1000 / 4.37
# Keeps the filters from decaying into subnormal numbers in silence, which are very slow to compute with.
_OFFSET = 1e-10


def centres_hz(settings: Settings) -> Doubles:
    """Evenly spaced on the ERB scale."""
    edges = _ERB_CORNER_HZ + settings.min_centre_hz, _ERB_CORNER_HZ + settings.max_centre_hz
    return np.geomspace(*edges, settings.filters) - _ERB_CORNER_HZ


def power_responses(frequencies_hz: Floats, settings: Settings) -> Doubles:
    """The squared gain of each filter, shaped (filters, frequencies)."""
    centres = centres_hz(settings)[:, None]
    return (1 + ((frequencies_hz - centres) / _decay_hz(centres)) ** 2) ** -_ORDER


def gammatone(signal: Floats, centre_hz: float) -> Doubles:
    """`signal` through one filter, with a gain of 1 at its centre and its delay there taken out."""
    decay = 2 * np.pi * float(_decay_hz(centre_hz)) / ANALYSIS_RATE_HZ
    pole = np.exp(-decay + 2j * np.pi * centre_hz / ANALYSIS_RATE_HZ)
    double_pole = [(1 - abs(pole)) ** 2, 0, 0, 1, -2 * pole, pole**2]
    delay_samples = round((_ORDER - 1) / decay)
    padded = np.pad(signal.astype(np.float64), (0, delay_samples)) + _OFFSET
    return 2 * sosfilt([double_pole] * (_ORDER // 2), padded).real[delay_samples:]


def teager_energy(response: Doubles) -> Doubles:
    """Equation 7: s[n]^2 - s[n + 1] s[n - 1], which is (A sin w)^2 for a sinusoid of amplitude A."""
    return np.pad(response[1:-1] ** 2 - response[2:] * response[:-2], 1, mode="edge")


def channel_signals(signal: Floats, settings: Settings) -> Iterator[tuple[Doubles, Doubles]]:
    """For each filter, lowest first: its response, and what carries the pitch in it.

    That is the response itself in a low channel, and the ripple of its envelope in a high one.
    """
    low_pass = butter(3, settings.envelope_cutoff_hz, fs=ANALYSIS_RATE_HZ, output="sos")
    # An envelope's mean would correlate with itself at every lag.
    high_pass = butter(2, 0.8 * settings.min_pitch_hz, "highpass", fs=ANALYSIS_RATE_HZ, output="sos")
    for centre_hz in centres_hz(settings):
        response = gammatone(signal, centre_hz)
        if centre_hz > settings.envelope_above_hz:
            yield response, sosfilt(np.vstack([low_pass, high_pass]), teager_energy(response) + _OFFSET)
        else:
            yield response, response


def _decay_hz(centre_hz: float | Doubles) -> Doubles:
    return np.asarray(1.019 * 24.7 * (1 + centre_hz / _ERB_CORNER_HZ))
