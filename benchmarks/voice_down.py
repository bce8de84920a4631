"""How much quieter the singer is in a karaoke track."""

import numpy as np

from streamsep.audio import Floats
from streamsep.dsp.stft import Framing, stft

_FRAMING = Framing(2048, 1024, "hann")


def voice_down_db(vocals: Floats, mix: Floats, karaoke: Floats) -> float:
    """What the true `vocals` lose under the gains that took each bin of `mix` to `karaoke`."""
    voice, before, after = (stft(audio, _FRAMING) for audio in (vocals, mix, karaoke))
    gains = np.clip((after * before.conj()).real / (np.abs(before) ** 2 + 1e-12), 0, 1)
    power = np.abs(voice) ** 2
    return float(10 * np.log10(power.sum() / (power * gains**2).sum()))
