"""Removes the voice between two sound devices."""

import math
import os
import threading
from contextlib import suppress
from pathlib import Path
from typing import Self

from pedalboard import Plugin

from streamsep.errors import DeviceError, FileError, SettingError
from streamsep.live.devices import DeviceChoice
from streamsep.live.session import Session
from streamsep.live.settings import DEFAULT_BLOCK_SIZE, LIVE_BUFFER_MS, Controls, Setup
from streamsep.live.status import Stats

_CHECK_EVERY_S = 0.05


class LiveSeparator:
    """Plays an input device on an output device, with the voice removed.

    Args:
        input_device, output_device: A number or part of a name from `streamsep devices`, or None for the
            system's default.
        vocal_level: A linear gain: 0 removes the voice and 1 keeps it.
        key: A key change in semitones, from -12 to 12.
        method: "auto", "hybrid" or "online-nmf".
        chain: A Pedalboard or one plugin, run on the music after the separation.
        microphone: A device to mix in, which skips the separator and its delay.
        record: A new .wav file to save the output in.
        sample_rate: In Hz; by default the output's own.
        block_size: The samples in a block, where the devices leave the choice to us.
        buffer_ms: How long processing may take. When it takes longer, or raises, the music goes on
            unprocessed, and `stats` counts it.
        strength: From 1, the most faithful split, to 10. More takes more voice out, and some band with it.

    `controls` has `vocal_level`, `strength`, `key`, `microphone_level`, `reverb`, `bypass` and `paused`,
    which any thread can set at any time.

    >>> import pedalboard, streamsep
    >>> with streamsep.LiveSeparator(chain=pedalboard.Reverb()) as live:
    ...     live.controls.strength = 3
    ...     live.wait(1)
    >>> live.stats.blocks > 0, live.stats.failed_blocks
    (True, 0)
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
        strength: float = 1.0,
    ) -> None:
        if not isinstance(chain, Plugin | None):
            raise SettingError(f"chain must be a Pedalboard or a plugin, not {type(chain).__name__}")
        self.controls = Controls(vocal_level=vocal_level, strength=strength, key=key)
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
        """Open the devices, or open them again after a loss. Raises DeviceError if one cannot be used."""
        if self._session and not self._stopped.is_set():
            with suppress(DeviceError):  # a loss that nobody has noticed yet
                self._session.tend_devices()
            if self._session.lost:
                self._session.tend_devices()
            return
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
                if session.lost:
                    raise DeviceError(session.lost)

    def stop(self) -> None:
        """Release the devices. Raises FileError if the recording is incomplete."""
        if self._session and not self._stopped.is_set():
            self._stopped.set()
            self._session.stop()
            if self._session.problems:
                raise FileError(self._session.problems[0])

    @property
    def strength(self) -> float:
        """The same as `controls.strength`, so that it can be set as on the effects."""
        return self.controls.strength

    @strength.setter
    def strength(self, strength: float) -> None:
        self.controls.strength = strength

    @property
    def stats(self) -> Stats:
        """Counts for the current run, or the last: `blocks`, `xruns`, `late_blocks`, `latency_ms`..."""
        return self._session.stats() if self._session else Stats()

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self.stop()
