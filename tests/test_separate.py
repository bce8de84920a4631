"""`separate()` with its default method, which looks ahead."""

import subprocess
import sys

import numpy as np
import pytest

import streamsep
from streamsep import StreamsepError, separate
from streamsep.separation import separate_blocks


@pytest.mark.parametrize("shape", [(0,), (1,), (2, 0), (2, 1), (1, 500), (2, 1056), (30000,), (6, 5000)])
@pytest.mark.parametrize("method", ["auto", "online-nmf"])
def test_stems_have_the_inputs_shape_and_sum_to_it(shape, method):
    audio = np.random.default_rng(0).uniform(-1, 1, shape)
    stems = separate(audio, 44100, method)
    assert stems.vocals.shape == stems.accompaniment.shape == shape
    assert stems.vocals.dtype == stems.accompaniment.dtype == np.float32
    np.testing.assert_allclose(stems.vocals + stems.accompaniment, audio, atol=1e-6)


def test_looking_ahead_beats_streaming(song):
    offline, live = (song.sdr_db(separate(song.mix, 44100, method).vocals) for method in ("auto", "hybrid"))
    assert offline > live


def test_the_result_does_not_depend_on_how_a_file_is_read(song):
    blocks = np.split(song.mix, [0, 1, 7000, 250000], axis=1)
    vocals = np.hstack([stems.vocals for stems in separate_blocks(blocks, 44100, 2)])
    np.testing.assert_array_equal(vocals, separate(song.mix, 44100).vocals)


def test_stems_arrive_while_the_input_is_still_being_read():
    seconds = iter([np.zeros((1, 8000), np.float32)] * 60)
    next(separate_blocks(seconds, 8000, 1))
    assert len(list(seconds)) >= 45


def test_a_voice_in_the_centre_channel_of_surround_is_found(song):
    surround = np.zeros((6, song.mix.shape[1]), np.float32)
    surround[:2], surround[2] = song.accompaniment, song.vocals.mean(axis=0)
    left_over = separate(surround, 44100).accompaniment
    assert np.sum(left_over[2] ** 2) < 0.2 * np.sum(surround[2] ** 2)
    assert np.sum((left_over[:2] - surround[:2]) ** 2) < 0.05 * np.sum(surround[:2] ** 2)


def test_progress_rises_to_one(song):
    reports = []
    separate(song.mix, 44100, progress=reports.append)
    assert len(reports) > 1
    assert reports == sorted(reports)
    assert reports[-1] == 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: separate(np.zeros((44100, 2)), 44100), "transposed"),
        (lambda: separate(np.zeros((100, 1)), 44100), "transposed"),
        (lambda: separate("song.wav", 44100), "floating-point"),
        (lambda: separate(np.zeros(100), 44.1), "sample rate"),
        (lambda: separate(np.zeros(100), 44100, "magic"), "unknown"),
        (lambda: separate(np.zeros(100), 44100, components=3), "no setting"),
        (lambda: streamsep.StreamSeparator(44100, 2, "casa"), "cannot stream"),
    ],
)
def test_bad_input_is_explained(call, message):
    with pytest.raises(StreamsepError, match=message):
        call()


def test_every_public_name_can_be_imported():
    assert [getattr(streamsep, name).__name__ for name in streamsep.__all__] == streamsep.__all__


def test_help_imports_nothing_heavy():
    script = "import sys; from streamsep.cli.main import main\n"
    script += "main(['--help'], standalone_mode=False); print(*sys.modules)"
    words = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout.split()
    assert "separate" in words
    assert not {"numpy", "numba", "scipy", "av", "sounddevice", "textual"} & set(words)
