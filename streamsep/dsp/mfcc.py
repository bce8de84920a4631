"""Mel-frequency cepstral coefficients, from power spectra."""

from collections.abc import Sequence

import numpy as np
from scipy import fft

from streamsep.audio import Floats


def mel_filters(
    frequencies_hz: Floats, low_hz: float, high_hz: float, filters: int, *, snap_to_bins: bool = False
) -> Floats:
    """Triangles of unit area in Hz, shaped (filters, bins), evenly spaced in mel = 2595 log10(1 + f / 700).

    `snap_to_bins` moves every corner to the nearest of the evenly spaced `frequencies_hz`.
    """
    corners_hz = np.geomspace(700 + low_hz, 700 + high_hz, filters + 2) - 700
    if snap_to_bins:
        bin_hz = frequencies_hz[1] - frequencies_hz[0]
        corners_hz = np.round(corners_hz / bin_hz) * bin_hz
    left, centre, right = corners_hz[:-2, None], corners_hz[1:-1, None], corners_hz[2:, None]
    rising, falling = (frequencies_hz - left) / (centre - left), (right - frequencies_hz) / (right - centre)
    return (np.maximum(0, np.minimum(rising, falling)) * 2 / (right - left)).astype(np.float32)


def mfcc(
    power: Floats, filters: Floats, coefficients: int = 13, *, lifter: int = 0, floor: float = 1e-10
) -> Floats:
    """The orthonormal DCT-II of ln(mel energy + floor): (..., bins) in, (..., coefficients) out.

    A `lifter` L above 0 scales coefficient n by 1 + L/2 sin(pi n / L).
    """
    cepstra = fft.dct(np.log(power @ filters.T + floor), norm="ortho")[..., :coefficients]
    if lifter:
        cepstra = cepstra * (1 + lifter / 2 * np.sin(np.pi * np.arange(coefficients) / lifter))
    return cepstra.astype(np.float32)


def with_deltas(cepstra: Floats, spans: Sequence[int] = (2, 1)) -> Floats:
    """Append one order of differences for each of `spans` to `cepstra` (frames, coefficients).

    With span s, an order is x[t + s] - x[t - s] of the order before it. The first and last frames repeat.
    """
    frames = np.arange(len(cepstra))
    orders = [cepstra]
    for span in spans:
        later, earlier = (orders[-1].take(frames + shift, axis=0, mode="clip") for shift in (span, -span))
        orders.append(later - earlier)
    return np.concatenate(orders, axis=1)
