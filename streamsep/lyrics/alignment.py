"""Times lyrics against a song: section 5 of the paper behind `pitch-nmf`."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike

from streamsep.audio import Floats, as_channels, check_format
from streamsep.files.atomic import PathLike
from streamsep.files.reading import AudioReader, open_audio
from streamsep.lyrics.confidence import judge
from streamsep.lyrics.features import FRAME_S, Recording, hear
from streamsep.lyrics.finding import PLAIN_SUFFIX, TIMED_SUFFIXES
from streamsep.lyrics.grammar import UNSUNG, build_grammar
from streamsep.lyrics.languages import named_languages, script_of
from streamsep.lyrics.listening import NO_SEPARATION, listen
from streamsep.lyrics.reading import Lyrics, parse_lyrics, read_lyrics
from streamsep.lyrics.repeats import MAX_CHARACTERS
from streamsep.lyrics.search import Placement, place_words
from streamsep.lyrics.sphinx_files import load_model
from streamsep.lyrics.timed import Line, LyricsError, Word
from streamsep.lyrics.words import SungWord, sung_words
from streamsep.lyrics.writing import write_lyrics
from streamsep.methods import METHODS, check_method
from streamsep.pitch.notes import Melody

Progress = Callable[[float], object]

MAX_SONG_S = 30 * 60
MAX_WORDS = 3000

_REFUSED_UNREAD_SHARE = 0.6
_DOUBTED_CONFIDENCE = 0.5
_DOUBTED_LINE_CONFIDENCE = 0.2
_LISTED_LINES = 8
_SHORTEST_SINGING_S = 0.2
_FAINTEST_VOICE_SHARE = 0.02
_LISTENING_SHARE = 0.7
_LYRICS_SUFFIXES = (PLAIN_SUFFIX, ".json", *TIMED_SUFFIXES)


@dataclass(frozen=True)
class Alignment:
    """`confidence`, from 0 to 1, says whether the lyrics belong to the song. Show `warnings` to the user.

    `languages` holds the codes of those that the words were read in, the commonest first.
    """

    lines: tuple[Line, ...]
    confidence: float
    warnings: tuple[str, ...]
    languages: tuple[str, ...] = ()

    def save(self, path: PathLike, *, word_times: bool = False) -> None:
        """Write a .lrc, .ass, .srt or .json file. `word_times` makes LRC time each word too."""
        write_lyrics(path, self.lines, word_times=word_times)


def align(
    audio: ArrayLike,
    sample_rate: float,
    lyrics: str | os.PathLike[str],
    *,
    method: str = "auto",
    progress: Progress | None = None,
    language: str | None = None,
    encoding: str | None = None,
) -> Alignment:
    """Find when each word of `lyrics` is sung in `audio`, shaped (channels, samples) or (samples,).

    `sample_rate` is in Hz, and times are in seconds. `lyrics` is the text itself if it is a string, and
    otherwise the path of a file. `method` separates the voice first, unless it is "none". `progress` is
    called with the fraction done, from 0 to 1. `language` is a code such as "es", or several such as "ko,en",
    and `encoding` is the file's, such as "cp1250"; both are detected if they are None.

    >>> from pathlib import Path
    >>> import soundfile, streamsep
    >>> audio, sample_rate = soundfile.read("song.wav")
    >>> alignment = streamsep.align(audio.T, sample_rate, Path("lyrics.txt"))
    >>> word = alignment.lines[0].words[0]
    >>> word.text, round(word.start_s), alignment.languages
    ('Morning', 2, ('en',))
    >>> alignment.save("timed.lrc", word_times=True)
    """
    mix = as_channels(audio)
    check_format(sample_rate, len(mix))
    if not isinstance(lyrics, str | os.PathLike):
        raise LyricsError(f"the lyrics must be a string or a path, not {type(lyrics).__name__}")
    if isinstance(lyrics, str) and "\n" not in lyrics and lyrics.lower().endswith(_LYRICS_SUFFIXES):
        raise LyricsError(f"a string is taken as the lyrics themselves; for a file, pass Path({lyrics!r})")
    read = parse_lyrics(lyrics) if isinstance(lyrics, str) else read_lyrics(lyrics, encoding)
    aligner = Aligner(read, method, language, progress)
    step = round(sample_rate)
    blocks = (mix[:, start : start + step] for start in range(0, mix.shape[1], step))
    return aligner.run(blocks, sample_rate, len(mix), mix.shape[1] / sample_rate)


class Aligner:
    """Checks the lyrics when it is made, so that bad ones are refused before any audio is separated.

    A `melody` is filled while the song is heard.
    """

    def __init__(
        self,
        lyrics: Lyrics,
        method: str = "auto",
        language: str | None = None,
        progress: Progress | None = None,
        melody: Melody | None = None,
    ) -> None:
        check_method(method, (*METHODS, NO_SEPARATION))
        self._lyrics, self._method, self._progress = lyrics, method, progress or (lambda fraction: None)
        self._melody = melody
        texts = [line.text for line in lyrics.lines]
        _check_length(sum(len(text.split()) for text in texts), sum(map(len, texts)))
        self._lines = sung_words(texts, named_languages(language))
        self._words = [word for line in self._lines for word in line]
        _check_length(len(self._words), sum(map(len, texts)))
        self._unread = [word.text for word in self._words if script_of(word.text) and not word.ways]
        if sum(map(len, self._unread)) > _REFUSED_UNREAD_SHARE * sum(len(word.text) for word in self._words):
            script = script_of(" ".join(self._unread)).title()
            raise LyricsError(
                f"the lyrics are in a script that cannot be aligned ({script}); try Latin letters"
            )
        self._choices = [[word.ways for word in line] for line in self._lines]
        self._grammar = build_grammar(self._choices, load_model().phones)

    def run_on_file(
        self, song: PathLike, audio_track: int | None = None, duration_s: float | None = None
    ) -> Alignment:
        """Times are on the file's own clock, so they suit a video whose sound starts late."""
        with open_audio(song, duration_s=duration_s, audio_track=audio_track) as reader:
            try:
                alignment = self.run(reader.blocks(), reader.sample_rate, reader.channels, reader.duration_s)
            except LyricsError as error:
                # The reader may know the cause: another sound track, or a file that is cut off.
                raise LyricsError("; ".join([f"{song}: {error}", *_notes(reader, song)])) from None
            return replace(alignment, warnings=(*alignment.warnings, *_notes(reader, song)))

    def run(
        self, blocks: Iterable[Floats], sample_rate: float, channels: int, duration_s: float | None
    ) -> Alignment:
        if duration_s is not None:
            self._check_fits(duration_s)
        counted = self._counted(blocks, sample_rate, duration_s)
        recording = listen(counted, sample_rate, channels, self._method, self._melody)
        # A file's header may have been wrong about the duration.
        self._check_fits(max(len(recording.mix) - 1, 0) * FRAME_S)
        _check_voice(recording)
        model, heard = load_model(), hear(recording)
        placed = place_words(model, self._grammar, heard)
        self._progress((1 + _LISTENING_SHARE) / 2)
        backwards = build_grammar([line[::-1] for line in self._choices[::-1]], model.phones)
        confidence, line_confidences = judge(placed, place_words(model, backwards, heard), self._choices)
        lines = _timed_lines(self._lyrics.lines, self._lines, placed, line_confidences)
        warnings = (*self._warnings(confidence, line_confidences), *self._lyrics.notes)
        languages = Counter(word.language for word in self._words if word.language).most_common()
        self._progress(1.0)
        return Alignment(lines, round(confidence, 3), warnings, tuple(code for code, _ in languages))

    def _check_fits(self, duration_s: float) -> None:
        if duration_s > MAX_SONG_S:
            raise LyricsError(f"the song is too long to align (over {MAX_SONG_S // 60} minutes)")
        if duration_s < self._grammar.fewest_frames * FRAME_S:
            raise LyricsError(
                f"the lyrics are too long for the song ({len(self._words)} words in {duration_s:.1f} s)"
            )

    def _counted(
        self, blocks: Iterable[Floats], sample_rate: float, duration_s: float | None
    ) -> Iterator[Floats]:
        heard_s = 0.0
        for block in blocks:
            heard_s += block.shape[1] / sample_rate
            if heard_s > MAX_SONG_S:
                self._check_fits(heard_s)
            self._progress(_LISTENING_SHARE * min(heard_s / duration_s, 1.0) if duration_s else 0.0)
            yield block

    def _warnings(self, confidence: float, line_confidences: Floats) -> Iterator[str]:
        doubted = np.flatnonzero(line_confidences < _DOUBTED_LINE_CONFIDENCE) + 1
        if confidence < _DOUBTED_CONFIDENCE:
            yield (
                "the lyrics do not match what is heard, so the times are unreliable: "
                "they may belong to another song, or the song may have no voice"
            )
        elif len(doubted):
            numbers = ", ".join(map(str, doubted[:_LISTED_LINES])) + ", ..." * (len(doubted) > _LISTED_LINES)
            yield f"not every line was heard clearly; check line {numbers} of {len(line_confidences)}"
        if self._unread:
            yield f"words such as {self._unread[0][:20]} cannot be pronounced, so their times are guesses"


def _notes(reader: AudioReader, song: PathLike) -> list[str]:
    return [note.removeprefix(f"{song}: ") for note in reader.notes]


def _check_length(words: int, characters: int) -> None:
    if words > MAX_WORDS or characters > MAX_CHARACTERS:
        raise LyricsError(
            f"the lyrics are too long for a song ({words} words, {characters} characters; "
            f"the limits are {MAX_WORDS} and {MAX_CHARACTERS})"
        )


def _check_voice(recording: Recording) -> None:
    vocals, mix, _ = recording
    sung = (mix if vocals is None else vocals).sum(axis=1) > _FAINTEST_VOICE_SHARE * mix.sum(axis=1)
    if sung.sum() * FRAME_S < _SHORTEST_SINGING_S:
        raise LyricsError("no voice was found in the song")


def _timed_lines(
    read: Sequence[Line], sung: Sequence[Sequence[SungWord]], placed: Placement, confidences: Floats
) -> tuple[Line, ...]:
    frames = np.flatnonzero(placed.word != UNSUNG)
    of_each_word = np.split(frames, np.flatnonzero(np.diff(placed.word[frames])) + 1)
    spans_s = ((_boundary_s(own[0]), _boundary_s(own[-1] + 1)) for own in of_each_word)
    lines = []
    for line, own, confidence in zip(read, sung, confidences.tolist(), strict=True):
        words = tuple(
            Word(*span_s, word.text) for span_s, word in zip(islice(spans_s, len(own)), own, strict=True)
        )
        lines.append(
            Line(words[0].start_s, words[-1].end_s, line.text, words, round(confidence, 3), line.translations)
        )
    return tuple(lines)


def _boundary_s(frame: int) -> float:
    return round(int(frame) * FRAME_S, 2)
