"""The way from samples to the spectra that the models analyse, and from their masks back to samples."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy import fft

from streamsep.audio import Floats, Spectra
from streamsep.dsp.alignment import ChannelAligner
from streamsep.dsp.cells import BIN_HZ, cell_of_bins, engine_framing
from streamsep.dsp.observation import mid_and_side
from streamsep.dsp.queue import SampleQueue
from streamsep.dsp.stft import RollingIstft, RollingStft
from streamsep.dsp.suppression import Suppressor
from streamsep.stream.online_nmf import Estimate
from streamsep.stream.position import rotated
from streamsep.stream.refiner.polisher import Polisher


class Frames(NamedTuple):
    spectra: Spectra  # (mid and side, frames, bins), of the aligned channels
    turns: Spectra | None  # (left and right, frames, bins): what aligned them, if they were not


class FrameCodec:
    """Mono or stereo samples to frames, and frames to the samples of their voice."""

    def __init__(
        self,
        sample_rate: float,
        channels: int,
        strength: float = 1.0,
        polisher: Polisher | None = None,
        stretch: float = 1.0,
    ) -> None:
        """The window is `stretch` times as long as the engine's."""
        self.suppressor = Suppressor(strength)
        self.framing = engine_framing(stretch * sample_rate)
        # The stretch scales every frequency that the models see, as does rounding the hop for the FFT.
        self.pitch_correction = sample_rate / self.framing.window_samples / BIN_HZ
        self._channels, self._polisher = channels, polisher
        self._analysis = RollingStft(self.framing, channels)
        self._aligner = ChannelAligner()
        self._synthesis = RollingIstft(self.framing, channels)
        self._cell_of_bin = cell_of_bins(self.framing.bins)
        offset_spectrum = fft.rfft(self.framing.analysis_window)
        self._offset_spectrum = offset_spectrum / offset_spectrum[0]

    def analyse(self, block: Floats) -> Frames | None:
        """The frames that `block` completes, if any."""
        spectra = self._analysis.push(block)
        return self._frames(spectra) if spectra.size else None

    def analyse_all(self, blocks: Iterable[Floats], least_frames: int, most_frames: int) -> Iterator[Frames]:
        """Every frame that touches a recording, in chunks of which only the last may be too short."""
        hop_samples = self.framing.hop_samples
        ending = np.zeros((self._channels, self.framing.window_samples - 1), np.float32)
        waiting = SampleQueue(self._channels)
        for block in chain(blocks, [ending]):
            waiting.push(block)
            while (frames := len(waiting) // hop_samples) >= (1 if block is ending else least_frames):
                samples = waiting.pop(min(frames, most_frames) * hop_samples)
                yield self._frames(self._analysis.push(samples))

    def synthesise(self, frames: Frames, estimate: Estimate) -> Floats:
        """The next samples of the voice that `estimate` finds in `frames`."""
        facing = rotated(frames.spectra, estimate.position_radians)
        masks = estimate.masks.take(self._cell_of_bin, axis=2)
        voice = facing * masks
        if self._polisher:
            self._polisher.polish(facing, masks, voice)
        self.suppressor.strengthen(facing, voice)
        mid, side = rotated(voice, -estimate.position_radians)
        spectra = mid[None] if self._channels == 1 else np.array([mid + side, mid - side])
        return self._synthesis.push(spectra if frames.turns is None else spectra * frames.turns.conj())

    def _frames(self, spectra: Spectra) -> Frames:
        # A DC offset leaks through the window into the voice's cells, so it is taken out whole.
        spectra -= spectra[:, :, :1] * self._offset_spectrum
        turns = self._aligner.turns(spectra) if self._channels == 2 else None
        return Frames(np.array(mid_and_side(spectra if turns is None else spectra * turns)), turns)
