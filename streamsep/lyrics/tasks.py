"""From a song's file to files of timed lyrics, alone or as one job of a batch."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from streamsep.errors import StreamsepError
from streamsep.files.atomic import file_identity, write_text
from streamsep.files.reading import open_audio
from streamsep.files.tags import read_tags
from streamsep.jobs.task import Progress
from streamsep.jobs.text_job import TextJob, has_receipt
from streamsep.lyrics.finding import PLAIN_SUFFIX, TIMED_SUFFIXES, files_beside, tagged_lyrics
from streamsep.lyrics.reading import Lyrics, read_lyrics
from streamsep.lyrics.timed import LyricsError, blaming
from streamsep.lyrics.writing import ULTRASTAR_SUFFIX


def align_job(
    song: Path, lyrics: Path | None, outputs: Sequence[Path], settings: Mapping[str, Any], overwrite: bool
) -> TextJob:
    """`settings` are word_times, method, language, encoding, audio_track and duration."""
    lyrics = lyrics or _lyrics_file(song, outputs)
    return TextJob(song, outputs, write_alignment, settings, (lyrics,) if lyrics else (), overwrite)


def write_alignment(job: TextJob, progress: Progress) -> list[str]:
    """Returns the lines to show to the user."""
    from streamsep.lyrics.alignment import Aligner
    from streamsep.lyrics.ultrastar_writing import format_ultrastar, song_headers
    from streamsep.pitch.notes import Melody

    song, settings = Path(job.source), job.settings
    path = next(iter(job.other_inputs), None)
    lyrics = (
        read_lyrics(path, settings["encoding"]) if path else _lyrics_in_tags(song, settings["audio_track"])
    )
    with_notes = [output for output in job.outputs if output.suffix.lower() == ULTRASTAR_SUFFIX]
    melody = Melody() if with_notes else None
    with blaming(path or song):
        aligner = Aligner(lyrics, settings["method"], settings["language"], progress, melody)
    alignment = aligner.run_on_file(song, settings["audio_track"], settings["duration"])
    for output in job.outputs:
        if melody is not None and output in with_notes:
            write_text(output, format_ultrastar(song_headers(song, output), alignment.lines, melody))
        else:
            alignment.save(output, word_times=settings["word_times"])
    return [
        f"{song}: timed the lyrics in {path or 'its tag'} (language: {', '.join(alignment.languages)})",
        *(f"Warning: {song}: {warning}" for warning in alignment.warnings),
    ]


def _lyrics_file(song: Path, outputs: Sequence[Path]) -> Path | None:
    """Timed files come after plain text and after the tags, since an earlier run may have made them."""
    written = set(map(file_identity, outputs)) - {None}
    plain = next(files_beside(song, (PLAIN_SUFFIX,)), None)
    if plain and not has_receipt(plain):  # which marks an UltraStar song of our own
        return plain
    others = (*files_beside(song, TIMED_SUFFIXES), plain)
    timed = next((path for path in others if path and file_identity(path) not in written), None)
    with suppress(StreamsepError):
        if timed and _tagged(song):
            return None
    return timed


def _lyrics_in_tags(song: Path, audio_track: int | None) -> Lyrics:
    # What is wrong with the song itself matters more than that it has no lyrics.
    with open_audio(song, audio_track=audio_track):
        lyrics = _tagged(song)
    if lyrics is None:
        raise LyricsError(f"{song}: has no lyrics tag, and there is no {song.stem}.txt beside it")
    return lyrics


def _tagged(song: Path) -> Lyrics | None:
    tags = read_tags(song)
    return tagged_lyrics(song, tags.text.get("lyrics", ""), tags.timed_lyrics)
