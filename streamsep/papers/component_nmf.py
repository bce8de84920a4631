"""One large NMF, of which the components that are neither rhythmic nor continuous are the voice.

The method is that of Chanrungutai and Ratanamahatana (2008); the scores and the split follow the pseudocode
in Chanrungutai's thesis.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np
from scipy import fft
from scipy.ndimage import uniform_filter1d
from scipy.special import expit

from streamsep.audio import Floats
from streamsep.dsp.nmf import TINY, factorise
from streamsep.errors import SettingError
from streamsep.offline.segments import in_segments
from streamsep.offline.settings import Rule, count, number, setting, switch, within
from streamsep.papers.masking import Spectrogram, SpectrogramSettings, half_overlapping

MAX_COMPONENTS = 512


def _ranks_from_text(text: str) -> tuple[int, ...] | None:
    if text == "auto":
        return None
    ranks: list[int] = []
    for part in text.split(","):
        first, dash, last = part.partition("-")
        low, high = int(first), int(last if dash else first)
        if not low <= high <= MAX_COMPONENTS:
            raise ValueError(part)
        ranks += range(low, high + 1)
    return tuple(ranks)


def _are_ranks(value: Any) -> bool:
    is_list = isinstance(value, list | tuple | range | set) or (
        isinstance(value, np.ndarray) and value.ndim == 1
    )
    return value is None or (is_list and all(map(within(Integral, 1, MAX_COMPONENTS), value)))


_KEEP = Rule(
    "components to keep, by rank in each segment, where 1 is the most like a voice; automatic if not given",
    "a list of ranks from 1 up, such as 1-20,25 on the command line",
    _are_ranks,
    _ranks_from_text,
)


@dataclass(frozen=True, kw_only=True)
class Settings(SpectrogramSettings):
    segment_s: float = SpectrogramSettings.with_default("segment_s", 30)
    window_ms: float = number(32, 4, 500, "length of the analysis window")
    components: int = count(64, 2, MAX_COMPONENTS, "NMF components")
    iterations: int = count(100, 1, 2000, "NMF updates")
    seed: int = count(0, 0, 2**31, "seed of the NMF's random start")
    gain_exponent: float = number(0.5, 0.1, 2, "power to which gains are raised before they are scored")
    rhythm_smoothing_hz: float = number(8, 0.01, 30, "span of the average that flattens a gain's spectrum")
    weigh_groups: bool = switch(True, "weigh each group's variance by its size when splitting the scores")
    split_softness: float = number(0.5, 0, 10, "width of the split, in standard deviations of the scores")
    lowest_hz: float = number(40, 0, 1000, "everything below this is left in the accompaniment")
    keep: tuple[int, ...] | None = setting(None, _KEEP)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.keep is not None and max(self.keep, default=0) > self.components:
            raise SettingError(f"keep names component {max(self.keep)}, but there are only {self.components}")


def vocals(
    blocks: Iterable[Floats], sample_rate: float, channels: int, settings: Settings
) -> Iterator[Floats]:
    framing = half_overlapping(settings.window_ms, sample_rate, settings.window_shape)

    def clip_vocals(clip: Floats, _start_s: float) -> Floats:
        spectrogram = Spectrogram(clip, sample_rate, framing, settings.highest_hz)
        gains, bases = factorise(
            spectrogram.magnitudes, settings.components, settings.iterations, seed=settings.seed
        )
        shares = voice_shares(instrument_scores(gains, spectrogram.hop_s, settings), settings)
        in_range = spectrogram.frequencies_hz >= settings.lowest_hz
        return spectrogram.resynthesise((gains * shares) @ (bases * in_range))

    return in_segments(blocks, sample_rate, channels, clip_vocals, settings.segment_s, settings.overlap_s)


def instrument_scores(gains: Floats, hop_s: float, settings: Settings) -> Floats:
    """How much each column of `gains` (frames, components) behaves like an instrument, from 0 to 2."""
    compressed = gains**settings.gain_exponent
    smoothing_bins = 2 * max(int(settings.rhythm_smoothing_hz * len(gains) * hop_s / 2), 1) + 1
    return _unit_range(rhythmic_scores(compressed, smoothing_bins)) + _unit_range(
        continuous_scores(compressed)
    )


def voice_shares(scores: Floats, settings: Settings) -> Floats:
    """How much of each component goes to the voice, from 0 to 1."""
    ranks = 1 + np.argsort(np.argsort(scores, kind="stable"))
    if settings.keep is not None:
        return np.isin(ranks, list(settings.keep)).astype(np.float32)
    ascending = np.sort(scores)
    kept = minimum_variance_split(ascending, settings.weigh_groups)
    width = settings.split_softness * scores.std()
    if width == 0:
        return (ranks <= kept).astype(np.float32)
    boundary = ascending[kept - 1 : kept + 1].mean()
    return expit((boundary - scores) / width).astype(np.float32)


def rhythmic_scores(gains: Floats, smoothing_bins: int) -> Floats:
    """The variance of each gain's flattened spectrum, which the sharp lines of a beat raise."""
    spectra = np.abs(fft.fft(_unit_range(gains), axis=0))
    trend = uniform_filter1d(spectra, smoothing_bins, axis=0, mode="wrap")
    return np.var(spectra / (trend + TINY), axis=0)


def continuous_scores(gains: Floats) -> Floats:
    """The area under each gain once it is scaled to span 0 to 1, which is large for a lasting sound."""
    return _unit_range(gains).sum(axis=0)


def minimum_variance_split(ascending: Floats, weigh_groups: bool) -> int:
    """The size of the lower group, at the cut that makes the two groups' variances least in sum.

    Unweighted, as in the thesis, the sum favours cutting off a few outliers, since a tiny group has almost
    no variance.
    """

    def spread(group: Floats) -> float:
        if len(group) < 2:
            return 0.0
        return float(np.var(group) * len(group) if weigh_groups else np.var(group, ddof=1))

    sizes = range(1, len(ascending) + 1)
    return min(sizes, key=lambda size: spread(ascending[:size]) + spread(ascending[size:]))


def _unit_range(values: Floats) -> Floats:
    """Each column scaled to span 0 to 1. A constant one becomes 0."""
    raised = values - values.min(axis=0)
    tops = raised.max(axis=0)
    return raised / np.where(tops > 0, tops, 1)
