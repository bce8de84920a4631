"""The singer's own voice: its reverb and its pitch. Its direct path is in the exchange."""

import numpy as np
from pedalboard import Reverb

from streamsep.audio import Floats
from streamsep.hosts.exchange.exchange import Exchange

_LOWEST_HZ, _HIGHEST_HZ = 65, 1400
PITCH_WINDOW_S = 0.045
_APERIODICITY_LIMIT = 0.2
_QUIETEST_RMS = 0.002
_LONGEST_BLOCK = 8192


class Microphone:
    """Listens to the exchange's voice tape, whose two sides may be two singers."""

    def __init__(self, exchange: Exchange) -> None:
        self._exchange = exchange
        self._reverb = Reverb(room_size=0.6, damping=0.5, wet_level=0.33, dry_level=0.0)
        self._reverberate(np.zeros((2, _LONGEST_BLOCK), np.float32))  # allocates

    def work(self) -> None:
        """Give back the reverb of all that has come in."""
        voice, reverb = self._exchange.voice, self._exchange.reverb
        while count := min(voice.end - reverb.end, _LONGEST_BLOCK):
            singers = voice.read(reverb.end, count)
            reverb.write(self._reverberate(singers + singers[::-1]))

    def pitch_hz(self) -> float:
        """The pitch being sung now by the louder singer, or 0."""
        sample_rate = self._exchange.sample_rate
        singers = self._exchange.voice.latest(round(PITCH_WINDOW_S * sample_rate))
        return solo_pitch_hz(singers[singers.std(axis=1).argmax()], sample_rate)

    def _reverberate(self, block: Floats) -> Floats:
        return self._reverb(block, self._exchange.sample_rate, reset=False)


def solo_pitch_hz(window: Floats, sample_rate: int) -> float:
    """The pitch of one unaccompanied voice by YIN (de Cheveigné and Kawahara, 2002), or 0 if it has none."""
    samples = window.astype(np.float64) - window.mean()
    if np.sqrt(np.mean(samples**2)) < _QUIETEST_RMS:
        return 0.0
    lags = sample_rate // _LOWEST_HZ
    span, size = len(samples) - lags, 1 << len(samples).bit_length()
    products = np.fft.irfft(np.fft.rfft(samples, size) * np.fft.rfft(samples[:span], size).conj())[:lags]
    energy = np.concatenate(([0], np.cumsum(samples**2)))
    difference = energy[span] + energy[span : span + lags] - energy[:lags] - 2 * products
    aperiodicity = difference * np.arange(lags) / np.maximum(np.cumsum(difference), 1e-12)

    candidates = np.arange(sample_rate // _HIGHEST_HZ, lags - 1)
    at_dip = aperiodicity[candidates] <= aperiodicity[candidates + 1]
    periods = candidates[at_dip & (aperiodicity[candidates] < _APERIODICITY_LIMIT)]
    if not len(periods):
        return 0.0
    before, at, after = difference[periods[0] - 1 : periods[0] + 2]
    refinement = np.clip((before - after) / max(2 * (before - 2 * at + after), 1e-12), -1, 1)
    return float(sample_rate / (periods[0] + refinement))
