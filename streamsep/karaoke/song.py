"""A song as the machine's two faces know it. All of this is plain data, which can go to another process."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from streamsep.errors import StreamsepError
from streamsep.files.tags import Tags, read_tags
from streamsep.lyrics.finding import lyrics_beside, tagged_lyrics
from streamsep.lyrics.reading import Lyrics, parse_lyrics, read_lyrics
from streamsep.lyrics.timed import Line

if TYPE_CHECKING:
    from streamsep.pitch.notes import Note


@dataclass(frozen=True)
class Song:
    """Its lyrics are the first of: `lyrics_text`, `lyrics_file`, a file beside the song, and its tags."""

    path: Path
    lyrics_file: Path | None = None
    lyrics_text: str | None = None


@dataclass(frozen=True, kw_only=True)
class SongOptions:
    """What holds for every song."""

    audio_track: int | None = None
    language: str | None = None
    encoding: str | None = None
    keep_loudness: bool = False


@dataclass(frozen=True, kw_only=True)
class Sheet:
    """What there is to sing. If it `is_timed`, every line has timed words; if not, all times are 0."""

    title: str
    artist: str = ""
    lines: tuple[Line, ...] = ()
    is_timed: bool = False
    is_being_timed: bool = False
    remark: str = ""
    melody: tuple["Note", ...] = ()  # in the song's own key


@dataclass(frozen=True)
class Ending:
    song: Song
    was_finished: bool  # it had sound, and was heard to the last of it
    problem: str | None = None


def find_lyrics(song: Song, encoding: str | None = None) -> Lyrics | None:
    """Raises StreamsepError if there are lyrics, but they cannot be read."""
    if song.lyrics_text:
        return parse_lyrics(song.lyrics_text)
    if path := song.lyrics_file or lyrics_beside(song.path):
        return read_lyrics(path, encoding)
    tags = tags_of(song)
    return tagged_lyrics(song.path, tags.text.get("lyrics", ""), tags.timed_lyrics)


def tags_of(song: Song) -> Tags:
    """An unreadable song has none. It is reported when it is played."""
    try:
        return read_tags(song.path)
    except StreamsepError:
        return Tags()
