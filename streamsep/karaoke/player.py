"""Plays files into the callback, which must never wait for a disk or a decoder."""

import threading
from pathlib import Path

import numpy as np
import soxr

from streamsep.audio import Floats, silence_bad_samples
from streamsep.dsp.ramp import Ramp
from streamsep.errors import StreamsepError
from streamsep.files.reading import open_audio
from streamsep.live.chain import one_line
from streamsep.live.settings import Controls
from streamsep.live.tape import Tape, fit_channels

_READ_AHEAD_S = 3
_PIECE_SAMPLES = 2048
_REST_S = 0.05
_FADE_S = 0.01


class Deck:
    """One song from one starting point. A thread decodes it a few seconds ahead of `read`."""

    def __init__(self, path: Path, start_s: float, sample_rate: int, channels: int) -> None:
        self._path, self._sample_rate, self._channels = path, sample_rate, channels
        self.start_s = start_s
        self.played_samples = 0
        self.duration_s: float | None = None  # of the whole song
        self.problem: str | None = None
        self._tape = Tape(channels, 2 * _READ_AHEAD_S * sample_rate)
        self._decoded_all = False
        self._ejected = threading.Event()
        self._thread = threading.Thread(target=self._run, name="streamsep decoder", daemon=True)
        self._thread.start()

    @property
    def position_s(self) -> float:
        return self.start_s + min(self.played_samples, self._tape.end) / self._sample_rate

    @property
    def silent_s(self) -> float:
        """How long it has been read past the song's end."""
        return max(0, self.played_samples - self._tape.end) / self._sample_rate

    def has(self, count: int) -> bool:
        return self._decoded_all or self._tape.end - self.played_samples >= count

    def read(self, count: int) -> Floats:
        available = max(0, self._tape.end - self.played_samples)
        block = self._tape.read(self.played_samples, count)
        block[:, available:] = 0
        self.played_samples += count if self._decoded_all else min(count, available)
        return block

    def eject(self, patience_s: float = 0.0) -> None:
        """Stop decoding. What is decoded already can still be read."""
        self._ejected.set()
        self._thread.join(patience_s)

    def _run(self) -> None:
        try:
            self._decode()
        except StreamsepError as error:
            self.problem = str(error)
        except Exception as error:  # one bad song must not end the party
            self.problem = f"{self._path}: {one_line(error)}"
        self._decoded_all = True

    def _decode(self) -> None:
        with open_audio(self._path, start_s=self.start_s) as reader:
            if reader.duration_s is not None:
                self.duration_s = self.start_s + reader.duration_s
            resampler = soxr.ResampleStream(reader.sample_rate, self._sample_rate, self._channels)
            for block in reader.blocks():
                # Short pieces, so that no step keeps the global lock from the callback for long.
                for start in range(0, block.shape[1], _PIECE_SAMPLES):
                    if not self._wait_for_room():
                        return
                    piece = _downmix(block[:, start : start + _PIECE_SAMPLES], self._channels)
                    self._tape.write(resampler.resample_chunk(np.ascontiguousarray(piece.T)).T)
            self._tape.write(resampler.resample_chunk(np.zeros((0, self._channels), np.float32), last=True).T)

    def _wait_for_room(self) -> bool:
        while self._tape.end - self.played_samples > _READ_AHEAD_S * self._sample_rate:
            if self._ejected.wait(_REST_S):
                break
        return not self._ejected.is_set()


def _downmix(block: Floats, channels: int) -> Floats:
    """Channels past the front pair, among them the centre with the voice, go to both sides."""
    block = silence_bad_samples(block)
    if len(block) > 2:
        block = np.float32(0.6) * block[:2] + np.float32(0.4) * block[2:].sum(axis=0)
    return fit_channels(block, channels)


class Player:
    """Plays whichever deck is `cued`. It fades out before a pause or a change of deck, and in after."""

    def __init__(self, deck: Deck, controls: Controls, sample_rate: int, channels: int) -> None:
        self.cued = self._playing = deck
        self._controls, self._channels = controls, channels
        self._fade_samples = round(_FADE_S * sample_rate)
        self._gain = Ramp(0.0, sample_rate, _FADE_S)
        self.dropouts = 0

    def read(self, count: int) -> Floats:
        cued, silent = self.cued, self._gain.value == 0
        if silent:
            self._playing = cued
        wanted = self._playing is cued and not self._controls.paused
        ready = self._playing.has(count + self._fade_samples)
        if silent and not (wanted and ready):
            return np.zeros((self._channels, count), np.float32)
        self.dropouts += wanted and not ready
        return self._playing.read(count) * self._gain.advance(float(wanted and ready), count)
