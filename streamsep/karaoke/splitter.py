"""Stands where the live engine does, for a song whose voice has been found ahead."""

import numpy as np

from streamsep.audio import Floats, Stems
from streamsep.dsp.cells import engine_framing
from streamsep.dsp.queue import SampleQueue
from streamsep.dsp.stft import RollingIstft, RollingStft
from streamsep.dsp.suppression import Suppressor
from streamsep.hosts.exchange.tape import Tape
from streamsep.karaoke.player import Player
from streamsep.strength import MAX_STRENGTH


class SongSplitter:
    """Only the strength is left to apply: here, and not ahead, so that its fader answers at once.

    The end of the exchange's `wet` tape tells which samples of the session are being processed.
    """

    def __init__(self, player: Player, channels: int, strength: float, wet: Tape) -> None:
        self._player, self._wet, self._channels = player, wet, channels
        framing = engine_framing(player.sample_rate)
        self.latency_samples = framing.window_samples - 1
        self._analysis, self._synthesis = RollingStft(framing, 2 * channels), RollingIstft(framing, channels)
        self._delayed_mix = SampleQueue(channels, self.latency_samples)
        self._delayed_vocals = SampleQueue(channels, self.latency_samples)
        self._suppressor = Suppressor(strength)
        # This loads or compiles the kernels, so that no block has to.
        Suppressor(MAX_STRENGTH).strengthen(*np.zeros((2, channels, 1, framing.bins), np.complex64))

    def split(self, block: Floats, strength: float) -> Stems:
        # `block` has had the exchange's own fade after a pause, so it would not match the voice.
        samples = block.shape[1]
        mix, vocals, _ = self._player.played(self._wet.end, samples)
        if self._channels == 1:
            mix, vocals = mix.mean(axis=0, keepdims=True), vocals.mean(axis=0, keepdims=True)
        self._delayed_mix.push(mix)
        spectra = self._analysis.push(np.vstack([mix, vocals]))
        if spectra.size:
            mix_spectra, vocal_spectra = spectra[: self._channels], spectra[self._channels :]
            self._suppressor.strength = strength
            self._suppressor.strengthen(mix_spectra, vocal_spectra)
            self._delayed_vocals.push(self._synthesis.push(vocal_spectra))
        vocals = self._delayed_vocals.pop(samples)
        return Stems(vocals, self._delayed_mix.pop(samples) - vocals)

    def pitch_hz(self, samples_ago: int) -> float:
        return float(self._player.played(self._wet.end - samples_ago, 1).pitch_hz[0, 0])
