"""What `strength` does: it moves more of each doubtful bin from the accompaniment to the voice.

If voice left in costs 1 + w times as much as any other error, the best gain for the accompaniment is the
faithful one over 1 + w * q, where q is the voice's expected share of the bin's power.
"""

import numpy as np

from streamsep.audio import Spectra
from streamsep.dsp.cells import CELL_EDGES, HOP_S, LOWEST_VOICE_CELL
from streamsep.dsp.jit import kernel

_COST_PER_STRENGTH = 1.3
# q is the mask to this power. Below 1, because a small mask is often a voice that was nearly missed.
_DOUBT_EXPONENT = np.float32(0.7)
# The cost fades out as the voice's share of the whole frame falls below this, which spares instrumentals.
_SUNG_SHARE = 0.1
_RELEASE = np.exp(-HOP_S / 0.33)
_GLIDE_PER_FRAME = HOP_S / 0.03
_HEARD_BINS = int(CELL_EDGES[-1])


class Suppressor:
    """Works on the engine's frames. `strength` may be changed between calls, and glides."""

    def __init__(self, strength: float) -> None:
        self.strength = self._strength_now = strength
        self._sung_share = 0.0

    def strengthen(self, mix: Spectra, vocals: Spectra) -> None:
        """Add to `vocals` in place. Both are (channels, frames, bins)."""
        for frame in range(mix.shape[1]):
            step = self.strength - self._strength_now
            self._strength_now += min(max(step, -_GLIDE_PER_FRAME), _GLIDE_PER_FRAME)
            if self._strength_now <= 1:
                continue
            # Slices would differ in layout with the number of frames, and each layout is compiled anew.
            masks, sung_share = _voice_shares(mix, vocals, frame)
            self._sung_share = max(sung_share, _RELEASE * self._sung_share)
            presence = self._sung_share / (self._sung_share + _SUNG_SHARE)
            cost = _COST_PER_STRENGTH * (self._strength_now - 1) * presence
            _take_more(mix, vocals, frame, masks, cost)


@kernel
def _take_more(mix: Spectra, vocals: Spectra, frame: int, masks: np.ndarray, cost: float) -> None:
    for k in range(len(masks)):
        odds = cost * masks[k] ** _DOUBT_EXPONENT
        for channel in range(len(mix)):
            at = channel, frame, k
            vocals[at] += odds / (1 + odds) * (mix[at] - vocals[at])


@kernel
def _voice_shares(mix: Spectra, vocals: Spectra, frame: int) -> tuple[np.ndarray, float]:
    """The mask that takes each bin of one frame to its voice, and that voice's share of the frame's power."""
    masks = np.empty(mix.shape[2], np.float32)
    sung, total = 0.0, 1e-30
    for k in range(len(masks)):
        shared, power = 0.0, 1e-30
        for channel in range(len(mix)):
            whole, voice = complex(mix[channel, frame, k]), complex(vocals[channel, frame, k])
            shared += (voice * whole.conjugate()).real
            power += whole.real**2 + whole.imag**2
        masks[k] = mask = min(max(shared / power, 0.0), 1.0)
        if LOWEST_VOICE_CELL <= k < _HEARD_BINS:
            sung += mask**2 * power
            total += power
    return masks, sung / total
