"""The terminal's queue: the songs, folders and playlists that the user names, played in turn."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from streamsep.errors import FileError
from streamsep.files.reading import open_audio
from streamsep.jobs.finding import find_songs, is_collection, is_folder
from streamsep.karaoke.machine import Machine
from streamsep.karaoke.song import Song, SongOptions
from streamsep.live.settings import KaraokeControls, Setup
from streamsep.live.status import Status
from streamsep.lyrics.reading import read_lyrics

_RESTART_AFTER_S = 3.0
_PREPARED_AHEAD = 3


class Karaoke(Machine):
    """`lyrics` belongs to the first song. A song that cannot be played is reported and passed over."""

    def __init__(
        self,
        paths: Sequence[Path],
        lyrics: Path | None,
        setup: Setup,
        controls: KaraokeControls,
        options: SongOptions,
    ) -> None:
        problems = _problems_before_first_song(paths, options.audio_track)
        if lyrics:
            read_lyrics(lyrics, options.encoding)  # lyrics that were asked for must be readable
        super().__init__(setup, controls, options)
        self._songs = [Song(paths[0], lyrics), *map(Song, paths[1:])]
        self._index, self._direction = len(problems), 1
        for problem in problems:
            self.report(problem)

    def start(self) -> None:
        super().start()
        self._step(0)

    def keep_going(self) -> bool:
        super().keep_going()
        self._go_on_if_ended()
        return self.song is not None

    def seek(self, change_s: float) -> None:
        super().seek(change_s)
        self._go_on_if_ended()

    def skip(self, step: int) -> None:
        """Go to the next song (1) or back (-1): to the start of this one, or from there to the one before."""
        if step < 0 and (self._index == 0 or self.position_s > _RESTART_AFTER_S):
            self.seek(-math.inf)
        else:
            self._step(step)

    def status(self) -> Status:
        status = super().status()
        place = (self._index + 1, len(self._songs))
        return replace(status, song=replace(status.song, place=place)) if status.song else status

    def _go_on_if_ended(self) -> None:
        for ending in self.take_endings():
            # An unreadable song is passed the way that the user was going, for as long as there is one.
            is_unreadable = ending.problem and not ending.was_finished
            self._step(self._direction if is_unreadable and self._index else 1)

    def _step(self, step: int) -> None:
        self._index, self._direction = self._index + step, step or 1
        if songs := self._songs[self._index : self._index + 1 + _PREPARED_AHEAD]:
            self.play(songs[0])
            self.prepare(songs[1:])
        else:
            self.end_song()
        self.take_endings()  # of the song that was left


def _problems_before_first_song(paths: Sequence[Path], audio_track: int | None) -> list[str]:
    """One for each file before the first that can be read. Raises FileError if none can."""
    problems: list[str] = []
    for path in paths:
        try:
            with open_audio(path, audio_track=audio_track):
                return problems
        except FileError as error:
            problems.append(str(error))
    others = len(set(problems)) - 1
    raise FileError(problems[0] + (f"; {others} more cannot be read" if others else ""))


def queue_songs(paths: Iterable[Path], refuse: Callable[[str], object]) -> list[Path]:
    """Files as given, a playlist's in its order, and those anywhere under a folder with track 2 before 10.

    `refuse` gets a line for each entry of a playlist that is not a local file.
    """
    songs = []
    for path in paths:
        found = list(find_songs(path, refuse=refuse)) if is_collection(path) else [path]
        if not found:
            raise FileError(f"{path}: holds no songs that are local files")
        songs += sorted(found, key=_natural_order) if is_folder(path) else found
    return songs


def _natural_order(path: Path) -> list[str | int]:
    return [int(part) if part.isdecimal() else part for part in re.split(r"(\d+)", str(path).casefold())]
