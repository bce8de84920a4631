"""The network's input, made from the cues. Training uses this same code."""

import numpy as np

from streamsep.audio import Floats
from streamsep.dsp.cells import CELLS
from streamsep.dsp.jit import kernel
from streamsep.stream.cues import Cues
from streamsep.stream.online_nmf import vocal_mask
from streamsep.stream.position import turned

CELLS_PER_BAND = 8
BANDS = CELLS // CELLS_PER_BAND
FEATURES = 14
GATED_FEATURES = 5  # the first ones, which also reach the mask directly
PITCH_FEATURES = 2  # the last ones, from which the network finds the pitch

_FLOOR = 1e-3  # 60 dB under the running level


class FeatureMaker:
    """Either family of cues can be withheld, for training and for measuring what it is worth."""

    def __init__(self, use_pitch_cues: bool = True, use_nmf_cues: bool = True) -> None:
        self._pitch_gain, self._nmf_gain = float(use_pitch_cues), float(use_nmf_cues)
        self._last_log_mid = np.full(CELLS, np.log(_FLOOR))

    def make(self, cues: Cues) -> tuple[Floats, Floats]:
        """Features (frames, FEATURES, cells) and the tracked pitch (frames, candidates), all of order 1."""
        features = np.empty((len(cues.comb), FEATURES, CELLS), np.float32)
        side_share = _side_share(cues.heard.mid, cues.heard.side)
        derived = vocal_mask(cues), side_share, _off_position(cues, side_share)
        _fill(features, cues, *derived, self._last_log_mid, self._pitch_gain, self._nmf_gain)
        return features, np.float32(3 * self._pitch_gain) * np.sqrt(cues.pitch_posterior)


def _side_share(mid: Floats, side: Floats) -> Floats:
    return np.divide(side, mid + side + _FLOOR, dtype=np.float32)


def _off_position(cues: Cues, side_share: Floats) -> Floats:
    """How much more of each cell would be side, if the centre did not count as mid too."""
    if not cues.position_radians.any():
        return np.zeros_like(cues.comb)
    radians = cues.position_radians[:, None]
    along, across, _ = turned(cues.as_played, radians)
    return (radians != 0) * (_side_share(along, across) - side_share)


@kernel
def _fill(
    features: Floats,
    cues: Cues,
    mask: Floats,
    side_share: Floats,
    off_position: Floats,
    last_log_mid: np.ndarray,
    pitch_gain: float,
    nmf_gain: float,
) -> None:
    """The factors and offsets only bring each feature to a size of about 1."""
    heard = cues.heard
    for frame in range(len(features)):
        for cell in range(CELLS):
            at = frame, cell
            mid, average = heard.mid[at], cues.average[at]
            log_mid = np.log(mid + _FLOOR)
            values = (
                nmf_gain * (log_mid - np.log(cues.accompaniment[at] + _FLOOR)),
                3 * side_share[at],
                np.float64(heard.steadiness[at]),
                2 * heard.stillness[at] ** 2,
                0.7 * (log_mid - np.log(average + _FLOOR)),
                0.7 * (log_mid - last_log_mid[cell]),
                2 * abs(heard.balance[at]),
                pitch_gain * (2 * cues.comb[at] - 1),
                pitch_gain * nmf_gain * 3 * mask[at],
                0.5 * log_mid + 0.7,
                3 * off_position[at],
                np.float64(heard.glide[at]),
                np.sqrt(max(mid - average, 0.0)),
                np.sqrt(np.float64(mid)),
            )
            for kind in range(FEATURES):
                features[frame, kind, cell] = values[kind]
            last_log_mid[cell] = log_mid
