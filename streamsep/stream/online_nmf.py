"""The `online-nmf` method: a soft mask made directly from the cues, with no trained weights."""

from typing import NamedTuple, Protocol

import numpy as np

from streamsep.audio import Floats
from streamsep.dsp.cells import CELL_HZ, CELLS
from streamsep.dsp.jit import kernel
from streamsep.stream.cues import Cues

# Little of a voice lies below 135 Hz, and much of the bass and the kick drum does.
_VOICE_BAND = CELL_HZ**4 / (CELL_HZ**4 + 135.0**4) / (1 + (CELL_HZ / 16_000) ** 2)


class Estimate(NamedTuple):
    """What a streaming method makes of some frames."""

    masks: Floats  # (mid and side, frames, cells): the voice's share
    pitch_posterior: Floats  # (frames, candidates)
    activity: Floats  # (frames,): the probability of a voice


class Estimator(Protocol):
    def estimate(self, cues: Cues) -> Estimate: ...


class OnlineNmf:
    def estimate(self, cues: Cues) -> Estimate:
        mask = vocal_mask(cues)
        return Estimate(np.array([mask, mask]), cues.pitch_posterior, cues.activity)


def vocal_mask(cues: Cues) -> Floats:
    """(frames, cells): high where a voice is active, has a partial, and stands above the accompaniment."""
    heard = cues.heard
    return _mask(
        heard.mid, heard.side, heard.stillness, cues.accompaniment, cues.average, cues.comb, cues.activity
    )


@kernel
def _mask(
    mid: Floats,
    side: Floats,
    stillness: Floats,
    model: Floats,
    average: Floats,
    comb: Floats,
    activity: Floats,
) -> Floats:
    mask = np.empty(mid.shape, np.float32)
    for frame in range(len(mid)):
        for cell in range(CELLS):
            at = frame, cell
            backing = 1.2 * model[at] + 0.42 * average[at] + 0.12 * side[at]
            unexplained = mid[at] ** 2 / (mid[at] ** 2 + backing**2 + 1e-12)
            # Breath, consonants and reverberation lie between the partials, so the comb only halves the mask.
            voice_like = (1 + comb[at]) * (1 - 0.15 * stillness[at]) * _VOICE_BAND[cell]
            mask[at] = min(0.72 * activity[frame] * voice_like * unexplained, 1.0)
    return mask
