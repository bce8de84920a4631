"""What happens to one block between the devices.

music -+-> [worker: separator > guide vocal > key > chain] -+
       +-> delay, heard when late, failed or bypassed ------+-> limiter -+-> output
microphone -> level > reverb -------------------------------+            +-> recording
"""

from streamsep.audio import Floats, silence_bad_samples
from streamsep.dsp.ramp import Ramp
from streamsep.live.handoff import Handoff
from streamsep.live.limiter import Limiter
from streamsep.live.microphone import Microphone
from streamsep.live.processor import MusicProcessor
from streamsep.live.settings import Controls, Setup
from streamsep.live.tape import Tape, fit_channels

_METER_S = 0.1
_OUTPUT_TAPE_S = 20  # how long a disk may stall under a recording


class SignalPath:
    """Knows no devices or threads: a callback calls `render`, and a worker calls `handoff.work`."""

    def __init__(
        self, setup: Setup, controls: Controls, sample_rate: int, channels: int, buffer_s: float
    ) -> None:
        self._controls, self._sample_rate, self._channels = controls, sample_rate, channels
        self.processor = MusicProcessor(setup, controls, sample_rate, channels)
        self.handoff = Handoff(self.processor, sample_rate, channels, setup.block_size, buffer_s)
        self.microphone = None
        if setup.microphone is not None:
            self.microphone = Microphone(controls, sample_rate, channels, setup.block_size)
        self._playing = Ramp(float(not controls.paused), sample_rate)
        self._limiter = Limiter(sample_rate)
        self.output = Tape(channels, _OUTPUT_TAPE_S * sample_rate)

    def render(self, music: Floats, voice: Floats | None = None) -> Floats:
        """The next (channels, block_size) of output, from mono or stereo music and a mono voice."""
        music = fit_channels(silence_bad_samples(music), self._channels)
        playing = self._playing.advance(float(not self._controls.paused), music.shape[1])
        mix = self.handoff.exchange(playing * music, self._controls.bypass)
        if self.microphone and voice is not None:
            mix += self.microphone.process(voice)
        mix = self._limiter.process(mix)
        self.output.write(mix)
        return mix

    def singer_hz(self) -> float:
        """The original voice's pitch at the moment, and in the key, that is being heard."""
        semitones = 0 if self._controls.bypass else self._controls.key
        return self.processor.pitch_hz(self.handoff.latency_samples) * 2 ** (semitones / 12)

    def peaks(self) -> dict[str, float]:
        tapes = {"music": self.handoff.dry, "voice": self.processor.voice}
        if self.microphone:
            tapes["mic"] = self.microphone.voice
        tapes["output"] = self.output
        return {name: tape.peak(round(_METER_S * self._sample_rate)) for name, tape in tapes.items()}
