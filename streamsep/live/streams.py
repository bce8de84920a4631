"""The PortAudio streams of a session: one output, which sets the pace, and the inputs that feed it."""

import ctypes
import time
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

from streamsep.errors import DeviceError
from streamsep.hosts.exchange.exchange import Exchange
from streamsep.hosts.exchange.library import Struct, native
from streamsep.live import pulse
from streamsep.live.devices import Device, Direction, accepts_rate
from streamsep.live.feed import Feed
from streamsep.live.inlet import Inlet
from streamsep.live.portaudio import PORTAUDIO, driver_noise_hidden
from streamsep.live.route import Route

_SILENT_DEVICE_S = 3.0
_ANY_BLOCK_SIZE = 0  # with a fixed size, PortAudio may add a block of delay and not report it


class Counts(ctypes.Structure):
    _fields_ = (
        *((name, ctypes.c_int64) for name in ("blocks", "xruns", "block_samples")),
        *((name, ctypes.c_double) for name in ("input_latency_s", "output_latency_s")),
    )


class Stream(Struct):
    """One PortAudio stream, whose callback is plugins/exchange/portaudio.c. Set its sides, then open it."""

    def __init__(self, sample_rate: int) -> None:
        super().__init__(native().stream_size())
        native().stream_init(self, sample_rate)
        self._sample_rate = sample_rate
        self._sides: dict[Direction, tuple[Device, int]] = {}  # with the number of channels
        self._pointed_to: list[Struct | None] = []
        self._stream: Any = None
        self._nominal_latencies_s: dict[Direction, float] = {}

    def set_input(self, device: Device, inlet: Inlet, is_microphone: bool) -> None:
        # A sound server gives a mono microphone on both channels, and mixes two into one by itself.
        channels = 1 if is_microphone and device.is_alias else device.channels("input")
        self._sides["input"] = device, channels
        self._pointed_to.append(inlet)
        native().stream_set_input(self, channels, inlet, is_microphone)

    def set_output(
        self, device: Device, exchange: Exchange, inlets: dict[str, Inlet], feed: Feed | None
    ) -> None:
        self._sides["output"] = device, device.channels("output")
        parts = (exchange, inlets.get("music"), feed, inlets.get("microphone"))
        self._pointed_to += parts
        native().stream_set_output(self, device.channels("output"), *parts)

    def open(self, wanted_latency_s: float) -> None:
        sounddevice, sides = PORTAUDIO.sounddevice, self._sides

        def each(setting: Callable[[Direction, Device, int], Any]) -> Any:
            values = tuple(setting(direction, *side) for direction, side in sides.items())
            return values if len(values) == 2 else values[0]

        with ExitStack() as stack:
            for direction, (device, _) in sides.items():
                stack.enter_context(pulse.aimed(device, direction))
            self._stream = self._attempt(
                lambda: sounddevice._StreamBase(  # the one class that takes a C callback, as rtmixer's does
                    "duplex" if len(sides) == 2 else next(iter(sides)),
                    samplerate=self._sample_rate,
                    blocksize=_ANY_BLOCK_SIZE,
                    dtype="float32",
                    device=each(lambda _, device, __: device.number),
                    channels=each(lambda _, __, channels: channels),
                    latency=each(lambda side, device, _: max(wanted_latency_s, device.low_latency_s(side))),
                    extra_settings=each(lambda _, device, __: device.host_settings()),
                    callback=ctypes.cast(native().portaudio_callback, ctypes.c_void_p).value,
                    userdata=sounddevice._ffi.cast("void *", self.address),
                )
            )
        reported_s = self._stream.latency if len(sides) == 2 else (self._stream.latency,)
        self._nominal_latencies_s = dict(zip(sides, reported_s, strict=True))

    def start(self) -> None:
        self._attempt(self._stream.start)
        self._checked_blocks, self._checked_s, self._silent_s = 0, time.monotonic(), 0.0

    def counts(self) -> Counts:
        counts = Counts()
        native().stream_count(self, ctypes.byref(counts))
        return counts

    def latency_s(self, direction: Direction) -> float:
        (device, _), counts = self._sides[direction], self.counts()
        if device.is_jack:  # PortAudio takes a block off the port's latency, even where that wraps below zero
            return device.low_latency_s(direction)
        if device.host_api == "ALSA" and counts.blocks:  # the nominal figure is the whole buffer, full or not
            return getattr(counts, f"{direction}_latency_s")
        return self._nominal_latencies_s.get(direction, 0.0)

    def check(self) -> None:
        """Raise DeviceError if the callbacks have stopped. Not every host API reports a lost device."""
        now_s, blocks = time.monotonic(), self.counts().blocks
        # One long gap between checks may mean that this whole process was suspended.
        waited_s = min(now_s - self._checked_s, _SILENT_DEVICE_S / 4)
        self._silent_s = self._silent_s + waited_s if blocks == self._checked_blocks else 0.0
        self._checked_blocks, self._checked_s = blocks, now_s
        if self._silent_s > _SILENT_DEVICE_S or self._has_lost_jack:
            raise DeviceError(f"{self._name} stopped responding; reconnect it, or restart the sound server")

    def close(self) -> None:
        if self._stream:
            PORTAUDIO.close_stream(self._stream, self, is_dead=self._has_lost_jack)
            self._stream = None

    @property
    def is_on_jack(self) -> bool:
        return any(device.is_jack for device, _ in self._sides.values())

    @property
    def _has_lost_jack(self) -> bool:
        return self.is_on_jack and PORTAUDIO.jack is not None and PORTAUDIO.jack.server_has_gone

    @property
    def _name(self) -> str:
        return " or ".join(f"{direction} {device.name!r}" for direction, (device, _) in self._sides.items())

    def _attempt(self, action: Callable[[], Any]) -> Any:
        try:
            with driver_noise_hidden():
                return action()
        except PORTAUDIO.sounddevice.PortAudioError as error:
            raise DeviceError(
                f"cannot open {self._name} ({error.args[0]}); close other programs that use it, "
                "or choose another from `streamsep devices`"
            ) from None


class Streams:
    """Drives `exchange` from the route's output, with music from its input, or else from `feed`.

    One input on the output's clock shares its stream, and the microphone comes first. Any other input gets a
    stream of its own, at its own rate.
    """

    def __init__(self, route: Route, exchange: Exchange, feed: Feed | None, block_size: int) -> None:
        self._route, rate = route, exchange.sample_rate
        # A singer needs the shortest delay; music alone is better served by a spare block.
        self._wanted_latency_s = (2 if route.microphone else 3) * block_size / rate
        self._output = Stream(rate)
        self._inputs: dict[str, Stream] = {}
        self._inlets: dict[str, Inlet] = {}
        for role, device in reversed(route.inputs.items()):
            on_one_clock = device.shares_clock_with(route.output) and accepts_rate(device, "input", rate)
            is_duplex = on_one_clock and self._output not in self._inputs.values()
            # JACK calls its streams from one thread, in the order that they were opened.
            in_step = is_duplex or (on_one_clock and device.is_jack)
            self._inlets[role] = Inlet(rate if in_step else device.sample_rate, rate, in_step)
            self._inputs[role] = self._output if is_duplex else Stream(device.sample_rate)
            self._inputs[role].set_input(device, self._inlets[role], role == "microphone")
        self._output.set_output(route.output, exchange, self._inlets, feed)
        self._streams = [
            *(stream for stream in self._inputs.values() if stream is not self._output),
            self._output,
        ]

    def open(self) -> None:
        self._jack_programs = self._identify_jack_programs()
        for stream in self._streams:
            stream.open(self._wanted_latency_s)

    def start(self) -> None:
        for stream in self._streams:
            stream.start()

    def check(self) -> None:
        for stream in self._streams:
            stream.check()

    def close(self) -> None:
        for stream in reversed(self._streams):
            stream.close()

    def a_program_has_returned(self) -> bool:
        """JACK plays on when a program quits, and does not connect it again when it is back."""
        programs = self._identify_jack_programs()
        return all(programs) and programs != self._jack_programs

    def counts(self) -> Counts:
        """The output's blocks, and every gap."""
        counts = self._output.counts()
        for stream in self._streams[:-1]:
            if not (stream.is_on_jack and self._output.is_on_jack):  # JACK tells every stream of every gap
                counts.xruns += stream.counts().xruns
        counts.xruns += sum(inlet.dropouts for inlet in self._inlets.values())
        return counts

    def latency_s(self, role: str) -> float:
        """The devices' delay, from that input if there is one, to the output."""
        output_s = self._output.latency_s("output")
        if role not in self._inputs:
            return output_s
        return self._inputs[role].latency_s("input") + self._inlets[role].latency_s + output_s

    def _identify_jack_programs(self) -> list[tuple[bytes, ...]]:
        jack = PORTAUDIO.jack
        return [jack.identity(device.name) for device in self._route if jack and device and device.is_jack]
