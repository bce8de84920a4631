"""Where the singer stands between the speakers, so that one at the side is heard as one in the centre is."""

import math

import numpy as np

from streamsep.audio import Floats, Spectra
from streamsep.dsp.cells import HOP_S, LOWEST_VOICE_CELL, SINGLE_BIN_CELLS
from streamsep.dsp.jit import kernel
from streamsep.dsp.observation import Observation

_RATE = HOP_S / 2.0
# Instruments under the melody pull the estimate about, so anything near the centre counts as the centre.
_CENTRED_WITHIN_RADIANS = math.radians(12)
_TRUSTED_FROM_RADIANS = math.radians(24)
_EVIDENCE_FOR_CENTRE = 0.01


class VoicePosition:
    """An angle in the plane of mid and side: 0 is the centre, and 45 degrees is hard left."""

    def __init__(self) -> None:
        self.radians = 0.0
        # A direction and its opposite are the same position, so directions are averaged at twice their angle.
        self._doubled = 0j

    def follow(self, heard: Observation, voice_share: Floats, activity: float) -> None:
        """Learn from one frame, in whose cells the melody has that share."""
        doubled = _doubled_direction(heard.mid, heard.side, heard.balance, voice_share)
        self._doubled += _RATE * activity * (doubled - self._doubled)
        angle = math.atan2(self._doubled.imag, max(self._doubled.real, 0) + _EVIDENCE_FOR_CENTRE) / 2
        trust = (abs(angle) - _CENTRED_WITHIN_RADIANS) / (_TRUSTED_FROM_RADIANS - _CENTRED_WITHIN_RADIANS)
        self.radians = angle * min(max(trust, 0), 1)

    def faced(self, heard: Observation) -> Observation:
        """The frame with sound from the singer's position as mid. The centre stays mid too, in case."""
        if self.radians == 0:
            return heard
        along, across, balance = turned(heard, np.float32(self.radians))
        nearer = across < heard.side
        return heard._replace(
            mid=np.maximum(heard.mid, along),
            side=np.minimum(heard.side, across),
            balance=np.where(nearer, balance, heard.balance),
        )


def turned(heard: Observation, radians: Floats | np.float32) -> tuple[Floats, Floats, Floats]:
    """The mid, side and balance of a listener who faces that way."""
    mid_power, side_power = heard.mid**2, heard.side**2
    total = mid_power + side_power
    difference, cross = mid_power - side_power, heard.balance * total
    cosine, sine = np.cos(2 * radians), np.sin(2 * radians)
    lead = difference * cosine + cross * sine
    along, across = (np.sqrt(np.maximum(power / 2, 0)) for power in (total + lead, total - lead))
    return along, across, (cross * cosine - difference * sine) / (total + np.float32(1e-20))


def rotated(spectra: Spectra, radians: Floats) -> Spectra:
    """(mid and side, frames, bins) as (along and across) each frame's direction."""
    if not radians.any():
        return spectra
    cosine, sine = np.cos(radians)[:, None], np.sin(radians)[:, None]
    mid, side = spectra
    return np.array([cosine * mid + sine * side, cosine * side - sine * mid])


@kernel
def _doubled_direction(mid: Floats, side: Floats, balance: Floats, voice_share: Floats) -> complex:
    difference = cross = 0.0
    total = 1e-6
    for cell in range(LOWEST_VOICE_CELL, SINGLE_BIN_CELLS):
        mid_power, side_power = mid[cell] ** 2, side[cell] ** 2
        weight = voice_share[cell] ** 2 / np.sqrt(mid_power + side_power + 1e-12)
        difference += weight * (mid_power - side_power)
        cross += weight * (mid_power + side_power) * balance[cell]
        total += weight * (mid_power + side_power)
    return complex(difference / total, cross / total)
