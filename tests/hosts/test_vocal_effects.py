"""VocalRemover and VocalIsolator give what the engine gives."""

import pickle
import re
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pedalboard
import pytest
from numpy.testing import assert_allclose
from pedalboard import Chain, Gain, HighpassFilter, Mix, Pedalboard, Reverb

from streamsep import StreamSeparator, StreamsepError, VocalIsolator, VocalRemover
from tests.hosts.engine_reference import engine_stems
from tests.hosts.toy_effects import RATE, in_chunks, noise


@pytest.fixture(scope="module")
def music(song):
    return song.mix[:, 2 * RATE : 3 * RATE].copy()


@pytest.fixture(scope="module")
def stems(music):
    vocals, accompaniment = engine_stems(music)
    assert min(vocals.std(), accompaniment.std()) > 1e-3, "the comparisons below need both stems"
    return vocals, accompaniment


def assert_same(actual, expected):
    assert actual.shape == expected.shape
    assert_allclose(actual, expected, rtol=0, atol=1e-4)


@pytest.mark.parametrize(
    ("sample_rate", "buffer_size"), [(8000, 7), (22050, 8192), (44100, 512), (48000, 1000), (192000, 4096)]
)
@pytest.mark.parametrize("channels", [0, slice(0, 1), slice(0, 2)])
def test_whole_array_equals_the_engine(music, channels, sample_rate, buffer_size):
    audio = music[channels, : sample_rate // 2]
    vocals, accompaniment = engine_stems(audio, sample_rate)
    remover = VocalRemover()
    assert_same(remover(audio, sample_rate, buffer_size), accompaniment)
    assert_same(VocalIsolator()(audio, sample_rate, buffer_size), vocals)
    assert remover.reported_latency_samples == StreamSeparator(sample_rate, 1).latency_samples


def test_in_a_board_between_other_effects(music):
    board = Pedalboard([HighpassFilter(30), VocalRemover(), Reverb()])
    # The filter rings on into the silence that pushes out the end.
    filtered = HighpassFilter(30)(np.pad(music, [(0, 0), (0, 4096)]), RATE)
    expected = Reverb()(engine_stems(filtered)[1], RATE)[:, :RATE]
    assert_same(board(music, RATE), expected)
    assert_same(board(music, RATE), expected)


def test_effects_on_the_voice_alone_through_mix(music, stems):
    board = Mix([Chain([VocalIsolator(), Gain(-20)]), VocalRemover()])
    expected = 0.1 * stems[0] + stems[1]
    assert_same(in_chunks(board, music, [1000, 3000, 20000]), expected)
    assert_same(board(music, RATE), expected)


@pytest.mark.parametrize("sizes", [[512] * 80, [100, 300, 5000, 17, 20000]])
def test_chunks_keep_the_learned_model(music, stems, sizes):
    assert_same(in_chunks(Pedalboard([VocalRemover()]), music, sizes), stems[1])


def test_each_thread_has_its_own_engine(music):
    clips = [music[:, start : start + 20000] for start in (0, 10000, 20000)]
    with ThreadPoolExecutor(3) as pool:
        outputs = list(pool.map(lambda clip: Pedalboard([VocalRemover()])(clip, RATE, 256), clips))
    for clip, output in zip(clips, outputs, strict=True):
        assert_same(output, engine_stems(clip)[1])


def test_levels_hold_from_the_first_sample(music, stems):
    effect = VocalRemover(vocal_level=0.25, accompaniment_level=2)
    assert_same(effect(music, RATE), 0.25 * stems[0] + 2 * stems[1])
    effect.vocal_level, effect.accompaniment_level = 1, 1
    assert_same(effect(music, RATE), music)


def test_a_change_of_level_is_ramped():
    board, steady = Pedalboard([VocalRemover(1, 1)]), np.ones(4410, np.float32)
    board(steady, RATE, reset=False)
    board[0].vocal_level = board[0].accompaniment_level = 0
    fade = board(steady, RATE, 100, reset=False)
    assert_same(fade, np.maximum(1 - np.arange(1, 4411) / 882, 0))


def test_strength_holds_from_the_first_sample(music, stems):
    vocals, accompaniment = engine_stems(music, strength=4)
    assert np.abs(vocals - stems[0]).max() > 0.01
    assert_same(VocalIsolator(strength=4)(music, RATE), vocals)
    effect = VocalRemover(method="online-nmf")
    effect(music[:, :5000], RATE)
    effect.method, effect.strength = "auto", 4
    assert_same(effect(music, RATE), accompaniment)


def test_a_change_of_strength_glides_as_in_the_engine(music):
    effect, engine = VocalRemover(), StreamSeparator(RATE, 2)
    for block, strength in zip(np.split(music, 2, axis=1), (1, 5), strict=True):
        effect.strength = engine.strength = strength
        played, expected = effect(block, RATE, reset=False), engine.process(block).accompaniment
    assert_same(played, expected)


def test_a_change_of_method_waits_for_a_reset(music, stems):
    effect = VocalRemover()
    first = effect(music[:, :20000], RATE, reset=False)
    effect.method = "online-nmf"
    joined = np.concatenate([first, effect(music[:, 20000:], RATE, reset=False)], axis=1)
    assert_same(joined, stems[1][:, : joined.shape[1]])
    assert_same(effect(music, RATE), engine_stems(music, method="online-nmf")[1])


def test_they_look_like_pedalboards_own_effects():
    effect = VocalRemover(0.5, method="online-nmf", strength=2)
    assert isinstance(effect, pedalboard.Plugin)
    assert effect.is_effect
    assert re.fullmatch(
        r"<streamsep.VocalRemover vocal_level=0.5 accompaniment_level=1.0 method='online-nmf' "
        r"strength=2.0 at 0x\w+>",
        repr(effect),
    )
    assert VocalIsolator().parameters == {
        "vocal_level": 1,
        "accompaniment_level": 0,
        "method": "auto",
        "strength": 1,
    }
    assert pickle.loads(pickle.dumps(effect)).parameters == effect.parameters
    with pytest.raises(AttributeError, match="vocal_level"):
        effect.vocal_gain = 1


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("vocal_level", -1),
        ("vocal_level", float("nan")),
        ("accompaniment_level", float("inf")),
        ("accompaniment_level", "1"),
        ("method", "casa"),
        ("strength", 0.5),
    ],
)
def test_bad_parameters_are_refused(name, value):
    with pytest.raises(StreamsepError, match=name):
        VocalRemover(**{name: value})
    effect = VocalRemover()
    with pytest.raises(StreamsepError, match=name):
        setattr(effect, name, value)
    assert effect.parameters == VocalRemover().parameters


@pytest.mark.parametrize(("channels", "sample_rate", "cause"), [(6, RATE, "channel"), (2, 4000, "rate")])
def test_a_bad_format_is_refused_from_inside_a_board(music, stems, channels, sample_rate, cause):
    board = Pedalboard([VocalRemover()])
    with pytest.raises(StreamsepError, match=cause):
        board(noise(channels, 1000), sample_rate)
    assert_same(board(music, RATE), stems[1])
