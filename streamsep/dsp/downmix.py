"""The one way from surround to stereo."""

from collections.abc import Sequence

import numpy as np

from streamsep.audio import Floats

_FOLDED_GAIN = 0.5**0.5
# By FFmpeg's names, in WAV's order, for audio that does not say where its speakers are.
_USUAL_SPEAKERS = {
    4: "FL FR BL BR",
    5: "FL FR FC BL BR",
    6: "FL FR FC LFE BL BR",
    7: "FL FR FC LFE BC SL SR",
    8: "FL FR FC LFE BL BR SL SR",
}


def to_stereo(block: Floats, speakers: Sequence[str] | None = None) -> Floats:
    """Fold (channels, samples) down as ITU-R BS.775 does, scaled so as not to clip. Mono and stereo pass.

    Channels whose place is unknown go to both sides, since any of them may hold the voice.
    """
    channels = len(block)
    if channels <= 2:
        return block
    speakers = speakers or _USUAL_SPEAKERS.get(channels, "FL FR" + " FC" * (channels - 2)).split()
    gains = np.array([_left_and_right(speaker) for speaker in speakers], np.float32).T
    return (gains / max(gains.sum(axis=1).max(), 1)) @ block


def _left_and_right(speaker: str) -> tuple[float, float]:
    if speaker.startswith("LFE"):
        return 0, 0
    gain = 1 if speaker in ("FL", "FR") else _FOLDED_GAIN
    if speaker.endswith(("L", "LC")):
        return gain, 0
    return (0, gain) if speaker.endswith(("R", "RC")) else (gain, gain)
