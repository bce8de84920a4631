"""Runs the signal path between real devices."""

import queue
import threading
from collections import deque
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace

from streamsep.audio import Floats
from streamsep.errors import DeviceError
from streamsep.live.devices import accepts_rate, choose_device, list_devices
from streamsep.live.recorder import Recorder, check_recording_path
from streamsep.live.settings import Controls, Setup
from streamsep.live.signal_path import SignalPath
from streamsep.live.status import Stats, Status
from streamsep.live.streams import Streams

_LOAD_READINGS = 20
_WORKER_TIMEOUT_S = 2.0


class Session:
    """One run, from `start` to `stop`. The constructor chooses the output, and so the rate and channels."""

    def __init__(self, setup: Setup, controls: Controls) -> None:
        if setup.record:
            check_recording_path(setup.record)
        self._setup, self.controls = setup, controls
        self._devices = list_devices()
        self._output = output = choose_device(self._devices, setup.output_device, "output")
        self.sample_rate = round(setup.sample_rate or output.sample_rate)
        self.channels = output.channels("output")
        if self.sample_rate != output.sample_rate and not accepts_rate(output, "output", self.sample_rate):
            raise DeviceError(
                f"output {output.name!r} cannot run at {self.sample_rate} Hz; "
                f"ask for {output.sample_rate} Hz, or leave the rate out"
            )
        self._streams = Streams(output, self.sample_rate, setup.block_size)
        # In place of an input device. The callback asks it for a number of samples, so it must never wait.
        self._read_music: Callable[[int], Floats] | None = None
        self._recorder: Recorder | None = None
        self._keep_working: queue.SimpleQueue[bool] = queue.SimpleQueue()
        self._worker = threading.Thread(target=self._work, name="streamsep worker", daemon=True)
        self._load_readings = deque([(0.0, 0.0)], maxlen=_LOAD_READINGS)
        self._cleanup = ExitStack()

    def start(self) -> None:
        setup, inputs = self._setup, {}
        if self._read_music is None:
            device = choose_device(self._devices, setup.input_device, "input")
            inputs["music"] = (device, device.channels("input"))
        if setup.microphone is not None:
            inputs["mic"] = (choose_device(self._devices, setup.microphone, "input"), 1)
        sources = " + ".join(device.name for device, _ in inputs.values())
        self._route = f"{sources} -> {self._output.name}" if sources else self._output.name

        with ExitStack() as cleanup:
            cleanup.callback(self._close)
            self._streams.open(inputs, self._render)
            # A device with a long buffer asks for its blocks in bursts of that length.
            buffer_s = max(setup.buffer_ms / 1000, self._streams.output_latency_s)
            self._path = SignalPath(setup, self.controls, self.sample_rate, self.channels, buffer_s)
            if setup.record:
                self._recorder = Recorder(setup.record, self._path.output, self.sample_rate, self.channels)
            self._worker.start()
            self._streams.start()
            self._cleanup = cleanup.pop_all()

    def stop(self) -> None:
        self._cleanup.close()

    def keep_going(self) -> bool:
        """Whether there is more to play. Call it often: it raises DeviceError if a device has gone."""
        self._streams.check()
        return True

    @property
    def problems(self) -> tuple[str, ...]:
        """What has failed without stopping the music, a line each."""
        return (self._recorder.problem,) if self._recorder and self._recorder.problem else ()

    @property
    def elapsed_s(self) -> float:
        return self._path.output.end / self.sample_rate

    @property
    def latency_s(self) -> float:
        return self._path.handoff.latency_samples / self.sample_rate + self._streams.latency_s("music")

    def stats(self) -> Stats:
        handoff = self._path.handoff
        return Stats(
            blocks=self._path.output.end // self._setup.block_size,
            xruns=self._streams.xruns,
            late_blocks=handoff.late_blocks,
            failed_blocks=handoff.failed_blocks,
            last_failure=handoff.last_failure,
            latency_ms=round(1000 * self.latency_s, 2),
            load=round(handoff.busy_s / (self.elapsed_s or 1), 4),
            sample_rate=self.sample_rate,
            block_size=self._setup.block_size,
        )

    def status(self) -> Status:
        path, now_s, busy_s = self._path, self.elapsed_s, self._path.handoff.busy_s
        then_s, busy_then_s = self._load_readings[0]
        self._load_readings.append((now_s, busy_s))
        return Status(
            route=self._route,
            elapsed_s=now_s,
            controls=replace(self.controls),
            stats=self.stats(),
            recent_load=(busy_s - busy_then_s) / (now_s - then_s or 1),
            peaks=path.peaks(),
            singer_hz=path.singer_hz(),
            microphone_hz=path.microphone.pitch_hz() if path.microphone else 0.0,
            recording=self._recorder is not None and not self.problems,
            problems=self.problems,
        )

    def _render(self, inputs: dict[str, Floats]) -> Floats:
        music = self._read_music(self._setup.block_size) if self._read_music else inputs["music"]
        block = self._path.render(music, inputs.get("mic"))
        # Woken last, the worker does not compete with this callback for Python's global lock.
        self._keep_working.put(True)
        return block

    def _work(self) -> None:
        while self._keep_working.get():
            self._path.handoff.work()

    def _close(self) -> None:
        self._streams.close()
        self._keep_working.put(False)
        if self._worker.is_alive():
            self._worker.join(_WORKER_TIMEOUT_S)
        if self._recorder:
            self._recorder.close()
