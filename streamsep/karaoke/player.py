"""Decodes songs ahead of the device's callback, which must never wait for a disk or a decoder."""

import threading
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soxr

from streamsep.audio import Floats, silence_bad_samples
from streamsep.dsp.downmix import to_stereo
from streamsep.errors import StreamsepError
from streamsep.files.layouts import speakers_of_layout
from streamsep.files.reading import open_audio
from streamsep.live.chain import one_line
from streamsep.live.feed import Feed

_READ_AHEAD_S = 3
_PIECE_SAMPLES = 2048  # short, so that no step keeps Python's lock from the worker for long
_REST_S = 0.05


class Player:
    """Plays one deck after another through `feed`, which fades between them."""

    def __init__(self, sample_rate: int, audio_track: int | None = None) -> None:
        self.sample_rate, self.audio_track = sample_rate, audio_track
        self.feed = Feed(sample_rate, 3 * _READ_AHEAD_S * sample_rate)
        self.writing = threading.Lock()  # the feed takes one writer at a time
        self._deck: Deck | None = None

    def cue(self, path: Path, start_s: float) -> "Deck":
        with self.writing:
            self.stop()
            self._deck = Deck(self, path, start_s)
        return self._deck

    def stop(self, patience_s: float = 0.0) -> None:
        if self._deck:
            self._deck.eject(patience_s)


class Deck:
    """One song from one starting point. A thread writes it to the feed, and then silence until ejected."""

    def __init__(self, player: Player, path: Path, start_s: float) -> None:
        self._player, self._path, self.start_s = player, path, start_s
        self.duration_s: float | None = None  # of the whole song
        self.problem: str | None = None
        self.notes: list[str] = []
        self._origin = player.feed.cue()
        self._length_samples: int | None = None  # once all is decoded
        self._ejected = threading.Event()
        self._thread = threading.Thread(target=self._run, name="streamsep decoder", daemon=True)
        self._thread.start()

    @property
    def played_s(self) -> float:
        """How much has been taken from the feed, the silence after the song included."""
        return max(0, self._player.feed.position - self._origin) / self._player.sample_rate

    @property
    def length_s(self) -> float:
        """From the starting point to the song's end; infinite until that is reached."""
        return np.inf if self._length_samples is None else self._length_samples / self._player.sample_rate

    def eject(self, patience_s: float) -> None:
        self._ejected.set()
        self._thread.join(patience_s)

    def _run(self) -> None:
        written_samples = 0
        try:
            for piece in self._pieces():
                if not self._write(piece):
                    return
                written_samples += piece.shape[1]
        except StreamsepError as error:
            self.problem = str(error).partition(", or take what is there")[0]  # it has been played
        except Exception as error:  # one bad song must not end the party
            self.problem = f"{self._path}: {one_line(error)}"
        self._length_samples = written_samples
        while self._write(np.zeros((1, _PIECE_SAMPLES), np.float32)):
            pass

    def _pieces(self) -> Iterator[Floats]:
        with open_audio(self._path, start_s=self.start_s, audio_track=self._player.audio_track) as reader:
            self.notes = list(reader.notes)
            if reader.duration_s is not None:
                self.duration_s = self.start_s + reader.duration_s
            channels, speakers = min(2, reader.channels), speakers_of_layout(reader.layout)
            resampler = soxr.ResampleStream(reader.sample_rate, self._player.sample_rate, channels)
            for block in reader.blocks():
                for start in range(0, block.shape[1], _PIECE_SAMPLES):
                    piece = to_stereo(silence_bad_samples(block[:, start : start + _PIECE_SAMPLES]), speakers)
                    yield resampler.resample_chunk(np.ascontiguousarray(piece.T)).T
            yield resampler.resample_chunk(np.zeros((0, channels), np.float32), last=True).T
            self.notes = list(reader.notes)  # only now do they tell of damage

    def _write(self, piece: Floats) -> bool:
        """Waits for room. Returns False once ejected."""
        while not (self._has_room(piece.shape[1]) or self._ejected.wait(_REST_S)):
            pass
        with self._player.writing:
            if not self._ejected.is_set():
                self._player.feed.tape.write(piece)
        return not self._ejected.is_set()

    def _has_room(self, count: int) -> bool:
        feed = self._player.feed
        position, end = feed.position, feed.tape.end
        is_far_ahead = end - max(position, self._origin) > _READ_AHEAD_S * self._player.sample_rate
        return not is_far_ahead and end + count - position <= feed.tape.capacity_samples
