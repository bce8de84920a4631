"""A last, small network that corrects each low bin of the voice from the phases around it.

A mask can only turn a bin up or down. Where a partial of the voice shares bins with one of the band, the
neighbouring bins and the frame before tell the two apart, so a complex filter over them does better.
"""

import numpy as np

from streamsep.audio import Floats, Spectra
from streamsep.dsp.cells import SINGLE_BIN_CELLS
from streamsep.dsp.jit import kernel
from streamsep.stream.refiner.layers import Dense, Weights
from streamsep.stream.refiner.weights import POLISHER, part_of

POLISHED_BINS = SINGLE_BIN_CELLS
_REACH_BINS = 2
# A bin's neighbours are the mid bins within reach, itself among them, and then its side.
NEIGHBOURS = 2 * _REACH_BINS + 2
INPUTS = 2 * 3 * NEIGHBOURS  # of this frame and the last: real part, imaginary part and mask
TAPS = NEIGHBOURS + 1  # one for each neighbour into the mid, and one from side to side

_MID, _SIDE = 0, 1
_TINY = np.float32(1e-30)
_FRAMES_AT_ONCE = 16  # so that the arrays stay in the processor's cache


def polisher_inputs(mix: Spectra, masks: Floats) -> tuple[Floats, Spectra]:
    """For every frame but the first: what the layers read, and the neighbours that their taps multiply.

    Both arguments are (mid and side, frames, bins). Training uses this same code. The layers are not
    told a bin's frequency, level or absolute phase, so they can learn no singer or song by heart.
    """
    near = np.empty((mix.shape[1], POLISHED_BINS, NEIGHBOURS), np.complex64)
    near_masks = np.empty(near.shape, np.float32)
    inputs = np.empty((len(near) - 1, POLISHED_BINS, INPUTS), np.float32)
    phases = np.sign(mix)
    _gather(near, near_masks, mix, masks, phases)
    _pair_frames(inputs, near, near_masks, phases)
    return inputs, near[1:]


@kernel
def _gather(near: Spectra, near_masks: Floats, mix: Spectra, masks: Floats, phases: Spectra) -> None:
    for frame in range(len(near)):
        for bin in range(POLISHED_BINS):
            for place in range(NEIGHBOURS - 1):
                mid = _MID, frame, min(max(bin + place - _REACH_BINS, 0), POLISHED_BINS - 1)
                near[frame, bin, place], near_masks[frame, bin, place] = mix[mid], masks[mid]
            # With its angle to the mid doubled, the side is the same when left and right are swapped.
            side = _SIDE, frame, bin
            near[frame, bin, -1] = mix[side] * phases[side] * phases[_MID, frame, bin].conjugate()
            near_masks[frame, bin, -1] = masks[side]


@kernel
def _pair_frames(inputs: Floats, near: Spectra, near_masks: Floats, phases: Spectra) -> None:
    """The neighbours in a frame and in the last, at unit level and the bin's own phase. Then their masks."""
    both = np.empty(2 * NEIGHBOURS, np.complex64)
    for last in range(len(inputs)):
        for bin in range(POLISHED_BINS):
            frame, row, power = last + 1, inputs[last, bin], np.float32(0)
            for place in range(NEIGHBOURS):
                both[place] = near[frame, bin, place]
                # Over one hop, a tone at the centre of an odd bin turns half way round.
                both[NEIGHBOURS + place] = -near[last, bin, place] if bin % 2 else near[last, bin, place]
                row[4 * NEIGHBOURS + place] = 3 * near_masks[frame, bin, place] - 1
                row[5 * NEIGHBOURS + place] = 3 * near_masks[last, bin, place] - 1
            for place in range(len(both)):
                power += both[place].real ** 2 + both[place].imag ** 2
            scale = phases[_MID, frame, bin].conjugate() * (1 / np.sqrt(power / len(both) + _TINY))
            for place in range(len(both)):
                value = both[place] * scale
                row[2 * place], row[2 * place + 1] = value.real, value.imag


class Polisher:
    """Serves one stream. training/polisher.py is its twin in PyTorch."""

    def __init__(self, weights: Weights) -> None:
        self._first = Dense.named(weights, "polisher.first", rectified=True)
        self._second = Dense.named(weights, "polisher.second", rectified=True)
        self._taps = Dense.named(weights, "polisher.taps")
        self._mix = np.zeros((2, 1, POLISHED_BINS), np.complex64)
        self._masks = np.zeros((2, 1, POLISHED_BINS), np.float32)

    @classmethod
    def of(cls, weights: Weights) -> "Polisher | None":
        """None for weights that were trained without one."""
        return cls(weights) if part_of(weights, POLISHER) else None

    def polish(self, mix: Spectra, masks: Floats, voice: Spectra) -> None:
        """Correct `voice`, the masked mix, in place. All are (mid and side, frames, bins)."""
        for start in range(0, mix.shape[1], _FRAMES_AT_ONCE):
            piece = np.s_[:, start : start + _FRAMES_AT_ONCE, :POLISHED_BINS]
            # Each piece begins with the last frame of the one before.
            self._mix = np.concatenate([self._mix[:, -1:], mix[piece]], axis=1)
            self._masks = np.concatenate([self._masks[:, -1:], masks[piece]], axis=1)
            inputs, near = polisher_inputs(self._mix, self._masks)
            taps = self._taps(self._second(self._first(inputs))).view(np.complex64)
            _correct(voice, start, mix, masks, taps, near)


@kernel
def _correct(voice: Spectra, start: int, mix: Spectra, masks: Floats, taps: Spectra, near: Spectra) -> None:
    for step in range(len(taps)):
        for bin in range(POLISHED_BINS):
            mid = np.complex64(0)
            for place in range(NEIGHBOURS):
                mid += taps[step, bin, place] * near[step, bin, place]
            side = taps[step, bin, NEIGHBOURS] * mix[_SIDE, start + step, bin]
            for channel, filtered in enumerate((mid, side)):
                at = channel, start + step, bin
                # What is surely voice, or surely band, is left as it is.
                voice[at] += masks[at] * (1 - masks[at]) * filtered
