"""The karaoke machine: a real-time session whose music comes from a queue of songs."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from streamsep.errors import FileError, StreamsepError
from streamsep.files.reading import open_audio
from streamsep.files.tags import Tags, read_tags
from streamsep.karaoke.lyric_sheet import LyricSheet
from streamsep.karaoke.player import Player
from streamsep.live.devices import list_devices
from streamsep.live.route import Route, choose_route
from streamsep.live.session import Session
from streamsep.live.settings import Controls, Setup
from streamsep.live.status import SongStatus, Status
from streamsep.lyrics.finding import lyrics_beside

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

    def __init__(
        self,
        paths: Sequence[Path],
        lyrics: Path | None,
        setup: Setup,
        controls: Controls,
        *,
        audio_track: int | None = None,
        language: str | None = None,
        encoding: str | None = None,
    ) -> None:
        self._paths, self._audio_track = paths, audio_track
        self._language, self._encoding = language, encoding
        self._problems: dict[str, None] = {}  # an ordered set
        self._songs: dict[int, _Song] = {}
        self._index = self._first_readable()
        self._load(0, lyrics)
        self._load(self._index)
        super().__init__(setup, controls)
        self._player = Player(self.sample_rate, audio_track)
        self._feed = self._player.feed

    def start(self) -> None:
        self._cue(0.0)
        try:
            super().start()
        except BaseException:
            self._player.stop(_DECODER_PATIENCE_S)
            raise

    def stop(self) -> None:
        super().stop()
        self._player.stop(_DECODER_PATIENCE_S)
        self._song.lyrics.set_aside()

    def keep_going(self) -> bool:
        super().keep_going()
        deck = self._deck
        self._song.duration_s = self._song.duration_s or deck.duration_s
        self._song.lyrics.tend()
        self.notes |= dict.fromkeys(deck.notes)
        if deck.played_s - self.latency_s > deck.length_s:  # the song's last sample has been heard
            if deck.problem:
                self.report(deck.problem)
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

    def report(self, problem: str) -> None:
        self._problems[problem] = None

    @property
    def problems(self) -> tuple[str, ...]:
        return (*self._problems, *super().problems)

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
        deck = self._deck
        return deck.start_s + min(max(0.0, deck.played_s - self.latency_s), deck.length_s)

    def _choose_route(self) -> Route:
        return choose_route(list_devices(), self._setup, takes_music=False)

    def _first_readable(self) -> int:
        for index, path in enumerate(self._paths):
            try:
                with open_audio(path, audio_track=self._audio_track):
                    return index
            except FileError as error:
                self.report(str(error))
        others = len(self._problems) - 1
        raise FileError(next(iter(self._problems)) + (f"; {others} more cannot be read" if others else ""))

    def _load(self, index: int, given_lyrics: Path | None = None) -> None:
        if index in self._songs:
            return
        path, tags = self._paths[index], Tags()
        with suppress(StreamsepError):  # the deck reports an unreadable song
            tags = read_tags(path)
        title = " - ".join(filter(None, [tags.text.get("artist"), tags.text.get("title", path.stem)]))
        lyrics = LyricSheet(
            path,
            given_lyrics or lyrics_beside(path),
            tags.text.get("lyrics", ""),
            tags.timed_lyrics,
            language=self._language,
            encoding=self._encoding,
            audio_track=self._audio_track,
        )
        if given_lyrics and lyrics.problem:
            raise FileError(lyrics.problem)
        self._songs[index] = _Song(path, title, lyrics)

    def _cue(self, start_s: float) -> None:
        self._deck = self._player.cue(self._song.path, start_s)
