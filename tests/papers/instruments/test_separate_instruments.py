import numpy as np
import pytest

from streamsep.errors import AudioError, SettingError
from streamsep.files.reading import read_audio
from streamsep.jobs.instrument_stems import separate_instruments


@pytest.mark.parametrize("sample_rate", [8000, 48000])
def test_a_duet_comes_apart_at_any_rate(make_duet, sample_rate):
    duet = make_duet(sample_rate)
    stems = separate_instruments(duet.mix, sample_rate, count=2)
    assert duet.worst_sdr_db(stems.instruments) > 15
    np.testing.assert_allclose(sum(stems.instruments) + stems.residual, duet.mix, atol=1e-5)


def test_stereo_keeps_each_instrument_in_its_place(duet):
    high, low = separate_instruments(np.stack(duet[:2]), duet.sample_rate, count=2).instruments
    assert duet.worst_sdr_db([high[0], low[1]]) > 15
    assert np.std(high[1]) < 0.1 * np.std(high[0])


def test_segments_join_unheard_and_report_progress(duet):
    fractions = []
    pieces = separate_instruments(duet.mix, duet.sample_rate, count=2, segment_s=2, progress=fractions.append)
    assert duet.worst_sdr_db(pieces.instruments) > 15
    assert len(fractions) > 1
    assert fractions[-1] == 1


def test_runs_repeat_exactly(duet):
    first, second = (separate_instruments(duet.mix, duet.sample_rate, count=3) for _ in range(2))
    np.testing.assert_array_equal(first.instruments, second.instruments)


def test_answers_find_an_instrument_that_enters_later_and_only_once(duet):
    mix = np.concatenate([duet.high, duet.mix, duet.low])
    stems = separate_instruments(mix, duet.sample_rate, answers={0: 1, 8: 1, 4: 2, 0.5: 1, 2: 0})
    middle = slice(len(duet.mix), 2 * len(duet.mix))
    assert duet.worst_sdr_db([stem[middle] for stem in stems.instruments]) > 15


def test_saved_instruments_separate_another_song(duet, make_duet, tmp_path):
    separate_instruments(duet.mix, duet.sample_rate, count=2, save=tmp_path / "pair.json", harmonics=15)
    other = make_duet(16000, transposed=1.12)
    stems = separate_instruments(other.mix, other.sample_rate, load=tmp_path / "pair.json")
    assert other.worst_sdr_db(stems.instruments) > 12


@pytest.mark.parametrize("samples", [0, 1, 100, 20000])
@pytest.mark.parametrize("level", [0, 0.1, 1e9, np.nan])
def test_silence_noise_and_tiny_clips_give_valid_stems(samples, level):
    mix = level * np.random.default_rng(0).uniform(-1, 1, (2, samples))
    stems = separate_instruments(mix, 16000, count=2)
    assert np.shape(stems.instruments) == (2, 2, samples)
    total = sum(stems.instruments) + stems.residual
    np.testing.assert_allclose(total, np.nan_to_num(mix), atol=1e-5 * np.nan_to_num(level))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "exactly one"),
        ({"count": 2, "answers": {0: 2}}, "exactly one"),
        ({"count": 0}, "count must be"),
        ({"count": 1.5}, "count must be"),
        ({"answers": [2]}, "must map"),
        ({"answers": {-1: 2}}, "an answer is"),
        ({"answers": {60: 2}}, "ends before"),
        ({"count": 1, "colour": 1}, "no setting 'colour'"),
        ({"count": 1, "min_pitch_hz": 900, "max_pitch_hz": 800}, "below max_pitch_hz"),
    ],
)
def test_wrong_options_are_named(options, message):
    with pytest.raises(SettingError, match=message):
        separate_instruments(np.zeros(8000), 8000, **options)


def test_transposed_audio_is_refused():
    with pytest.raises(AudioError, match="transposed"):
        separate_instruments(np.zeros((8000, 2)), 8000, count=2)


def test_real_instruments_come_apart(shared_data, duet):
    folder = shared_data / "instruments" / "09-jesus"
    high, low = (read_audio(folder / f"{name}.flac", duration_s=12)[0] for name in ("violin", "bassoon"))
    real = duet._replace(high=high, low=low)
    assert real.worst_sdr_db(separate_instruments(real.mix, 44100, count=2).instruments) > 6
