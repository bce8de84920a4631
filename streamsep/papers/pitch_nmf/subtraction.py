"""`pitch-nmf`: learn the accompaniment between the voice's partials, and subtract it from under them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from streamsep.audio import Floats
from streamsep.dsp.nmf import factorise
from streamsep.offline.settings import count, switch
from streamsep.papers.pitch_nmf import binary_mask


@dataclass(frozen=True, kw_only=True)
class Settings(binary_mask.Settings):
    components: int = count(20, 1, 256, "NMF components of the accompaniment")
    iterations: int = count(30, 1, 2000, "NMF updates")
    seed: int = count(0, 0, 2**31, "seed of the NMF's random start")
    final_mask: bool = switch(True, "after the subtraction, keep only the bands around the partials")


def vocals(
    blocks: Iterable[Floats], sample_rate: float, channels: int, settings: Settings
) -> Iterator[Floats]:
    subtract = partial(subtract_accompaniment, settings=settings)
    return binary_mask.masked_vocals(blocks, sample_rate, channels, settings, subtract)


def subtract_accompaniment(magnitudes: Floats, mask: Floats, settings: Settings) -> Floats:
    """The voice's magnitudes (equation 12), given those of the mix and a `mask` that is 1 on its partials."""
    gains, bases = factorise(magnitudes, settings.components, settings.iterations, 1 - mask, settings.seed)
    excess = np.maximum(magnitudes - gains @ bases, 0)
    return excess * mask if settings.final_mask else excess
