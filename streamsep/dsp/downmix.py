"""The one way from surround to stereo."""

import numpy as np

from streamsep.audio import Floats

_FOLDED_GAIN = np.float32(0.5**0.5)
# The left and right share of each channel after the front pair, in WAV's usual order for that count.
_CENTRE, _LEFT, _RIGHT, _SUBWOOFER = (1, 1), (1, 0), (0, 1), (0, 0)
_PLACES = {
    4: [_LEFT, _RIGHT],
    5: [_CENTRE, _LEFT, _RIGHT],
    6: [_CENTRE, _SUBWOOFER, _LEFT, _RIGHT],
    7: [_CENTRE, _SUBWOOFER, _CENTRE, _LEFT, _RIGHT],
    8: [_CENTRE, _SUBWOOFER, _LEFT, _RIGHT, _LEFT, _RIGHT],
}


def to_stereo(block: Floats) -> Floats:
    """Fold (channels, samples) down as ITU-R BS.775 does, scaled so as not to clip. Mono and stereo pass.

    Channels whose place is unknown go to both sides, since any of them may hold the voice.
    """
    channels = len(block)
    if channels <= 2:
        return block
    places = np.array(_PLACES.get(channels, [_CENTRE] * (channels - 2)), np.float32)
    gains = np.hstack([np.eye(2, dtype=np.float32), _FOLDED_GAIN * places.T])
    return (gains / gains.sum(axis=1, keepdims=True)) @ block
