"""Times plain lyrics against a song: section 5 of the paper behind `pitch-nmf`."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike

from streamsep.audio import Floats, as_channels, check_format
from streamsep.files.atomic import PathLike
from streamsep.files.reading import open_audio
from streamsep.files.tags import read_tags
from streamsep.lyrics.confidence import judge
from streamsep.lyrics.decoding import read_text
from streamsep.lyrics.features import FRAME_S, Recording, hear
from streamsep.lyrics.grammar import UNSUNG, build_grammar
from streamsep.lyrics.listening import NO_SEPARATION, listen
from streamsep.lyrics.pronunciation import english_share, pronunciations
from streamsep.lyrics.search import Placement, place_words
from streamsep.lyrics.sphinx_files import load_model
from streamsep.lyrics.subtitles import write_lyrics
from streamsep.lyrics.text import sung_lines
from streamsep.lyrics.timed import Line, LyricsError, Word
from streamsep.methods import METHODS, check_method

Progress = Callable[[float], object]

MAX_SONG_S = 30 * 60

_REFUSED_ENGLISH_SHARE = 0.4
_DOUBTED_ENGLISH_SHARE = 0.8
_DOUBTED_CONFIDENCE = 0.5
_DOUBTED_LINE_CONFIDENCE = 0.2
_LISTED_LINES = 8
_SHORTEST_SINGING_S = 0.2
_FAINTEST_VOICE_SHARE = 0.02
_LISTENING_SHARE = 0.7


@dataclass(frozen=True)
class Alignment:
    """`confidence`, from 0 to 1, says whether the lyrics belong to the song. Show `warnings` to the user."""

    lines: tuple[Line, ...]
    confidence: float
    warnings: tuple[str, ...]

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
) -> Alignment:
    """Find when each word of English `lyrics` is sung in `audio`, shaped (channels, samples) or (samples,).

    `lyrics` is the text itself if it is a string, and otherwise the path of a file. `method` separates the
    voice first, unless it is "none". `progress` is called with the fraction done, from 0 to 1.
    """
    mix = as_channels(audio)
    check_format(sample_rate, len(mix))
    if not isinstance(lyrics, str | os.PathLike):
        raise LyricsError(f"the lyrics must be a string or a path, not {type(lyrics).__name__}")
    if isinstance(lyrics, str) and "\n" not in lyrics and lyrics.lower().endswith((".txt", ".lrc", ".srt")):
        raise LyricsError(f"a string is taken as the lyrics themselves; for a file, pass Path({lyrics!r})")
    aligner = _Aligner(lyrics if isinstance(lyrics, str) else read_text(lyrics), method, progress)
    step = round(sample_rate)
    blocks = (mix[:, start : start + step] for start in range(0, mix.shape[1], step))
    aligner.check_fits(mix.shape[1] / sample_rate)
    return aligner.run(blocks, sample_rate, len(mix), mix.shape[1] / sample_rate)


def align_file(
    song: PathLike, lyrics: PathLike | None, *, method: str = "auto", progress: Progress | None = None
) -> Alignment:
    """Like `align`, for files. Without `lyrics`, the song's own lyrics tag is used."""
    text = read_tags(song).text.get("lyrics") if lyrics is None else read_text(lyrics)
    with open_audio(song) as reader:
        if text is None:
            raise LyricsError(f"{song}: has no lyrics tag; name a file with the lyrics")
        with _blaming(lyrics or song):
            aligner = _Aligner(text, method, progress)
        with _blaming(song):
            if reader.duration_s:
                aligner.check_fits(reader.duration_s)
            alignment = aligner.run(reader.blocks(), reader.sample_rate, reader.channels, reader.duration_s)
        flaws = [note.removeprefix(f"{song}: ") for note in reader.notes]
    return replace(alignment, warnings=(*alignment.warnings, *flaws))


class _Aligner:
    """Checks the lyrics when it is made, so that bad ones are refused before any audio is separated."""

    def __init__(self, text: str, method: str, progress: Progress | None) -> None:
        check_method(method, (*METHODS, NO_SEPARATION))
        self._method, self._progress = method, progress or (lambda fraction: None)
        self._lines = [line.split() for line in sung_lines(text)]
        self._english_share = english_share([word for line in self._lines for word in line])
        if self._english_share < _REFUSED_ENGLISH_SHARE:
            raise LyricsError(
                f"the lyrics are not English ({self._known_words}); only English can be aligned"
            )
        self._choices = [[tuple(pronunciations(word)) for word in line] for line in self._lines]
        self._grammar = build_grammar(self._choices, load_model().phones)

    @property
    def _known_words(self) -> str:
        return f"the dictionary has {self._english_share:.0%} of their words"

    def check_fits(self, duration_s: float) -> None:
        if duration_s > MAX_SONG_S:
            raise LyricsError(f"the song is too long to align (over {MAX_SONG_S // 60} minutes)")
        if duration_s < self._grammar.fewest_frames * FRAME_S:
            words = sum(map(len, self._lines))
            raise LyricsError(f"the lyrics are too long for the song ({words} words in {duration_s:.1f} s)")

    def run(
        self, blocks: Iterable[Floats], sample_rate: float, channels: int, duration_s: float | None
    ) -> Alignment:
        recording = listen(
            self._counted(blocks, sample_rate, duration_s), sample_rate, channels, self._method
        )
        # A file's header may have been wrong about the duration.
        self.check_fits(max(len(recording.mix) - 1, 0) * FRAME_S)
        _check_voice(recording)
        model, heard = load_model(), hear(recording)
        placed = place_words(model, self._grammar, heard)
        self._progress((1 + _LISTENING_SHARE) / 2)
        backwards = build_grammar([line[::-1] for line in self._choices[::-1]], model.phones)
        confidence, line_confidences = judge(placed, place_words(model, backwards, heard), self._choices)
        lines = _timed_lines(self._lines, placed, line_confidences)
        self._progress(1.0)
        return Alignment(lines, round(confidence, 3), tuple(self._warnings(confidence, line_confidences)))

    def _counted(
        self, blocks: Iterable[Floats], sample_rate: float, duration_s: float | None
    ) -> Iterator[Floats]:
        heard_s = 0.0
        for block in blocks:
            heard_s += block.shape[1] / sample_rate
            if heard_s > MAX_SONG_S:
                self.check_fits(heard_s)
            self._progress(_LISTENING_SHARE * min(heard_s / duration_s, 1.0) if duration_s else 0.0)
            yield block

    def _warnings(self, confidence: float, line_confidences: Floats) -> Iterator[str]:
        if self._english_share < _DOUBTED_ENGLISH_SHARE:
            yield f"the lyrics may not be English ({self._known_words}), so the times may be wrong"
        doubted = np.flatnonzero(line_confidences < _DOUBTED_LINE_CONFIDENCE) + 1
        if confidence < _DOUBTED_CONFIDENCE:
            yield (
                "the lyrics do not match what is heard, so the times are unreliable: "
                "they may belong to another song, or the song may have no voice"
            )
        elif len(doubted):
            numbers = ", ".join(map(str, doubted[:_LISTED_LINES])) + ", ..." * (len(doubted) > _LISTED_LINES)
            yield f"not every line was heard clearly; check line {numbers} of {len(line_confidences)}"


def _check_voice(recording: Recording) -> None:
    vocals, mix, _ = recording
    sung = (mix if vocals is None else vocals).sum(axis=1) > _FAINTEST_VOICE_SHARE * mix.sum(axis=1)
    if sung.sum() * FRAME_S < _SHORTEST_SINGING_S:
        raise LyricsError("no voice was found in the song")


def _timed_lines(typed: Sequence[Sequence[str]], placed: Placement, confidences: Floats) -> tuple[Line, ...]:
    frames = np.flatnonzero(placed.word != UNSUNG)
    of_each_word = np.split(frames, np.flatnonzero(np.diff(placed.word[frames])) + 1)
    spans_s = ((_boundary_s(own[0]), _boundary_s(own[-1] + 1)) for own in of_each_word)
    lines = []
    for texts, confidence in zip(typed, confidences.tolist(), strict=True):
        words = tuple(
            Word(*span_s, text) for span_s, text in zip(islice(spans_s, len(texts)), texts, strict=True)
        )
        lines.append(Line(words[0].start_s, words[-1].end_s, " ".join(texts), words, round(confidence, 3)))
    return tuple(lines)


def _boundary_s(frame: int) -> float:
    return round(int(frame) * FRAME_S, 2)


@contextmanager
def _blaming(path: PathLike) -> Iterator[None]:
    try:
        yield
    except LyricsError as error:
        raise LyricsError(f"{path}: {error}") from None
