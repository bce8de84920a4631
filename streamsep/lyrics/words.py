"""Cuts lines into the words that are timed, and finds the ways to sing each."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from streamsep.lyrics.acoustic_model import Phones
from streamsep.lyrics.detection import languages_of
from streamsep.lyrics.languages import ENGLISH, HAN, LANGUAGES_OF_SCRIPT, LATIN, script_of
from streamsep.lyrics.pronunciation import pronunciations
from streamsep.lyrics.unspaced import UNSPACED, chinese_pieces, japanese_pieces

# Punctuation stays with the word before it.
_RUN = re.compile(rf"\W*+[{UNSPACED}]+\W*|[^{UNSPACED}]+")
_UNSPACED_RUN = re.compile(f"[{UNSPACED}]+")


class SungWord(NamedTuple):
    text: str
    ways: tuple[Phones, ...]  # none for punctuation, or for a script that cannot be read
    language: str  # "" likewise


def sung_words(lines: Sequence[str], named: Sequence[str] = ()) -> list[list[SungWord]]:
    """The words of each line. Languages are detected, except in the scripts of those that are `named`."""
    runs = [[run for typed in line.split() for run in _RUN.findall(typed)] for line in lines]
    texts = [_texts_by_script(line) for line in runs]
    languages = {
        script: languages_of([line[script] for line in texts if script in line], script, named)
        for script in {script for line in texts for script in line}
    }
    # A line of numbers alone is in the language of the line before it.
    usual = tuple(named) or (ENGLISH,)
    words = []
    for line, by_script in zip(runs, texts, strict=True):
        own = {script: languages[script][text] for script, text in by_script.items()}
        usual = own[max(own, key=lambda script: len(by_script[script]))] if own else usual
        words.append(
            [
                word
                for run, following in pairwise([*line, ""])
                for word in _words_in(run, following, own.get(script_of(run), usual), named)
            ]
        )
    return words


def _texts_by_script(runs: Sequence[str]) -> dict[str, str]:
    grouped: dict[str, list[str]] = {}
    for run in runs:
        grouped.setdefault(script_of(run), []).append(run)
    return {script: " ".join(own) for script, own in grouped.items() if script}


def _words_in(
    run: str, following: str, languages: tuple[str, ...], named: Sequence[str]
) -> Iterator[SungWord]:
    unspaced = _UNSPACED_RUN.search(run)
    if unspaced and languages and languages[0] in LANGUAGES_OF_SCRIPT[HAN]:
        yield from _unspaced_words(run, unspaced, languages[0])
        return
    if script_of(run) == LATIN:
        # Songs in every language borrow English words, and Japanese is often typed in Latin letters.
        languages = tuple(dict.fromkeys([*languages, ENGLISH, *{"ja"}.intersection(named)]))
    ways = pronunciations(run, languages, following)
    yield SungWord(run, ways, languages[0] if ways else "")


def _unspaced_words(run: str, letters: re.Match[str], language: str) -> Iterator[SungWord]:
    pieces: list[tuple[str, tuple[str, ...]]]
    if language == "yue":  # eSpeak NG reads its characters
        pieces = [(character, (character,)) for character in letters[0]]
    else:
        pieces = list((japanese_pieces if language == "ja" else chinese_pieces)(letters[0]))
    for place, (text, readings) in enumerate(pieces, 1):
        before, after = run[: letters.start()] * (place == 1), run[letters.end() :] * (place == len(pieces))
        ways = tuple(way for reading in readings for way in pronunciations(reading, (language,)))
        yield SungWord(before + text + after, ways, language if ways else "")
