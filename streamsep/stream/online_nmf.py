"""The `online-nmf` method: a soft mask made directly from the cues, with no trained weights."""

from typing import NamedTuple, Protocol

import numpy as np

from streamsep.audio import Floats
from streamsep.dsp.cells import CELL_HZ, CELLS
from streamsep.dsp.jit import kernel
from streamsep.pitch.tracking import frequency_hz
from streamsep.pitch.voicing import SUNG_ABOVE
from streamsep.stream.cues import Cues

# Little of a voice lies below 135 Hz, and much of the bass and the kick drum does.
_VOICE_BAND = CELL_HZ**4 / (CELL_HZ**4 + 135.0**4) / (1 + (CELL_HZ / 16_000) ** 2)
# How much of each cue is taken for backing.
_MODEL_SHARE = 1.2
_AVERAGE_SHARE = 0.42
_SIDE_SHARE = 0.12
_STILLNESS_DISCOUNT = 0.15
_MASK_GAIN = 0.72


class Estimate(NamedTuple):
    """What a streaming method makes of some frames."""

    masks: Floats  # (mid and side, frames, cells): the voice's share, facing its position
    position_radians: Floats  # (frames,)
    pitch_posterior: Floats  # (frames, candidates)
    activity: Floats  # (frames,): the probability of a voice
    pitch_log_likelihood: Floats  # (frames, candidates): before any tracking, to decode a whole song from

    def pitch_hz(self, frame: int) -> float:
        """The likeliest pitch, before the codec's correction; 0 if nobody sings."""
        posterior = self.pitch_posterior[frame]
        return frequency_hz(posterior, int(posterior.argmax())) if self.activity[frame] > SUNG_ABOVE else 0.0


class Estimator(Protocol):
    def estimate(self, cues: Cues) -> Estimate: ...


class OnlineNmf:
    def estimate(self, cues: Cues) -> Estimate:
        mask = vocal_mask(cues)
        return Estimate(
            np.array([mask, mask]),
            cues.position_radians,
            cues.pitch_posterior,
            cues.activity,
            cues.pitch_log_likelihood,
        )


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
            backing = _MODEL_SHARE * model[at] + _AVERAGE_SHARE * average[at] + _SIDE_SHARE * side[at]
            unexplained = mid[at] ** 2 / (mid[at] ** 2 + backing**2 + 1e-12)
            # Breath, consonants and reverberation lie between the partials, so the comb only halves the mask.
            voice_like = (1 + comb[at]) * (1 - _STILLNESS_DISCOUNT * stillness[at]) * _VOICE_BAND[cell]
            mask[at] = min(_MASK_GAIN * activity[frame] * voice_like * unexplained, 1.0)
    return mask
