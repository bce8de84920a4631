"""The singer's own voice: level, reverb and pitch."""

import numpy as np
from pedalboard import Reverb

from streamsep.audio import Floats, silence_bad_samples
from streamsep.dsp.ramp import Ramp
from streamsep.live.settings import Controls
from streamsep.live.tape import Tape, fit_channels

_LOWEST_HZ, _HIGHEST_HZ = 65, 1400
_PITCH_WINDOW_S = 0.045
_APERIODICITY_LIMIT = 0.2
_QUIETEST_RMS = 0.002


class Microphone:
    """Runs inside the device's callback and delays nothing."""

    def __init__(self, controls: Controls, sample_rate: int, channels: int, block_size: int) -> None:
        self._controls, self._sample_rate, self._channels = controls, sample_rate, channels
        self._level = Ramp(controls.microphone_level, sample_rate)
        self._reverb_level = Ramp(controls.reverb, sample_rate)
        self._reverb = Reverb(room_size=0.6, damping=0.5, wet_level=0.33, dry_level=0.0)
        self._reverb(np.zeros((channels, block_size), np.float32), sample_rate, reset=False)  # allocates
        self.voice = Tape(1, sample_rate + block_size)

    def process(self, block: Floats) -> Floats:
        """Mono (1, samples) in, (channels, samples) out."""
        count = block.shape[1]
        voice = silence_bad_samples(block) * self._level.advance(self._controls.microphone_level, count)
        self.voice.write(voice)
        direct = fit_channels(voice, self._channels)
        reverberation = self._reverb(direct, self._sample_rate, reset=False)
        return direct + self._reverb_level.advance(self._controls.reverb, count) * reverberation

    def pitch_hz(self) -> float:
        """The pitch being sung now, or 0. Too slow for the callback."""
        window = self.voice.latest(round(_PITCH_WINDOW_S * self._sample_rate))[0]
        return solo_pitch_hz(window, self._sample_rate)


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
