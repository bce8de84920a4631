"""Removes the voice between two sound devices."""

import math
import os
import threading
from pathlib import Path
from typing import Self

from pedalboard import Plugin

from streamsep.errors import FileError, SettingError
from streamsep.live.devices import DeviceChoice
from streamsep.live.session import Session
from streamsep.live.settings import DEFAULT_BLOCK_SIZE, LIVE_BUFFER_MS, Controls, Setup
from streamsep.live.status import Stats

_CHECK_EVERY_S = 0.05


class LiveSeparator:
    """Plays an input device on an output device, with the voice removed.

        with streamsep.LiveSeparator(input_device="BlackHole", chain=pedalboard.Reverb()) as live:
            live.controls.vocal_level = 0.2
            live.wait(60)
        print(live.stats.late_blocks)

    A device is a number, part of a name, or None for the default. `chain` is a Pedalboard or one plugin,
    run after the separation. `controls` has `vocal_level`, `key`, `microphone_level`, `reverb`,
    `bypass` and `paused`, which can be set at any time. Processing may take `buffer_ms` for a block; when it
    takes longer, or raises, the music goes on unprocessed and `stats` counts it.
    """

    # So that `live.vocal_level = 1` raises, where it would otherwise do nothing.
    __slots__ = ("__weakref__", "_session", "_setup", "_stopped", "controls")

    def __init__(
        self,
        *,
        input_device: DeviceChoice = None,
        output_device: DeviceChoice = None,
        vocal_level: float = 0.0,
        key: float = 0.0,
        method: str = "auto",
        chain: Plugin | None = None,
        microphone: DeviceChoice = None,
        record: str | os.PathLike[str] | None = None,
        sample_rate: int | None = None,
        block_size: int = DEFAULT_BLOCK_SIZE,
        buffer_ms: float = LIVE_BUFFER_MS,
    ) -> None:
        if not isinstance(chain, Plugin | None):
            raise SettingError(f"chain must be a Pedalboard or a plugin, not {type(chain).__name__}")
        self.controls = Controls(vocal_level=vocal_level, key=key)
        self._setup = Setup(
            input_device=input_device,
            output_device=output_device,
            microphone=microphone,
            method=method,
            sample_rate=sample_rate,
            block_size=block_size,
            buffer_ms=buffer_ms,
            chain=chain,
            record=None if record is None else Path(record),
        )
        self._session: Session | None = None
        self._stopped = threading.Event()
        self._stopped.set()

    def start(self) -> None:
        """Open the devices and return. Raises DeviceError if they are missing or unsuitable."""
        if self._stopped.is_set():
            session = Session(self._setup, self.controls)
            session.start()
            self._session = session
            self._stopped.clear()

    def wait(self, seconds: float | None = None) -> None:
        """Return once `seconds` more have played, or on `stop`. Raises DeviceError if a device is lost."""
        if session := self._session:
            end_s = session.elapsed_s + (math.inf if seconds is None else seconds)
            while session.elapsed_s < end_s and not self._stopped.wait(_CHECK_EVERY_S):
                session.keep_going()

    def stop(self) -> None:
        """Release the devices. Raises FileError if the recording is incomplete."""
        if self._session and not self._stopped.is_set():
            self._stopped.set()
            self._session.stop()
            if self._session.problems:
                raise FileError(self._session.problems[0])

    @property
    def stats(self) -> Stats:
        """Counts for the current run, or the last: `blocks`, `xruns`, `late_blocks`, `latency_ms`..."""
        return self._session.stats() if self._session else Stats()

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self.stop()
