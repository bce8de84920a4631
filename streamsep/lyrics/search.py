"""Forced alignment: Viterbi search and adaptation to the song, in turns."""

from typing import NamedTuple

import numpy as np
from scipy import special

from streamsep.audio import Floats
from streamsep.lyrics.acoustic_model import NOISES, AcousticModel, Indices
from streamsep.lyrics.adaptation import adapted, gather_moments
from streamsep.lyrics.features import FRAMES_PER_ROW, Heard
from streamsep.lyrics.grammar import UNSUNG, Grammar
from streamsep.lyrics.viterbi import best_path

_ADAPTATIONS = 4
# Frames overlap and are far from independent, so their evidence counts for less than the grammar's.
_ACOUSTIC_WEIGHT = 0.15
_ACTIVITY_WEIGHT = 0.2
# The separator misses a buried voice more often than it invents one.
_VOICE_LIMITS = (0.25, 0.9)
_LARGEST_LOG_RATIO = 20.0
# A rest may hold singing that the lyrics leave out, such as backing vocals, at this log ratio.
_UNWRITTEN_SINGING = -2.0


class Placement(NamedTuple):
    """Arrays over frames."""

    word: Indices  # or UNSUNG
    phone: Indices  # or UNSUNG
    evidence: Floats  # the log likelihood ratio of the frame's state against any speech at all


def place_words(model: AcousticModel, grammar: Grammar, heard: Heard) -> Placement:
    scorer = _Scorer(model, grammar)
    graph = grammar.graph._replace(column=scorer.column_of[grammar.graph.column])
    voice = heard.voice.clip(*_VOICE_LIMITS)
    rest_prior = -_ACTIVITY_WEIGHT * special.logit(voice)
    scores = np.empty((len(voice), len(scorer.senones) + 1), np.float32)
    current = model
    for adaptation in range(_ADAPTATIONS + 1):
        likeliest_noise = scorer.fill(scores, current, heard.features)
        scores[:, UNSUNG] += rest_prior
        path = best_path(graph, scores, FRAMES_PER_ROW)
        if adaptation < _ADAPTATIONS:
            senones = grammar.graph.column[path[::FRAMES_PER_ROW]]
            # Singing that was left in a rest must not teach the noise model.
            useful = (senones != UNSUNG) | (voice <= 0.5)
            senones = np.where(senones == UNSUNG, likeliest_noise, senones)
            current = adapted(model, gather_moments(current, heard.features[:, useful], senones[useful]))
    evidence = scores[np.arange(len(path)) // FRAMES_PER_ROW, graph.column[path]] / _ACOUSTIC_WEIGHT
    return Placement(grammar.word[path], grammar.phone[path], evidence)


class _Scorer:
    """Scores only the senones that one song needs. The last column is that of pauses and rests."""

    def __init__(self, model: AcousticModel, grammar: Grammar) -> None:
        self._speech = model.phones.plain_senones(model.phones.speech).ravel()
        self._noise = model.phones.plain_senones(NOISES).ravel()
        sung = grammar.graph.column[grammar.phone != UNSUNG]
        needed = np.unique(np.concatenate([sung, self._speech, self._noise]))
        self.senones = needed[np.argsort(model.codebook_of_senone[needed], kind="stable")]
        self.column_of = np.full(len(model.weights) + 1, len(needed), np.int32)
        self.column_of[self.senones] = np.arange(len(needed))

    def fill(self, scores: Floats, model: AcousticModel, features: Floats) -> Indices:
        """Put weighted log likelihood ratios in `scores`. Returns the likeliest noise senone of each row."""
        model.log_likelihoods(features, self.senones, out=scores)
        any_speech, noise = (
            _log_mean_exp(scores[:, self.column_of[self._speech]]),
            scores[:, self.column_of[self._noise]],
        )
        scores[:, UNSUNG] = np.maximum(_log_mean_exp(noise), any_speech + _UNWRITTEN_SINGING)
        scores -= any_speech[:, None]
        scores.clip(-_LARGEST_LOG_RATIO, _LARGEST_LOG_RATIO, out=scores)
        scores *= _ACOUSTIC_WEIGHT
        return self._noise[noise.argmax(axis=1)]


def _log_mean_exp(logs: Floats) -> Floats:
    largest = logs.max(axis=1)
    return largest + np.log(np.exp(logs - largest[:, None]).mean(axis=1))
