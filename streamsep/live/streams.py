"""The PortAudio streams of a session: one output, which sets the pace, and the inputs that feed it."""

import atexit
import threading
import time
from collections.abc import Callable
from typing import Any

from streamsep.audio import Floats
from streamsep.errors import DeviceError
from streamsep.live.devices import Device, accepts_rate, driver_noise_hidden, portaudio
from streamsep.live.drift import ClockBridge

_LONGEST_LATENCY_S = 2.0
_SILENT_DEVICE_S = 3.0
_CLOSE_TIMEOUT_S = 2.0


class Stream:
    """One open PortAudio stream, with its counters."""

    def __init__(self, kind: str, name: str, on_block: Callable[..., None], **settings: Any) -> None:
        self.name, self._on_block = name, on_block
        self.blocks = self.xruns = 0
        self._failure: Exception | None = None
        self._checked_blocks, self._checked_s, self._silent_s = 0, time.monotonic(), 0.0
        self._stream = self._attempt(
            lambda: getattr(portaudio(), kind)(dtype="float32", callback=self._callback, **settings)
        )
        reported_s = self._stream.latency if kind == "Stream" else (self._stream.latency,)
        # For a JACK program that declares no latency, PortAudio 19.6 wraps below zero and reports a day.
        sides_s = [float(side_s) if 0 <= side_s < _LONGEST_LATENCY_S else 0.0 for side_s in reported_s]
        self.latency_s, self.output_latency_s = sum(sides_s), sides_s[-1]

    def start(self) -> None:
        self._attempt(self._stream.start)

    def check(self) -> None:
        """Raise DeviceError if the callbacks have stopped. Not every host API reports a lost device."""
        if self._failure is not None:
            raise DeviceError(f"the stream on {self.name} failed: {self._failure!r}") from self._failure
        now_s = time.monotonic()
        # One long gap between checks may mean that this whole process was suspended.
        waited_s = min(now_s - self._checked_s, _SILENT_DEVICE_S / 4)
        self._silent_s = self._silent_s + waited_s if self.blocks == self._checked_blocks else 0.0
        self._checked_blocks, self._checked_s = self.blocks, now_s
        if self._silent_s > _SILENT_DEVICE_S:
            raise DeviceError(
                f"{self.name} stopped responding; reconnect it or restart the sound server, then start again"
            )

    def close(self) -> None:
        """Close, without waiting for ever: PortAudio can hang on a device that has gone."""
        closer = threading.Thread(target=self._stream.close, name="streamsep closer", daemon=True)
        with driver_noise_hidden():
            closer.start()
            closer.join(_CLOSE_TIMEOUT_S)
        if closer.is_alive():
            atexit.unregister(portaudio()._exit_handler)  # it would hang in the same place

    def _callback(self, *arguments: Any) -> None:
        *buffers, _frames, _times, problems = arguments
        # Some drivers report a gap while they prime their buffers, before any sound.
        self.xruns += bool(problems) and self.blocks > 0
        self.blocks += 1
        try:
            self._on_block(*(buffer.T for buffer in buffers))
        except Exception as error:
            self._failure = error
            raise portaudio().CallbackAbort from None

    def _attempt(self, action: Callable[[], Any]) -> Any:
        try:
            with driver_noise_hidden():
                return action()
        except portaudio().PortAudioError as error:
            raise DeviceError(
                f"cannot open {self.name} ({error.args[0]}); close other programs that use it, "
                "or choose another from `streamsep devices`"
            ) from None


class Streams:
    """Calls `render(inputs)` for each output block. `inputs` holds a (channels, block_size) for each name.

    One input on the output's clock shares its stream, and so arrives with no added delay. Any other gets
    a stream of its own, at its own rate, and a ClockBridge.
    """

    def __init__(self, output: Device, sample_rate: int, block_size: int) -> None:
        self._output, self._sample_rate, self._block_size = output, sample_rate, block_size
        self._streams: list[Stream] = []
        self._bridges: dict[str, ClockBridge] = {}
        self._input_latency_s: dict[str, float] = {}
        self._duplex_name: str | None = None

    def open(
        self, inputs: dict[str, tuple[Device, int]], render: Callable[[dict[str, Floats]], Floats]
    ) -> None:
        """`inputs` gives each name a device and a channel count."""
        self._render = render
        # A singer needs the shortest delay; music alone is better served by a spare block.
        self._device_buffer_s = (2 if "mic" in inputs else 3) * self._block_size / self._sample_rate
        for name, (device, channels) in inputs.items():
            in_step = device.shares_clock_with(self._output)
            if self._duplex_name is None and in_step and accepts_rate(device, "input", self._sample_rate):
                self._duplex_name = name
            else:
                self._open_bridged(name, device, channels)
        self._open_output(inputs[self._duplex_name] if self._duplex_name else None)

    def start(self) -> None:
        for stream in self._streams:
            stream.start()

    def check(self) -> None:
        for stream in self._streams:
            stream.check()

    def close(self) -> None:
        for stream in reversed(self._streams):
            stream.close()

    @property
    def xruns(self) -> int:
        dropouts = sum(bridge.dropouts for bridge in self._bridges.values())
        return dropouts + sum(stream.xruns for stream in self._streams)

    @property
    def output_latency_s(self) -> float:
        return self._streams[-1].output_latency_s

    def latency_s(self, name: str) -> float:
        """The devices' delay, from that input if there is one, to the output."""
        if name in self._bridges:
            return self._input_latency_s[name] + self._bridges[name].latency_s + self.output_latency_s
        return self._streams[-1].latency_s if name == self._duplex_name else self.output_latency_s

    def _open_bridged(self, name: str, device: Device, channels: int) -> None:
        in_step = device.shares_clock_with(self._output) and device.sample_rate == self._sample_rate
        # Shorter blocks wait less in the bridge, unless they arrive in step with the output's anyway.
        block_size = self._block_size if in_step else self._block_size // 2
        bridge = ClockBridge(device.sample_rate, self._sample_rate, channels, block_size)
        stream = Stream(
            "InputStream",
            f"input {device.name!r}",
            lambda block: bridge.write(block, time.perf_counter()),
            device=device.number,
            channels=channels,
            samplerate=device.sample_rate,
            blocksize=block_size,
            latency=self._device_buffer_s,
        )
        self._streams.append(stream)
        self._bridges[name], self._input_latency_s[name] = bridge, stream.latency_s

    def _open_output(self, duplex_input: tuple[Device, int] | None) -> None:
        output, channels = self._output, self._output.channels("output")
        kind, name = "OutputStream", f"output {output.name!r}"
        settings: dict[str, Any] = {"device": output.number, "channels": channels}
        if duplex_input:
            device, input_channels = duplex_input
            kind, name = "Stream", f"input {device.name!r} or {name}"
            settings = {"device": (device.number, output.number), "channels": (input_channels, channels)}
        settings |= {"samplerate": self._sample_rate, "blocksize": self._block_size}
        settings["latency"] = self._device_buffer_s
        self._streams.append(Stream(kind, name, self._on_output_block, **settings))

    def _on_output_block(self, *buffers: Floats) -> None:
        now_s = time.perf_counter()
        inputs = {name: bridge.read(self._block_size, now_s) for name, bridge in self._bridges.items()}
        if self._duplex_name:
            inputs[self._duplex_name] = buffers[0]
        buffers[-1][:] = self._render(inputs)
