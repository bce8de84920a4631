from dataclasses import replace

import numpy as np
import pytest
from scipy import special, stats

from streamsep.lyrics.adaptation import adapted, gather_moments
from streamsep.lyrics.english import pronunciations
from streamsep.lyrics.grammar import UNSUNG, build_grammar
from streamsep.lyrics.sphinx_files import load_model
from streamsep.lyrics.viterbi import best_path


def grammar_of(*lines):
    return build_grammar([list(map(pronunciations, line.split())) for line in lines], load_model().phones)


def drawn_from(model, senones, rng):
    """Features (streams, frames, coefficients) that `senones` emit."""
    gaussians = (np.log(model.weights[senones]) + rng.gumbel(size=model.weights[senones].shape)).argmax(
        axis=-1
    )
    chosen = model.codebook_of_senone[senones], np.arange(3)[:, None], gaussians.T
    return rng.normal(model.means[chosen], np.sqrt(model.variances[chosen])).astype(np.float32)


def test_triphones_depend_on_context_and_use_their_own_phone_s_codebook():
    model = load_model()
    cat, man = (model.phones.senones(left, "AE", right, False, False) for left, right in ("KT", "MN"))
    assert not set(cat) & set(man)
    assert set(model.codebook_of_senone[cat + man]) == {model.phones.index_of["AE"]}


def test_log_likelihoods_are_those_of_the_mixtures():
    model = load_model()
    senones = model.phones.plain_senones(["AA", "AH"]).ravel()
    features = drawn_from(model, senones, np.random.default_rng(0))
    found = np.empty((6, 6), np.float32)
    model.log_likelihoods(features, senones, found)
    codebooks = model.codebook_of_senone[senones]
    by_frame = features.swapaxes(0, 1)[:, None, :, None]
    densities = stats.norm.logpdf(by_frame, model.means[codebooks], np.sqrt(model.variances[codebooks]))
    expected = special.logsumexp(densities.sum(axis=-1), b=model.weights[senones], axis=-1).sum(axis=-1)
    assert np.ptp(found - expected) < 0.01


def test_adaptation_finds_a_linear_change_of_voice():
    model, rng = load_model(), np.random.default_rng(0)
    singer = replace(model, means=model.means @ (0.9 * np.eye(13) + 0.1 * np.eye(13, k=1)) + 4)
    senones = rng.choice(model.phones.plain_senones(model.phones.index_of).ravel(), 5000)
    features = drawn_from(singer, senones, rng)
    current = model
    for _ in range(3):
        current = adapted(model, gather_moments(current, features, senones))
    assert np.mean((current.means - singer.means) ** 2) < 0.1 * np.mean((model.means - singer.means) ** 2)


@pytest.mark.parametrize("frames", [None, 512, 513, 1500])
def test_the_path_is_the_best_one_and_holds_every_word(frames):
    grammar = grammar_of("the paper \u2014 boats", "drift to a door")
    states, frames = len(grammar.word), frames or grammar.fewest_frames
    graph = grammar.graph._replace(column=np.arange(states, dtype=np.int32))
    scores = np.random.default_rng(frames).normal(size=(frames, states)).astype(np.float32)
    moves = np.full((states, states), -np.inf)
    moves[graph.column, graph.column] = graph.stay
    moves[graph.column[:-1], graph.column[1:]] = graph.advance[1:]
    moves[graph.jump_source, graph.jump_target] = graph.jump
    best = np.r_[0, np.full(states - 1, -np.inf)]
    for row in scores:
        best = (best[:, None] + moves).max(axis=0) + row

    path = best_path(graph, scores, 1)
    total = moves[np.r_[0, path[:-1]], path].sum() + scores[np.arange(frames), path].sum()
    assert total == pytest.approx(best[-1], abs=0.01)
    assert set(grammar.word[path]) - {UNSUNG} == set(range(8))
