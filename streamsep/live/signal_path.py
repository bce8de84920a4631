"""What happens to the sound between the devices. The parts in brackets run in Python, on the worker.

music -+-> [separator > guide vocal > key > chain] ----+
       +-> delay, heard when late, failed or bypassed -+-> limiter -+-> output
microphone -> level -+---------------------------------+            +-> recording
                     +-> [reverb] ---------------------+
"""

from collections.abc import Callable

from streamsep.hosts.exchange.exchange import Exchange
from streamsep.hosts.exchange.tape import Tape
from streamsep.live.handoff import Handoff
from streamsep.live.microphone import Microphone
from streamsep.live.processor import LiveSplitter, MusicProcessor, Splitter
from streamsep.live.settings import Controls, Setup

_METER_S = 0.1


class SignalPath:
    """Knows no devices or threads: a callback in C drives `exchange`, and a worker calls `work`.

    `make_splitter` takes the tape that the results go to, and gives what stands in for the live engine.
    """

    def __init__(
        self,
        setup: Setup,
        controls: Controls,
        sample_rate: int,
        channels: int,
        make_splitter: Callable[[Tape], Splitter] | None = None,
    ) -> None:
        self._controls, self._sample_rate = controls, sample_rate
        self.exchange = Exchange(sample_rate, setup.buffer_ms / 1000, setup.block_size)
        if make_splitter:
            splitter = make_splitter(self.exchange.wet)
        else:
            splitter = LiveSplitter(sample_rate, channels, setup.method, controls.strength)
        self._processor = MusicProcessor(splitter, setup, controls, sample_rate, channels)
        self.handoff = Handoff(self.exchange, self._processor, channels, setup.block_size)
        self.microphone = None if setup.microphone is None else Microphone(self.exchange)
        self.work()

    @property
    def latency_samples(self) -> int:
        return self.exchange.counts().latency_samples

    def work(self) -> bool:
        """Pass the controls on, and process a block. Returns False if no music was waiting."""
        controls = self._controls
        self.exchange.control(controls.bypass, controls.paused, controls.microphone_level, controls.reverb)
        if self.microphone:
            self.microphone.work()
        return self.handoff.work()

    def singer_hz(self) -> float:
        """The original voice's pitch at the moment, and in the key, that is being heard."""
        semitones = 0 if self._controls.bypass else self._controls.key
        return self._processor.splitter.pitch_hz(self.latency_samples) * 2 ** (semitones / 12)

    def peaks(self) -> dict[str, float]:
        tapes = {"music": self.exchange.dry, "voice": self._processor.voice}
        if self.microphone:
            tapes["mic"] = self.exchange.voice
        tapes["output"] = self.exchange.output
        return {name: tape.peak(round(_METER_S * self._sample_rate)) for name, tape in tapes.items()}
