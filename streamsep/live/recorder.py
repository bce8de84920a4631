"""Saves the output as it plays."""

import contextlib
import threading
import wave
from pathlib import Path

import numpy as np

from streamsep.errors import FileError, SettingError
from streamsep.hosts.exchange.tape import Tape

_WRITE_EVERY_S = 0.2
_SAMPLE_BYTES = 3
_LARGEST_WAV_BYTES = 2**32 - 2**10


def check_recording_path(path: Path) -> None:
    if path.suffix.lower() != ".wav":
        raise SettingError(f"{path}: a recording is a WAV file, so its name must end in .wav")
    if path.is_file() and path.stat().st_size:
        raise FileError(f"{path}: already exists; record under another name")


class Recorder:
    """Copies a tape, from its start, to a 24-bit WAV file, on a thread of its own.

    Other files are renamed into place once complete. This one must outlive a kill, so it is written in
    place, and `wave` brings its header up to date with every write.
    """

    def __init__(self, path: Path, tape: Tape, sample_rate: int, channels: int) -> None:
        check_recording_path(path)
        self.path, self._tape, self._channels = path, tape, channels
        self._position = 0
        self.problem: str | None = None
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._file = path.open("wb")
        except OSError as error:
            raise FileError(f"{path}: cannot record: {error.strerror}") from None
        self._wave = wave.Wave_write(self._file)
        self._wave.setparams((channels, _SAMPLE_BYTES, sample_rate, 0, "NONE", ""))
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="streamsep recorder", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        self._thread.join()

    def _run(self) -> None:
        try:
            while not self._closing.wait(_WRITE_EVERY_S):
                self._write_news()
            self._write_news()
        except OSError as error:
            self.problem = f"{self.path}: the recording stopped early: {error.strerror or error}"
        for opened in (self._wave, self._file):
            with contextlib.suppress(OSError):  # everything is flushed, unless a write has failed already
                opened.close()

    def _write_news(self) -> None:
        count = self._tape.end - self._position
        if count > self._tape.capacity_samples:
            raise OSError("the disk did not keep up")
        samples = self._tape.read(self._position, count, self._channels)
        self._position += count
        integers = np.rint(samples.T.ravel() * (2**23 - 1)).astype("<i4")
        data = integers.view(np.uint8).reshape(-1, 4)[:, :_SAMPLE_BYTES].tobytes()
        if self._file.tell() + len(data) > _LARGEST_WAV_BYTES:
            raise OSError("a WAV file holds at most 4 GB")
        self._wave.writeframes(data)
        self._file.flush()
