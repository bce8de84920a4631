"""What audio looks like inside streamsep, and the checks on what callers hand in."""

from numbers import Integral, Real
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from streamsep.errors import AudioError

Floats = NDArray[np.float32]
Spectra = NDArray[np.complex64]

MIN_SAMPLE_RATE_HZ = 8_000
MAX_SAMPLE_RATE_HZ = 768_000
MAX_CHANNELS = 32
# Leaves room for audio scaled as 32-bit integers, yet its spectral power still fits a float32.
LARGEST_SAMPLE = 2.0**32


class Stems(NamedTuple):
    """The voice and everything else. Both have the input's shape, and they sum to it.

    >>> import numpy as np, streamsep
    >>> mix = np.random.default_rng(0).uniform(-1, 1, (2, 8000))
    >>> stems = streamsep.separate(mix, 8000)
    >>> np.allclose(stems.vocals + stems.accompaniment, mix, atol=1e-6)
    True
    """

    vocals: Floats
    accompaniment: Floats


def check_format(sample_rate: float, channels: int, max_channels: int = MAX_CHANNELS) -> None:
    """Raise AudioError unless the rate and the channel count are within the limits."""
    if not (isinstance(sample_rate, Real) and MIN_SAMPLE_RATE_HZ <= sample_rate <= MAX_SAMPLE_RATE_HZ):
        raise AudioError(
            f"the sample rate must be {MIN_SAMPLE_RATE_HZ} to {MAX_SAMPLE_RATE_HZ} Hz, not {sample_rate!r}"
        )
    if not (isinstance(channels, Integral) and 1 <= channels <= max_channels):
        raise AudioError(f"the channel count must be 1 to {max_channels}, not {channels!r}")


def as_channels(audio: ArrayLike, channels: int | None = None) -> Floats:
    """Return `audio` as float32 (channels, samples), checked against `channels` if that is known."""
    try:
        array = np.asarray(audio)
    except ValueError:
        raise AudioError("audio must be an array whose channels have equal lengths") from None
    if array.dtype.kind != "f":
        raise AudioError(f"audio must hold floating-point samples between -1 and 1, not {array.dtype}")
    if array.ndim not in (1, 2):
        raise AudioError(f"audio must be shaped (channels, samples) or (samples,), not {array.shape}")
    rows, columns = np.atleast_2d(array).shape
    if channels is None:
        transposed = rows > max(columns, 2) and columns > 0
    else:
        transposed = array.ndim == 2 and rows != channels and columns == channels
    if transposed:
        raise AudioError(f"audio shaped {array.shape} looks transposed; pass (channels, samples): audio.T")
    if channels not in (None, rows):
        raise AudioError(f"expected {channels} channel(s), but the audio is shaped {array.shape}")
    if array.dtype != np.float32:
        with np.errstate(over="ignore"):
            array = array.astype(np.float32)
    return np.atleast_2d(array)


def silence_bad_samples(audio: Floats) -> Floats:
    """Replace NaN, infinity and absurdly large samples by zero. Copies only if there are any."""
    good = np.abs(audio) <= LARGEST_SAMPLE
    return audio if good.all() else np.where(good, audio, np.float32(0))
