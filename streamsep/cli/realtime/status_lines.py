"""Plain status lines, for when there is no terminal to draw on."""

import time
from collections.abc import Iterable

from streamsep.cli.progress import say
from streamsep.live.session import Session
from streamsep.live.status import SongStatus, Status
from streamsep.live.wording import clock, health, note_name, peak_db, waiting

_STATUS_EVERY_S = 2.0


class StatusLines:
    def __init__(self) -> None:
        self._next_status_s = 0.0
        self._last_said: dict[str, object] = {}
        self._said_once: set[str] = set()

    def serve(self, session: Session, wait_s: float) -> bool:
        """Print what is new, then wait. There are no keys, so the answer is always to go on."""
        status = session.status()
        rate = status.stats.sample_rate
        playing = f"Playing on {status.route} at {rate} Hz. Ctrl-C stops."
        self._say_if_new("route", waiting(status.lost) if status.lost else playing)
        self.say_messages(status.notes, status.problems)
        if status.song:
            self._follow_song(status.song)
        if status.elapsed_s >= self._next_status_s:
            self._next_status_s = status.elapsed_s + _STATUS_EVERY_S
            say(_status_line(status))
        time.sleep(wait_s)
        return True

    def say_messages(self, notes: Iterable[str], problems: Iterable[str]) -> None:
        """Those that have not been said yet."""
        for line in (*notes, *(f"Error: {problem}" for problem in problems)):
            if line not in self._said_once:
                self._said_once.add(line)
                say(line)

    def _follow_song(self, song: SongStatus) -> None:
        lyrics = song.lyrics
        place = " {} of {}".format(*song.place) if song.place else ""
        self._say_if_new("song", f"Song{place}: {song.title}")
        self._say_if_new("remark", lyrics.remark)
        words = lyrics.lines[lyrics.current_line] if lyrics.words_sung else ()
        under = (f"    {row}" for row in lyrics.current_translations)
        self._say_if_new("line", *(("".join(("  ", *words)), *under) if words else ()))

    def _say_if_new(self, topic: str, *lines: str) -> None:
        if self._last_said.get(topic) != lines:
            for line in filter(None, lines):
                say(line)
        self._last_said[topic] = lines


def _status_line(status: Status) -> str:
    song = status.song
    position = f"{clock(song.position_s)}/{clock(song.duration_s)}" if song else clock(status.elapsed_s)
    microphone = f"  mic {note_name(status.microphone_hz):3}" if "mic" in status.peaks else ""
    return (
        f"{position}  out {peak_db(status.peaks['output']):4.0f} dB  singer {note_name(status.singer_hz):3}"
        f"{microphone}  {health(status.stats, status.recent_load)}"
    )
