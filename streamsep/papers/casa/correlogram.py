"""The normalised autocorrelation of every time-frequency unit, and how alike neighbouring units are."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d

from streamsep.audio import Floats
from streamsep.dsp.jit import kernel
from streamsep.papers.casa.frames import frame_count
from streamsep.papers.casa.gammatone import Doubles, channel_signals
from streamsep.papers.casa.settings import ANALYSIS_RATE_HZ, Settings

# Relative to a signal of mean square 1, this is below any sound that matters.
_SILENT_ENERGY = 1e-12


class Correlogram(NamedTuple):
    correlations: Floats  # (filters, frames, lags), from lag 0 to just beyond the longest period
    energies: Floats  # (filters, frames): the mean square of each filter's response


def correlogram(signal: Floats, settings: Settings) -> Correlogram:
    frames = frame_count(signal, settings.hop_samples)
    units = Correlogram(
        np.empty((settings.filters, frames, _lag_count(settings)), np.float32),
        np.empty((settings.filters, frames), np.float32),
    )
    for channel, (correlations, energies) in enumerate(_channel_units(signal, settings)):
        units.correlations[channel], units.energies[channel] = correlations, energies
    return units


def summary_correlogram(signal: Floats, settings: Settings) -> Floats:
    """(frames, lags): the mean over the channels, weighted by loudness, the cube root of their energy."""
    total = np.zeros((frame_count(signal, settings.hop_samples), _lag_count(settings)), np.float32)
    total_loudness = np.full((len(total), 1), _SILENT_ENERGY, np.float32)
    for correlations, energies in _channel_units(signal, settings):
        loudness = np.cbrt(energies)[:, None]
        total += loudness * correlations
        total_loudness += loudness
    return total / total_loudness


def _lag_count(settings: Settings) -> int:
    return math.ceil(ANALYSIS_RATE_HZ / settings.min_pitch_hz) + 2


def _channel_units(signal: Floats, settings: Settings) -> Iterator[tuple[Floats, Floats]]:
    hop_samples = settings.hop_samples
    frames = frame_count(signal, hop_samples)
    hops = max(1, round(settings.correlation_ms / settings.hop_ms))
    for response, carrier in channel_signals(signal, settings):
        energies = uniform_filter1d(np.append(response, 0) ** 2, 2 * hop_samples)[::hop_samples]
        correlations = autocorrelations(carrier, frames, hop_samples, hops, _lag_count(settings))
        yield correlations, np.maximum(energies, 0).astype(np.float32)


def autocorrelations(response: Doubles, frames: int, hop_samples: int, hops: int, lags: int) -> Floats:
    """Equation 5, shaped (frames, lags). Each sum spans `hops` hops, centred on its frame."""
    before = lags + hops * hop_samples // 2
    padded = np.pad(response.astype(np.float32), (before, (hops + 1) * hop_samples))
    return _normalised_products(padded, frames, hop_samples, hops, lags)


@kernel
def _normalised_products(padded: Floats, frames: int, hop_samples: int, hops: int, lags: int) -> Floats:
    # Frames overlap, so the products are summed once for each hop and shared.
    products = np.empty((frames + hops - 1, lags), np.float32)
    energies = np.empty_like(products)
    for hop in range(len(products)):
        start = lags + hop * hop_samples
        present = padded[start : start + hop_samples]
        energy = 0.0
        for sample in present:
            energy += float(sample) ** 2
        for lag in range(lags):
            past = padded[start - lag : start - lag + hop_samples]
            product = np.float32(0)
            for index in range(hop_samples):
                product += present[index] * past[index]
            products[hop, lag], energies[hop, lag] = product, max(energy, 0.0)
            energy += float(padded[start - lag - 1]) ** 2 - float(past[hop_samples - 1]) ** 2
    # In place: no later frame needs the row of an earlier hop.
    for frame in range(frames):
        for hop in range(frame + 1, frame + hops):
            for lag in range(lags):
                products[frame, lag] += products[hop, lag]
                energies[frame, lag] += energies[hop, lag]
        present_norm = np.sqrt(energies[frame, 0])
        for lag in range(lags):
            products[frame, lag] /= present_norm * np.sqrt(energies[frame, lag]) + np.float32(_SILENT_ENERGY)
    return products[:frames]


def neighbour_correlations(correlations: Floats) -> tuple[Floats, Floats]:
    """Equation 6 between each unit and the one in the next channel, and the one in the next frame.

    `correlations` is (filters, frames, lags). Returns (filters - 1, frames) and (filters, frames - 1).
    """
    across_channels, across_frames = [], []
    below = None
    for channel in correlations:
        shapes = channel - channel.mean(axis=1, keepdims=True)
        shapes /= np.sqrt(np.vecdot(shapes, shapes))[:, None] + _SILENT_ENERGY
        across_frames.append(np.vecdot(shapes[:-1], shapes[1:]))
        if below is not None:
            across_channels.append(np.vecdot(below, shapes))
        below = shapes
    return np.stack(across_channels), np.stack(across_frames)
