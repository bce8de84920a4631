"""Calls the real-time code by hand, so that nothing depends on the scheduler."""

import time
from types import SimpleNamespace

import numpy as np

from benchmarks.live_rig import wait_until
from streamsep.hosts.exchange.library import native


def exchange_block(exchange, music, voice=None):
    """(2, samples) of output. Mono music is on both sides, and a mono voice is one singer."""
    count = music.shape[1]
    frames = np.zeros((3, count, 2), np.float32)
    frames[0] = music.T
    if voice is not None:
        frames[1, :, : len(voice)] = voice.T
    music_at, voice_at, output_at = (part.ctypes.data for part in frames)
    native().exchange_process(exchange, music_at, None if voice is None else voice_at, output_at, count)
    return frames[2].T


class SimulatedStudio:
    """Stands in for the sounddevice module, with devices whose clocks move only in `play`.

    Each device has a latency of one block. `plugged_in` is what PortAudio finds when it next starts.
    """

    PortAudioError = type("PortAudioError", (Exception,), {})
    WasapiSettings = SimpleNamespace
    _ffi = SimpleNamespace(cast=lambda kind, address: address)
    LOW_LATENCY_S = 0.01

    def __init__(studio):
        studio.streams, studio.now_s, studio.block_size = [], 0.0, 512
        studio.plugged_in = [
            ("Speakers", 0, 2, 44100, "Simulated"),
            ("USB microphone", 1, 0, 48000, "Simulated"),
            ("USB interface", 2, 2, 44100, "Simulated"),
        ]
        studio.default = SimpleNamespace(device={"input": 2, "output": 0})
        studio.input_signal = lambda times_s, name: 0 * times_s  # (samples,), or (channels, samples)
        studio._initialized = 0

        class Stream:
            def __init__(self, kind, **settings):
                self.kind, self.settings, self.closed = kind, SimpleNamespace(**settings), False
                self.devices = [studio._devices[number] for number in np.atleast_1d(settings["device"])]
                self.frames, self.block, self.rate = 0, studio.block_size, settings["samplerate"]
                self.latency = (self.block / self.rate,) * 2 if kind == "duplex" else self.block / self.rate
                studio.streams.append(self)

            def start(self):
                self.started_s = studio.now_s

            def close(self):
                self.closed = True
                studio.streams.remove(self)

            @property
            def next_s(self):
                return self.started_s + (self.frames + self.block) / self.rate

        studio._StreamBase = Stream

    def _initialize(self):
        self._initialized, self._devices = 1, list(self.plugged_in)

    def _terminate(self):
        assert not self.streams
        self._initialized = 0

    def query_hostapis(self):
        def first(api, column):
            return next(
                (n for n, device in enumerate(self._devices) if device[4] == api and device[column]), -1
            )

        return [
            {"name": api, "default_input_device": first(api, 1), "default_output_device": first(api, 2)}
            for api in dict.fromkeys(device[4] for device in self._devices)
        ]

    def query_devices(self):
        keys = ("name", "max_input_channels", "max_output_channels", "default_samplerate")
        latencies = dict.fromkeys(
            ("default_low_input_latency", "default_low_output_latency"), self.LOW_LATENCY_S
        )
        apis = [api["name"] for api in self.query_hostapis()]
        return [
            dict(zip(keys, device, strict=True), hostapi=apis.index(api), **latencies)
            for *device, api in self._devices
        ]

    def check_input_settings(self, device, channels, dtype, extra_settings, samplerate):
        if samplerate != self._devices[device][3]:
            raise self.PortAudioError("Invalid sample rate")

    check_output_settings = check_input_settings

    def play(self, session, seconds):
        """Run the callbacks in order of time, as on a machine with time to spare. Returns the output."""
        blocks, end_s = [np.zeros((2, 0), np.float32)], self.now_s + seconds
        while self.now_s < end_s and session.keep_going():
            alive = [stream for stream in self.streams if set(stream.devices) <= set(self.plugged_in)]
            if not alive:
                self.now_s += 0.1
                continue
            stream = min(alive, key=lambda stream: stream.next_s)
            self._wait_for_the_decoder(session)
            self.now_s = stream.next_s
            if (output := self._call_back(stream)) is not None:
                blocks.append(np.broadcast_to(output.T, (2, len(output))))
            exchange = session._path.exchange
            while exchange.wet.end < exchange.dry.end or exchange.reverb.end < exchange.voice.end:
                time.sleep(0.0002)
        return np.concatenate(blocks, axis=1)

    def _call_back(self, stream):
        buffers = (
            np.zeros((stream.block, count), np.float32) for count in np.atleast_1d(stream.settings.channels)
        )
        heard, played = (None if stream.kind == other else next(buffers) for other in ("output", "input"))
        if heard is not None:
            times_s = stream.started_s + (stream.frames + np.arange(stream.block)) / stream.rate
            heard[:] = np.atleast_2d(self.input_signal(times_s, stream.devices[0][0])).T
        addresses = (None if buffer is None else buffer.ctypes.data for buffer in (heard, played))
        native().stream_process(stream.settings.userdata, *addresses, stream.block, False, self.now_s)
        stream.frames += stream.block
        return played

    def _wait_for_the_decoder(self, session):
        if feed := session._feed:
            wait_until(
                lambda: feed.tape.end - max(feed.position, session._deck._origin) > 4 * self.block_size,
                "the decoder",
            )
