"""What takes a whole listening to find out about a song: when its words are sung, and the melody's notes."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from multiprocessing.connection import Connection
from pathlib import Path

from streamsep.errors import FileError, StreamsepError
from streamsep.files.reading import open_audio
from streamsep.karaoke.background import end_with_parent
from streamsep.karaoke.cache import Entry, cache_folder
from streamsep.karaoke.song import SongOptions
from streamsep.karaoke.sound import evening_gain
from streamsep.lyrics.json_format import format_json, json_lines
from streamsep.lyrics.reading import Lyrics
from streamsep.lyrics.timed import Line
from streamsep.pitch.notes import Melody, Note

_LEAST_CONFIDENCE = 0.5  # wrong times would mislead a singer more than none

Progress = Callable[[float], object]


@dataclass(frozen=True)
class Prepared:
    lines: tuple[Line, ...] = ()  # of plain lyrics, if they could be timed
    melody: tuple[Note, ...] = ()
    remark: str = ""  # on the timing
    warning: str = ""  # on the cache


@dataclass(frozen=True)
class Task:
    path: Path
    lyrics: Lyrics | None
    options: SongOptions

    def recall(self) -> Prepared | None:
        """From the cache. Raises FileError if the song cannot be read."""
        stored = self._entry().read() or {}
        with suppress(KeyError, TypeError, ValueError):
            melody = (Note(float(start), float(end), int(pitch)) for start, end, pitch in stored["melody"])
            return Prepared(tuple(json_lines(stored["lines"])), tuple(melody), str(stored["remark"]))
        return None

    def work_out(self, progress: Progress) -> Prepared:
        """Listen to the song, and keep the result. Raises FileError if the song cannot be read."""
        entry = self._entry()
        if self.lyrics and not self.lyrics.timed:
            try:
                prepared = self._align(self.lyrics, progress)
            except StreamsepError as error:
                # This is not kept, since the cause may be gone next time: a package that is missing, say.
                wordless = replace(self, lyrics=None)
                return replace(wordless.recall() or wordless.work_out(progress), remark=f"Not timed: {error}")
        else:
            lines = self.lyrics.lines if self.lyrics else ()
            prepared = Prepared(melody=_notes(self._listen(progress), lines))
        try:
            entry.write(
                {"lines": format_json(prepared.lines), "melody": prepared.melody, "remark": prepared.remark}
            )
        except FileError as error:
            cause = str(error).rpartition(": ")[2]
            return replace(prepared, warning=f"{cache_folder()}: prepared songs cannot be kept: {cause}")
        return prepared

    def _entry(self) -> Entry:
        lines = self.lyrics.lines if self.lyrics else ()
        return Entry(self.path, "prepared", lines, self.options.language, self.options.audio_track)

    def _align(self, lyrics: Lyrics, progress: Progress) -> Prepared:
        from streamsep.lyrics.alignment import Aligner

        melody = Melody()
        # The sheet already shows the notes on the text.
        aligner = Aligner(replace(lyrics, notes=()), "auto", self.options.language, progress, melody)
        alignment = aligner.run_on_file(self.path, self.options.audio_track)
        lines = alignment.lines if alignment.confidence >= _LEAST_CONFIDENCE else ()
        return Prepared(lines, _notes(melody, lines), next(iter(alignment.warnings), ""))

    def _listen(self, progress: Progress) -> Melody:
        from streamsep.lyrics.alignment import MAX_SONG_S
        from streamsep.lyrics.listening import listen

        melody = Melody()
        with open_audio(self.path, duration_s=MAX_SONG_S, audio_track=self.options.audio_track) as reader:
            listen(reader.blocks(progress), reader.sample_rate, reader.channels, "auto", melody)
        return melody


def _notes(melody: Melody, lines: tuple[Line, ...]) -> tuple[Note, ...]:
    """Within the words if all of them are timed, and otherwise wherever a voice is heard."""
    if lines and all(line.words for line in lines):
        spans_s = [(word.start_s, word.end_s) for line in lines for word in line.words]
    else:
        spans_s = melody.sung_spans_s()
    return tuple(note for own in melody.notes(spans_s) for note in own if note.end_s > note.start_s)


def prepare(connection: Connection, task: Task) -> None:
    """In a process of its own: sends the fraction done, again and again, and then what is `Prepared`."""
    end_with_parent()
    try:
        evening_gain(task.path, task.options)  # the player will find it in the cache
        prepared = task.work_out(lambda done: connection.send(float(done)))
    except Exception as error:  # a traceback from here would land on the screen
        prepared = failed(error)
    connection.send(prepared)


def failed(error: Exception) -> Prepared:
    return Prepared(remark=f"Not timed: {error if isinstance(error, StreamsepError) else repr(error)}")
