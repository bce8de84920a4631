"""Runs the signal path between real devices."""

import time
from collections import deque
from contextlib import ExitStack, suppress
from dataclasses import replace

from streamsep.errors import DeviceError
from streamsep.live.devices import accepts_rate, list_devices
from streamsep.live.feed import Feed
from streamsep.live.portaudio import PORTAUDIO
from streamsep.live.recorder import Recorder, check_recording_path
from streamsep.live.route import Route, choose_route
from streamsep.live.settings import Controls, Setup
from streamsep.live.signal_path import SignalPath
from streamsep.live.status import Stats, Status
from streamsep.live.streams import Streams
from streamsep.live.worker import working

_LOAD_READINGS = 20
_CHECK_EVERY_S = 0.2
_RECONNECT_EVERY_S = 1.0


class Session:
    """One run, from `start` to `stop`. The constructor chooses the devices, and so the rate and channels.

    The signal path and the recording outlast the streams, which are opened again when a lost device returns.
    """

    def __init__(self, setup: Setup, controls: Controls) -> None:
        if setup.record:
            check_recording_path(setup.record)
        self._setup, self.controls = setup, controls
        self.notes: dict[str, None] = {}  # an ordered set of lines that the user should see
        self.lost: str | None = None  # why nothing plays
        with PORTAUDIO.lock:
            self._route = self._choose_route()
            self.sample_rate = round(setup.sample_rate or self._route.output.sample_rate)
            self._check_route()
        self.channels = self._route.output.channels("output")
        self._feed: Feed | None = None  # in place of an input device
        self._streams: Streams | None = None
        self._earlier_blocks = self._earlier_xruns = 0  # of streams that were lost
        self._next_check_s = 0.0
        self._is_running = False
        self.recorder: Recorder | None = None
        self._load_readings = deque([(0.0, 0.0)], maxlen=_LOAD_READINGS)
        self._cleanup = ExitStack()

    def start(self) -> None:
        self._path = self._make_path()
        with PORTAUDIO.lock, ExitStack() as cleanup:
            real_time = bool(self._route.output.is_jack and PORTAUDIO.jack and PORTAUDIO.jack.is_real_time)
            cleanup.enter_context(working(self._path.work, real_time))
            cleanup.callback(self._close)
            self._connect()
            if self._setup.record:
                self.recorder = Recorder(
                    self._setup.record, self._path.exchange.output, self.sample_rate, self.channels
                )
            self._is_running = True
            self._cleanup = cleanup.pop_all()

    def stop(self) -> None:
        with PORTAUDIO.lock:
            self._is_running = False
            self._cleanup.close()

    def keep_going(self) -> bool:
        """Whether there is more to play. Call it often: it notices a lost device, and its return."""
        with PORTAUDIO.lock:
            if self._is_running and time.monotonic() >= self._next_check_s:
                with suppress(DeviceError):  # `lost` has it
                    self.tend_devices()
                self._next_check_s = time.monotonic() + (_RECONNECT_EVERY_S if self.lost else _CHECK_EVERY_S)
        return True

    def tend_devices(self) -> None:
        """Open the streams again if they need it. Raises DeviceError, and sets `lost`, if nothing plays."""
        with PORTAUDIO.lock:
            try:
                if not self.lost:
                    self._check_streams()
                if self.lost or (self._streams and self._streams.a_program_has_returned()):
                    self._close_streams()
                    self._connect()
                self.lost = None
            except DeviceError as error:
                self.lost = str(error)
                self._close_streams()
                raise

    @property
    def problems(self) -> tuple[str, ...]:
        """What has failed without stopping the music, a line each."""
        return (self.recorder.problem,) if self.recorder and self.recorder.problem else ()

    @property
    def elapsed_s(self) -> float:
        return self._path.exchange.output.end / self.sample_rate

    @property
    def latency_s(self) -> float:
        assert self._streams
        return self._path.latency_samples / self.sample_rate + self._streams.latency_s("music")

    @property
    def microphone_hz(self) -> float:
        """0 if nobody sings into it, or if there is none."""
        return self._path.microphone.pitch_hz() if self._path.microphone else 0.0

    def stats(self) -> Stats:
        assert self._streams
        handoff, counts = self._path.handoff, self._streams.counts()
        microphone_s = self._streams.latency_s("microphone")
        return Stats(
            blocks=self._earlier_blocks + counts.blocks,
            xruns=self._earlier_xruns + counts.xruns + (self._feed.dropouts if self._feed else 0),
            late_blocks=self._path.exchange.counts().late_blocks,
            failed_blocks=handoff.failed_blocks,
            last_failure=handoff.last_failure,
            latency_ms=round(1000 * self.latency_s, 2),
            microphone_latency_ms=round(1000 * microphone_s, 2) if self._route.microphone else None,
            load=round(handoff.busy_s / (self.elapsed_s or 1), 4),
            sample_rate=self.sample_rate,
            block_size=counts.block_samples or self._setup.block_size,
        )

    def status(self) -> Status:
        path, now_s, busy_s = self._path, self.elapsed_s, self._path.handoff.busy_s
        then_s, busy_then_s = self._load_readings[0]
        self._load_readings.append((now_s, busy_s))
        return Status(
            route=str(self._route),
            elapsed_s=now_s,
            controls=replace(self.controls),
            stats=self.stats(),
            recent_load=(busy_s - busy_then_s) / (now_s - then_s or 1),
            peaks=path.peaks(),
            singer_hz=path.singer_hz(),
            microphone_hz=self.microphone_hz,
            recording=self.recorder is not None and not self.recorder.problem,
            problems=self.problems,
            notes=tuple(self.notes),
            lost=self.lost,
        )

    def _choose_route(self) -> Route:
        return choose_route(list_devices(), self._setup)

    def _make_path(self) -> SignalPath:
        return SignalPath(self._setup, self.controls, self.sample_rate, self.channels)

    def _check_route(self) -> None:
        output = self._route.output
        if self.sample_rate != output.sample_rate and not accepts_rate(output, "output", self.sample_rate):
            raise DeviceError(
                f"output {output.name!r} cannot run at {self.sample_rate} Hz; "
                f"ask for {output.sample_rate} Hz, or leave the rate out"
            )
        self._route.refuse_feedback()

    def _connect(self) -> None:
        self._route = self._route.among(list_devices())
        self._check_route()
        self._open_streams()

    def _open_streams(self) -> None:
        if self._streams:
            counts = self._streams.counts()
            self._earlier_blocks += counts.blocks
            self._earlier_xruns += counts.xruns
        self._streams = Streams(self._route, self._path.exchange, self._feed, self._setup.block_size)
        self._streams.open()
        self._streams.start()

    def _check_streams(self) -> None:
        if self._streams:
            self._streams.check()

    def _close_streams(self) -> None:
        if self._streams:
            self._streams.close()

    def _close(self) -> None:
        try:
            self._close_streams()
        finally:
            if self.recorder:
                self.recorder.close()
