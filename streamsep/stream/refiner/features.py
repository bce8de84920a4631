"""The network's input, made from the cues. Training uses this same code."""

import numpy as np

from streamsep.audio import Floats
from streamsep.dsp.cells import CELLS
from streamsep.stream.cues import Cues
from streamsep.stream.online_nmf import vocal_mask
from streamsep.stream.position import turned

CELLS_PER_BAND = 8
BANDS = CELLS // CELLS_PER_BAND
FEATURES = 14
GATED_FEATURES = 5  # the first ones, which also reach the mask directly
PITCH_FEATURES = 2  # the last ones, from which the network finds the pitch

_FLOOR = np.float32(1e-3)  # 60 dB under the running level


class FeatureMaker:
    """Either family of cues can be withheld, for training and for measuring what it is worth."""

    def __init__(self, use_pitch_cues: bool = True, use_nmf_cues: bool = True) -> None:
        self._pitch_gain = np.float32(use_pitch_cues)
        self._nmf_gain = np.float32(use_nmf_cues)
        self._last_log_mid = np.full((1, CELLS), np.log(_FLOOR))

    def make(self, cues: Cues) -> tuple[Floats, Floats]:
        """Features (frames, FEATURES, cells) and the tracked pitch (frames, candidates), all of order 1.

        The factors and offsets here only bring each to that size.
        """
        heard = cues.heard
        log_mid = np.log(heard.mid + _FLOOR)
        change = log_mid - np.concatenate([self._last_log_mid, log_mid[:-1]])
        self._last_log_mid = log_mid[-1:]
        side_share = _side_share(heard.mid, heard.side)
        off_position = np.zeros_like(side_share)
        if cues.position_radians.any():
            along, across, _ = turned(cues.as_played, cues.position_radians[:, None])
            off_position = (cues.position_radians[:, None] != 0) * (_side_share(along, across) - side_share)
        features = [
            self._nmf_gain * (log_mid - np.log(cues.accompaniment + _FLOOR)),
            side_share,
            heard.steadiness,
            2 * heard.stillness**2,
            0.7 * (log_mid - np.log(cues.average + _FLOOR)),
            0.7 * change,
            2 * np.abs(heard.balance),
            self._pitch_gain * (2 * cues.comb - 1),
            self._pitch_gain * self._nmf_gain * 3 * vocal_mask(cues),
            0.5 * log_mid + 0.7,
            off_position,
            heard.glide,
            np.sqrt(np.maximum(heard.mid - cues.average, 0)),
            np.sqrt(heard.mid),
        ]
        return np.array(features).swapaxes(0, 1), self._pitch_gain * 3 * np.sqrt(cues.pitch_posterior)


def _side_share(mid: Floats, side: Floats) -> Floats:
    return np.float32(3) * side / (mid + side + _FLOOR)
