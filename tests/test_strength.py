import numpy as np
import pytest

from benchmarks.voice_down import voice_down_db
from streamsep import StreamSeparator, StreamsepError, separate

RATE = 44100
METHODS = ["auto", "hybrid", "online-nmf", "multistage-nmf"]


@pytest.mark.parametrize("method", METHODS)
def test_more_strength_takes_more_voice_out_and_the_stems_still_sum(song, method):
    mix, vocals = song.mix[:, : 3 * RATE], song.vocals[:, : 3 * RATE]
    down_db = []
    for strength in (1, 3, 10):
        stems = separate(mix, RATE, method, strength=strength)
        np.testing.assert_allclose(stems.vocals + stems.accompaniment, mix, atol=1e-6)
        down_db.append(voice_down_db(vocals, mix, stems.accompaniment))
    assert np.diff(down_db).min() > 1


@pytest.mark.parametrize("samples", [0, 1, 1056, 5000])
def test_a_paper_method_keeps_its_length(samples):
    audio = np.random.default_rng(0).uniform(-1, 1, (2, samples))
    stems = separate(audio, RATE, "multistage-nmf", strength=2)
    np.testing.assert_allclose(stems.vocals + stems.accompaniment, audio, atol=1e-6)


def test_an_instrumental_is_left_alone(song):
    taken = separate(song.accompaniment, RATE, "hybrid", strength=3).vocals
    assert np.sum(taken**2) < 0.01 * np.sum(song.accompaniment**2)


def test_the_block_size_makes_no_difference(song):
    mix = song.mix[:, :RATE]
    whole = StreamSeparator(RATE, 2, strength=4).process(mix).vocals
    engine = StreamSeparator(RATE, 2, strength=4)
    pieces = [engine.process(block).vocals for block in np.array_split(mix, 77, axis=1)]
    np.testing.assert_allclose(np.hstack(pieces), whole, atol=1e-4)


def test_a_change_while_playing_glides_to_the_new_result(song):
    weak, strong, moved = (StreamSeparator(RATE, 2, "online-nmf", strength) for strength in (1, 10, 1))
    for engine in (weak, strong, moved):
        engine.process(song.mix[:, : 2 * RATE])
    moved.strength = 10
    before, after, between = (
        e.process(song.mix[:, 2 * RATE : 4 * RATE]).vocals for e in (weak, strong, moved)
    )
    soon = np.s_[:, : RATE // 20]
    assert 0 < np.sum((between - before)[soon] ** 2) < 0.3 * np.sum((after - before)[soon] ** 2)
    np.testing.assert_allclose(between[:, RATE:], after[:, RATE:], atol=1e-4)


@pytest.mark.parametrize("strength", [0.5, 11, np.nan, "3", None])
def test_a_strength_out_of_range_is_refused(strength):
    engine = StreamSeparator(RATE, 1, "online-nmf")
    for call in (
        lambda: separate(np.zeros(10), RATE, strength=strength),
        lambda: StreamSeparator(RATE, 1, strength=strength),
        lambda: setattr(engine, "strength", strength),
    ):
        with pytest.raises(StreamsepError, match="strength must be 1 to 10"):
            call()
    assert engine.strength == 1
