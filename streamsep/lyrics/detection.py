"""Which language each line of a song is in. A song may mix several."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from streamsep.lyrics.english import english_share
from streamsep.lyrics.languages import ENGLISH, HAN, LANGUAGES_OF_SCRIPT, LATIN, language_scores
from streamsep.lyrics.unspaced import KANA

# Lyrics that the dictionary explains this well are English, whatever a model of letters makes of them.
_CERTAIN_ENGLISH_SHARE = 0.95
# In nats. A few words say little, so a line must clearly prefer a further language, and so must several.
_COST_FOR_A_LINE = 10.0
_COST_FOR_A_SONG = 35.0
# The odd "oh yeah" in a song of another script is English.
_HEAD_START_OF_ENGLISH = 25.0
_MOST_LANGUAGES = 3
# Japanese has about as many kana as kanji, and Chinese has none.
_JAPANESE_KANA_SHARE = 0.1
_KANA = re.compile(f"[{KANA}]")


def languages_of(texts: Sequence[str], script: str, named: Sequence[str]) -> dict[str, tuple[str, ...]]:
    """For each of `texts`, the languages that they are all in, with its own first.

    The texts are in one script. If any `named` languages are written in it, only those are considered.
    """
    texts = list(dict.fromkeys(texts))
    written = LANGUAGES_OF_SCRIPT.get(script, ())
    given = [code for code in named if code in written]
    candidates = given or list(written)
    if len(candidates) <= 1:
        return dict.fromkeys(texts, tuple(candidates))
    if script == HAN:
        return _chinese_or_japanese(texts, given)
    if script == LATIN and not given and _is_english(texts):
        return dict.fromkeys(texts, (ENGLISH,))
    scores = np.array([[each[code] for code in candidates] for each in map(language_scores, texts)])
    chosen = list(range(len(given))) or _fewest_that_explain(scores, candidates)
    order = np.argsort(-scores[:, chosen] + _COST_FOR_A_LINE * (np.arange(len(chosen)) > 0))
    return {text: tuple(candidates[chosen[at]] for at in row) for text, row in zip(texts, order, strict=True)}


def _is_english(texts: Sequence[str]) -> bool:
    return english_share(" ".join(texts).split()) >= _CERTAIN_ENGLISH_SHARE


def _fewest_that_explain(scores: NDArray[np.float64], candidates: Sequence[str]) -> list[int]:
    """Columns of `scores` (lines, languages): the best for the whole, and then those that pay their cost."""
    chosen = [int(np.argmax(scores.sum(axis=0) + _HEAD_START_OF_ENGLISH * np.equal(candidates, ENGLISH)))]
    while len(chosen) < _MOST_LANGUAGES:
        so_far = scores[:, chosen].max(axis=1, keepdims=True)
        gains = np.maximum(scores - so_far - _COST_FOR_A_LINE, 0).sum(axis=0)
        if gains.max() < _COST_FOR_A_SONG:
            break
        chosen.append(int(gains.argmax()))
    return chosen


def _chinese_or_japanese(texts: Sequence[str], given: Sequence[str]) -> dict[str, tuple[str, ...]]:
    chinese = next((code for code in given if code != "ja"), "zh")
    whole = "".join(texts)
    mostly_japanese = not given and len(_KANA.findall(whole)) > _JAPANESE_KANA_SHARE * len(whole)
    return {text: ("ja" if mostly_japanese or _KANA.search(text) else chinese,) for text in texts}
