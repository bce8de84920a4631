"""Prepares the songs to come, one at a time and soonest first, where that cannot hold up the sound."""

import threading
from collections.abc import Iterable
from contextlib import suppress

from streamsep.errors import StreamsepError
from streamsep.karaoke.background import BackgroundProcess
from streamsep.karaoke.preparation import Prepared, Task, failed, prepare
from streamsep.karaoke.song import Song, SongOptions, find_lyrics
from streamsep.lyrics.reading import Lyrics

_NICENESS = 19
_LOOK_EVERY_S = 0.05
_STOP_TIMEOUT_S = 5.0
_ALMOST_READY = 0.99


class Preparer:
    """A thread looks in the cache. What is not there, a process of the lowest priority works out."""

    def __init__(self, options: SongOptions) -> None:
        self._options = options
        self._changed = threading.Condition()
        self._wanted: list[Song] = []
        self._done: dict[Song, tuple[Lyrics | None, Prepared]] = {}
        self._progress: dict[Song, float] = {}  # of the one in hand
        self._is_stopping = False
        self._thread = threading.Thread(target=self._run, name="streamsep preparer", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        with self._changed:
            self._is_stopping = True
            self._changed.notify()
        if self._thread.is_alive():
            self._thread.join(_STOP_TIMEOUT_S)

    def want(self, songs: Iterable[Song]) -> None:
        """Work on a song is given up as soon as another that is not ready stands before it."""
        with self._changed:
            self._wanted = list(songs)
            self._done = {song: self._done[song] for song in self._wanted if song in self._done}
            self._changed.notify()

    def check_lyrics(self, song: Song, lyrics: Lyrics | None) -> None:
        """Start anew on a song whose lyrics have been edited since it was prepared."""
        with self._changed:
            if song in self._done and self._done[song][0] != lyrics:
                del self._done[song]
                self._changed.notify()

    def prepared(self, song: Song) -> Prepared | None:
        done = self._done.get(song)
        return done[1] if done else None

    def readiness(self, song: Song) -> float:
        return 1.0 if song in self._done else min(self._progress.get(song, 0.0), _ALMOST_READY)

    def _most_urgent(self) -> Song | None:
        with self._changed:
            waiting = (song for song in self._wanted if song not in self._done)
            return None if self._is_stopping else next(waiting, None)

    def _run(self) -> None:
        while song := self._await_song():
            lyrics = None
            try:
                with suppress(StreamsepError):  # the sheet will say what is wrong with them
                    lyrics = find_lyrics(song, self._options.encoding)
                task = Task(song.path, lyrics, self._options)
                prepared = task.recall() or self._work_out(song, task)
            except Exception as error:  # one bad song must not leave the others unprepared
                prepared = failed(error)
            with self._changed:
                self._progress = {}
                if prepared:
                    self._done[song] = lyrics, prepared

    def _await_song(self) -> Song | None:
        with self._changed:
            self._changed.wait_for(lambda: self._is_stopping or self._most_urgent())
            return self._most_urgent()

    def _work_out(self, song: Song, task: Task) -> Prepared | None:
        """None if it was given up."""
        process = BackgroundProcess(prepare, task, niceness=_NICENESS)
        try:
            while self._most_urgent() == song:
                if process.connection.poll(_LOOK_EVERY_S):
                    news = process.connection.recv()
                    if isinstance(news, Prepared):
                        return news
                    self._progress = {song: news}
        except (EOFError, OSError):
            return Prepared(remark="The lyrics could not be timed.")
        finally:
            process.close()
        return None
