"""Decodes and separates songs ahead of the device's callback, which must never wait for either."""

import math
import threading
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from streamsep.audio import Floats
from streamsep.errors import StreamsepError
from streamsep.files.reading import AudioReader, open_audio
from streamsep.karaoke.song import SongOptions
from streamsep.karaoke.sound import evening_gain, resampled
from streamsep.live.chain import one_line
from streamsep.live.feed import Feed
from streamsep.offline.prompt_start import Separated, separated_promptly

_READ_AHEAD_S = 3
_PIECE_SAMPLES = 4096
_REST_S = 0.05
_SILENCE = Separated(*np.zeros((3, 1, _PIECE_SAMPLES), np.float32))


@dataclass
class Record:
    """A song's file, and what its decks have learned of it."""

    path: Path
    gain: float | None = None
    duration_s: float | None = None
    notes: list[str] = field(default_factory=list)


class Player:
    """Plays one deck after another through `feed`, which fades between them.

    The feed's tape holds the mix. The voice and its pitch wait here, in the same slots of a loop as long.
    """

    def __init__(self, sample_rate: int, method: str, options: SongOptions) -> None:
        self.sample_rate, self.method, self.options = sample_rate, method, options
        self.feed = Feed(sample_rate, 4 * _READ_AHEAD_S * sample_rate)
        self.writing = threading.Lock()  # the feed takes one writer at a time
        self.opening = threading.Lock()  # so that in a burst of seeks, most decks never open the file
        self._loop = np.zeros((5, self.feed.tape.capacity_samples), np.float32)
        self._decks: list[Deck] = []

    def warm_up(self) -> None:
        """Load or compile every kernel, so that no song has to."""
        silence = np.zeros((2, _PIECE_SAMPLES), np.float32)
        list(separated_promptly([silence], self.sample_rate, 2, self.method))

    def cue(self, record: Record | None, start_s: float = 0.0) -> "Deck":
        """Without a record, there is silence."""
        with self.writing:
            self.stop()
            self._decks = [*(deck for deck in self._decks if deck.is_running), Deck(self, record, start_s)]
        return self._decks[-1]

    def stop(self, patience_s: float = 0.0) -> None:
        for deck in self._decks:
            deck.eject(patience_s)

    def write(self, piece: Separated) -> None:
        slots = (self.feed.tape.end + np.arange(piece.mix.shape[1])) % self.feed.tape.capacity_samples
        self._loop[:2, slots], self._loop[2:4, slots], self._loop[4:, slots] = piece
        self.feed.tape.write(piece.mix)

    def played(self, start: int, count: int) -> Separated:
        """What the feed gave out from that sample of the session on, with its fades and its volume."""
        slots, gains = self.feed.played(start, count)
        rows = self._loop[:, slots]
        return Separated(gains * rows[:2], gains * rows[2:4], (gains > 0) * rows[4:])


class _EjectedError(Exception):
    pass


class Deck:
    """One song from one starting point. A thread writes it to the feed, and then silence until ejected."""

    def __init__(self, player: Player, record: Record | None, start_s: float) -> None:
        self._player, self.record, self.start_s = player, record, start_s
        self.problem: str | None = None
        self.length_s = math.inf  # from the starting point to the song's end, once that is reached
        self._origin = player.feed.cue()
        self._ejected = threading.Event()
        self._thread = threading.Thread(target=self._run, name="streamsep deck", daemon=True)
        self._thread.start()

    @property
    def is_running(self) -> bool:
        return self._thread.is_alive()

    def played_s(self, samples_ago: int) -> float:
        """How much had been taken from the feed by then, the silence after the song included."""
        return max(0, self._player.feed.position_ago(samples_ago) - self._origin) / self._player.sample_rate

    def eject(self, patience_s: float) -> None:
        self._ejected.set()
        self._thread.join(patience_s)

    def _run(self) -> None:
        written_samples = 0
        with suppress(_EjectedError):
            for chunk in self._chunks(self.record) if self.record else ():
                for start in range(0, chunk.mix.shape[1], _PIECE_SAMPLES):
                    self._write(Separated(*(rows[:, start : start + _PIECE_SAMPLES] for rows in chunk)))
                written_samples += chunk.mix.shape[1]
            self.length_s = written_samples / self._player.sample_rate
            while True:
                self._write(_SILENCE)

    def _chunks(self, record: Record) -> Iterator[Separated]:
        player = self._player
        try:
            with ExitStack() as stack:
                if record.gain is None:
                    record.gain = evening_gain(record.path, player.options, self._check_ejection)
                with player.opening:
                    self._check_ejection()
                    reader = stack.enter_context(
                        open_audio(
                            record.path,
                            start_s=self.start_s,
                            audio_track=player.options.audio_track,
                            exact=False,
                        )
                    )
                record.notes = list(reader.notes)
                if record.duration_s is None and reader.duration_s is not None:
                    record.duration_s = self.start_s + reader.duration_s
                blocks = (record.gain * block for block in self._blocks(reader))
                yield from separated_promptly(
                    blocks, player.sample_rate, min(2, reader.channels), player.method
                )
                record.notes = list(reader.notes)  # only now do they tell of damage
        except _EjectedError:
            raise
        except StreamsepError as error:
            self.problem = str(error)
        except Exception as error:  # one bad song must not end the party
            self.problem = f"{record.path}: {one_line(error)}"

    def _blocks(self, reader: AudioReader) -> Iterator[Floats]:
        """A file that is cut off ends as if it were whole, so that the separator gives up what it holds."""
        try:
            for block in resampled(reader, self._player.sample_rate):
                self._check_ejection()
                yield block
        except StreamsepError as error:
            self.problem = str(error).partition(", or take what is there")[0]  # it will have been played

    def _write(self, piece: Separated) -> None:
        while not (self._has_room() or self._ejected.wait(_REST_S)):
            pass
        with self._player.writing:
            self._check_ejection()
            self._player.write(piece)

    def _check_ejection(self) -> None:
        if self._ejected.is_set():
            raise _EjectedError

    def _has_room(self) -> bool:
        feed, ahead_samples = self._player.feed, _READ_AHEAD_S * self._player.sample_rate
        position, end = feed.position, feed.tape.end
        is_far_ahead = end - max(position, self._origin) > ahead_samples
        # The worker still has to read what has just been played.
        return not is_far_ahead and end - position < feed.tape.capacity_samples - ahead_samples
