"""`strength` for the methods that give samples and not masks."""

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from streamsep.audio import Floats, Stems
from streamsep.dsp.cells import engine_framing
from streamsep.dsp.queue import SampleQueue
from streamsep.dsp.stft import RollingIstft, RollingStft
from streamsep.dsp.suppression import Suppressor


def strengthened(
    stems: Iterable[Stems], sample_rate: float, channels: int, strength: float
) -> Iterator[Stems]:
    """The same stream, aligned and as long, with more of it in the vocals."""
    framing, suppressor = engine_framing(sample_rate), Suppressor(strength)
    analysis, synthesis = RollingStft(framing, 2 * channels), RollingIstft(framing, channels)
    waiting_mix = SampleQueue(channels)

    def mix_and_vocals() -> Iterator[Floats]:
        for vocals, accompaniment in stems:
            mix = vocals + accompaniment
            waiting_mix.push(mix)
            yield np.vstack([mix, vocals])

    ending = np.zeros((2 * channels, framing.window_samples - 1), np.float32)
    for block in chain(mix_and_vocals(), [ending]):
        mix_spectra, vocal_spectra = np.split(analysis.push(block), 2)
        suppressor.strengthen(mix_spectra, vocal_spectra)
        vocals = synthesis.push(vocal_spectra)[:, : len(waiting_mix)]
        if vocals.size:
            yield Stems(vocals, waiting_mix.pop(vocals.shape[1]) - vocals)
