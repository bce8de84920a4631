"""The karaoke machine: a real-time session whose music comes from a queue of songs."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from streamsep.errors import FileError, StreamsepError
from streamsep.files.reading import open_audio
from streamsep.files.tags import read_tags
from streamsep.karaoke.lyric_sheet import LyricSheet, lyrics_beside
from streamsep.karaoke.player import Deck, Player
from streamsep.live.session import Session
from streamsep.live.settings import Controls, Setup
from streamsep.live.status import SongStatus, Stats, Status

_RESTART_AFTER_S = 3.0
_DECODER_PATIENCE_S = 2.0


@dataclass
class _Song:
    path: Path
    title: str
    lyrics: LyricSheet
    duration_s: float | None = None


class Karaoke(Session):
    """`lyrics` belongs to the first song. A song that cannot be played is reported and passed over."""

    def __init__(self, paths: Sequence[Path], lyrics: Path | None, setup: Setup, controls: Controls) -> None:
        self._paths = paths
        self._problems: dict[str, None] = {}  # an ordered set
        self._songs: dict[int, _Song] = {}
        self._index = self._first_readable()
        self._load(0, lyrics)
        self._load(self._index)
        super().__init__(setup, controls)

    def start(self) -> None:
        self._player = Player(self._new_deck(0.0), self.controls, self.sample_rate, self.channels)
        self._read_music = self._player.read
        try:
            super().start()
        except BaseException:
            self._player.cued.eject(_DECODER_PATIENCE_S)
            raise

    def stop(self) -> None:
        super().stop()
        self._player.cued.eject(_DECODER_PATIENCE_S)
        self._song.lyrics.set_aside()

    def keep_going(self) -> bool:
        super().keep_going()
        deck = self._player.cued
        self._song.duration_s = self._song.duration_s or deck.duration_s
        self._song.lyrics.tend()
        if deck.silent_s > self.latency_s:  # the song's last sample has been heard
            if deck.problem:
                self._problems[deck.problem] = None
            self.skip(1)
        return self._index < len(self._paths)

    def seek(self, change_s: float) -> None:
        target_s = max(0.0, self._position_s + change_s)
        if self._song.duration_s is not None and target_s >= self._song.duration_s:
            self.skip(1)
        else:
            self._cue(target_s)

    def skip(self, step: int) -> None:
        """Go to the next song (1) or back (-1): to the start of this one, or from there to the one before."""
        if step < 0 and (self._index == 0 or self._position_s > _RESTART_AFTER_S):
            self._cue(0.0)
            return
        leaving = self._song
        self._index += step
        if self._index < len(self._paths):
            self._load(self._index)
            self._cue(0.0)
        leaving.lyrics.set_aside()

    @property
    def problems(self) -> tuple[str, ...]:
        return (*self._problems, *super().problems)

    def stats(self) -> Stats:
        stats = super().stats()
        return replace(stats, xruns=stats.xruns + self._player.dropouts)

    def status(self) -> Status:
        song, position_s = self._song, self._position_s
        song_status = SongStatus(
            title=song.title,
            number=self._index + 1,
            count=len(self._paths),
            position_s=position_s,
            duration_s=song.duration_s,
            lyrics=song.lyrics.view(position_s, song.duration_s),
        )
        return replace(super().status(), song=song_status)

    @property
    def _song(self) -> _Song:
        return self._songs[min(self._index, len(self._paths) - 1)]

    @property
    def _position_s(self) -> float:
        """Of what is being heard, which is behind what is being read."""
        deck = self._player.cued
        return max(deck.start_s, deck.position_s + min(0.0, deck.silent_s - self.latency_s))

    def _first_readable(self) -> int:
        for index, path in enumerate(self._paths):
            try:
                with open_audio(path):
                    return index
            except FileError as error:
                self._problems[str(error)] = None
        others = len(self._problems) - 1
        raise FileError(next(iter(self._problems)) + (f"; {others} more cannot be read" if others else ""))

    def _load(self, index: int, given_lyrics: Path | None = None) -> None:
        if index in self._songs:
            return
        path, tags = self._paths[index], {}
        with suppress(StreamsepError):  # the deck reports an unreadable song
            tags = read_tags(path).text
        title = " - ".join(filter(None, [tags.get("artist"), tags.get("title", path.stem)]))
        lyrics = LyricSheet(path, given_lyrics or lyrics_beside(path), tags.get("lyrics", ""))
        if given_lyrics and lyrics.problem:
            raise FileError(lyrics.problem)
        self._songs[index] = _Song(path, title, lyrics)

    def _new_deck(self, start_s: float) -> Deck:
        return Deck(self._song.path, start_s, self.sample_rate, self.channels)

    def _cue(self, start_s: float) -> None:
        previous, self._player.cued = self._player.cued, self._new_deck(start_s)
        previous.eject()
