import numpy as np
import pytest
import soundfile

from streamsep.errors import FileError
from training.corpus.preparation import Preparation, prepare

RATE = 32_000


def tone(hz, seconds):
    return 0.4 * np.sin(2 * np.pi * hz * np.arange(round(seconds * RATE)) / RATE)


def silence(seconds):
    return np.zeros(round(seconds * RATE))


def strongest_hz(audio):
    return np.abs(np.fft.rfft(audio[0])).argmax() * RATE / audio.shape[1]


@pytest.fixture
def prepared(tmp_path):
    def prepared(audio, **how):
        soundfile.write(tmp_path / "clip.wav", np.transpose(audio), RATE, "FLOAT")
        return prepare([(tmp_path / "clip.wav", 0)], Preparation(**how))

    return prepared


@pytest.mark.parametrize(("how", "hz"), [({"first_s": 1}, 100), ({"middle_s": 1}, 200)])
def test_an_excerpt_comes_from_where_it_is_asked_for(prepared, how, hz):
    audio = prepared(np.concatenate([tone(100, 2), tone(200, 1), tone(300, 2)]), **how)
    assert audio.shape == (1, RATE)
    assert strongest_hz(audio) == hz


def test_a_file_shorter_than_the_excerpt_is_taken_whole(prepared):
    assert prepared(tone(100, 1), middle_s=60).shape == (1, RATE)


def test_one_channel_is_kept(prepared):
    audio = prepared([tone(100, 1), tone(200, 1)], channel=1)
    assert (len(audio), strongest_hz(audio)) == (1, 200)
    with pytest.raises(FileError, match="has no channel 1"):
        prepared(tone(100, 1), channel=1)


def test_the_highpass_takes_out_hum(prepared):
    assert strongest_hz(prepared(tone(50, 1) + tone(400, 1) / 10, highpass_hz=130)) == 400


def test_only_long_silences_are_shortened_even_in_a_stem_that_is_mostly_noise_floor(prepared):
    stem = np.concatenate([tone(200, 0.5), silence(0.8), tone(200, 0.5), silence(30), tone(200, 0.2)])
    stem += 1e-4 * np.random.default_rng(0).standard_normal(len(stem))
    assert prepared(stem, shorten_silences=True).shape[1] / RATE == pytest.approx(0.5 + 0.8 + 0.5 + 0.4 + 0.2)


def test_a_response_starts_at_the_direct_sound_and_fades_where_it_is_cut(prepared):
    [response] = prepared(np.concatenate([silence(0.5), [1], tone(200, 2)]), response_s=1)
    assert (len(response), response.argmax()) == (RATE, 0)
    assert np.abs(response[-160:]).max() < 0.03 < np.abs(response[-3360:-3200]).max()


def test_silence_cannot_be_normalised(prepared):
    with pytest.raises(FileError, match=r"clip\.wav: is silent"):
        prepared(silence(1))
