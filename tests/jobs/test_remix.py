import tracemalloc

import numpy as np
import pytest
from click.testing import CliRunner

import streamsep
from streamsep.cli.main import main
from streamsep.files.reading import read_audio
from streamsep.files.tags import Tags, read_tags
from streamsep.files.writing import write_audio
from streamsep.jobs.remix import Remix, remix_blocks
from streamsep.stream.vocoder import PhaseVocoder
from streamsep.strength import KARAOKE_STRENGTH

RATE = 44100


def remix(*arguments):
    return CliRunner().invoke(main, ["remix", *map(str, arguments)])


def transposed(audio, semitones):
    blocks = remix_blocks([audio], RATE, 2, Remix(vocal_level=1, key=semitones))
    return np.concatenate(list(blocks), axis=1)


@pytest.fixture
def clip(song):
    return song.mix[:, RATE : 3 * RATE + 1] / 2


@pytest.fixture
def clip_path(clip, tmp_path):
    write_audio(tmp_path / "in.wav", clip, RATE, tags=Tags({"title": "Söng"}, None))
    return tmp_path / "in.wav"


@pytest.mark.parametrize(
    ("options", "level", "strength"),
    [([], 0, KARAOKE_STRENGTH), (["--vocal-level", 0.3, "--strength", 1], 0.3, 1)],
)
def test_the_vocal_level_is_that_of_the_separated_voice(clip, clip_path, tmp_path, options, level, strength):
    assert remix(clip_path, "-o", tmp_path / "out.wav", *options).exit_code == 0
    stems = streamsep.separate(clip, RATE, strength=strength)
    expected = stems.accompaniment + level * stems.vocals
    np.testing.assert_allclose(read_audio(tmp_path / "out.wav")[0], expected, atol=1e-3)


def test_the_settings_of_the_method_apply(clip, tmp_path):
    write_audio(tmp_path / "in.wav", mono := clip[:1, :8000], 8000)
    options = ["--method", "component-nmf", "--set", "components=2", "--strength", 1]
    assert remix(tmp_path / "in.wav", "-o", tmp_path / "out.wav", *options).exit_code == 0
    expected = streamsep.separate(mono, 8000, "component-nmf", components=2).accompaniment
    np.testing.assert_allclose(read_audio(tmp_path / "out.wav")[0], expected, atol=1e-5)


def test_a_key_change_is_in_tune_aligned_and_exactly_as_long(tmp_path):
    samples = np.arange(RATE + 7)
    burst = 0.5 * np.sin(2 * np.pi * 440 * samples / RATE) * np.exp(-(((samples - 30000) / 4000) ** 2))
    write_audio(tmp_path / "in.wav", burst.astype(np.float32), RATE)
    assert (
        remix(tmp_path / "in.wav", "-o", tmp_path / "out.wav", "--key", -5, "--vocal-level", 1).exit_code == 0
    )
    (output,), rate = read_audio(tmp_path / "out.wav")
    assert (len(output), rate) == (len(burst), RATE)
    assert np.average(samples, weights=output**2) == pytest.approx(30000, abs=20)
    assert np.abs(np.fft.rfft(output, 10 * RATE)).argmax() / 10 == pytest.approx(329.63, abs=0.5)


def test_a_vocal_shift_moves_the_voice_alone(clip, clip_path, tmp_path):
    result = remix(clip_path, "-o", tmp_path / "out.wav", "--vocal-shift", -4, "--method", "online-nmf")
    assert result.exit_code == 0
    stems = streamsep.separate(clip, RATE, "online-nmf")
    voice = read_audio(tmp_path / "out.wav")[0] - stems.accompaniment
    window = np.hanning(clip.shape[1])

    def likeness(other):
        return np.corrcoef(*(np.abs(np.fft.rfft(audio[0] * window)) for audio in (voice, other)))[0, 1]

    assert likeness(transposed(stems.vocals, -4)) > 0.95
    assert likeness(stems.vocals) < 0.7


@pytest.mark.parametrize(("formant_semitones", "formant_hz"), [(None, 1000), (0, 2000), (-5, 1498)])
def test_formants_move_with_the_pitch_or_by_their_own_distance(formant_semitones, formant_hz):
    harmonics_hz = 200 * np.arange(1, 30)[:, None]
    resonance = 1 / np.hypot(1, (harmonics_hz - 2000) / 150)
    vowel = (resonance * np.sin(2 * np.pi * harmonics_hz * np.arange(RATE) / RATE)).sum(axis=0, keepdims=True)
    output = PhaseVocoder(RATE, 1).process(vowel.astype(np.float32), -12, formant_semitones)[0, RATE // 2 :]
    power = np.abs(np.fft.rfft(output * np.hanning(len(output)), RATE)) ** 2
    assert np.average(np.arange(power.size), weights=power**2) == pytest.approx(formant_hz, rel=0.08)
    assert power[100::200].sum() > 0.1 * power[::100].sum()  # harmonics that only a 100 Hz voice has
    assert output.std() == pytest.approx(vowel.std(), rel=0.15)


@pytest.mark.parametrize("samples", [0, 1, 3000])
@pytest.mark.parametrize("channels", [1, 6])
def test_short_and_surround_audio_keeps_its_shape(samples, channels):
    settings = Remix(vocal_level=1, key=12, vocal_shift=12, method="online-nmf")
    blocks = remix_blocks([np.full((channels, samples), 0.1, np.float32)], 8000, channels, settings)
    assert np.concatenate(list(blocks), axis=1).shape == (channels, samples)


def test_memory_does_not_grow_with_the_song():
    second = np.random.default_rng(0).standard_normal((1, 8000), np.float32)
    blocks = remix_blocks([second] * 30, 8000, 1, Remix(vocal_level=1, key=2))
    next(blocks)
    tracemalloc.start()
    held_bytes = [tracemalloc.get_traced_memory()[0] for _ in blocks]
    tracemalloc.stop()
    assert held_bytes[-2] - held_bytes[3] < 2 * second.nbytes


def test_the_format_follows_the_extension_and_tags_are_carried(clip, clip_path, tmp_path):
    output = tmp_path / "new" / "out.flac"
    assert remix(clip_path, "-o", output, "--vocal-level", 1).exit_code == 0
    assert output.read_bytes().startswith(b"fLaC")
    assert read_tags(output).text["title"] == "Söng"
    np.testing.assert_allclose(read_audio(output)[0], clip, atol=1e-6)


def test_it_replaces_only_on_request_and_never_its_input(clip_path, tmp_path):
    output, link, original = tmp_path / "out.wav", tmp_path / "link.wav", clip_path.read_bytes()
    output.write_text("mine")
    link.symlink_to(clip_path)
    refused = remix(clip_path, "-o", output)
    assert (refused.exit_code, output.read_text()) == (1, "mine")
    assert "--overwrite" in refused.stderr
    assert remix(clip_path, "-o", output, "--overwrite", "--vocal-level", 1).exit_code == 0
    assert output.read_bytes().startswith(b"RIFF")
    for same in (clip_path, link):
        assert remix(clip_path, "-o", same, "--overwrite").exit_code == 1
    assert clip_path.read_bytes() == original


@pytest.mark.parametrize(
    "options",
    [
        "--key 13",
        "--key nan",
        "--vocal-level -1",
        "--vocal-level nan",
        "--vocal-shift -20",
        "--vocal-shift 2 --vocal-level 0",
        "--bit-rate 128",
        "--strength nan",
        "--set components=8",
    ],
)
def test_wrong_usage_writes_nothing(clip_path, tmp_path, options):
    assert remix(clip_path, "-o", tmp_path / "out.wav", *options.split()).exit_code == 2
    assert list(tmp_path.iterdir()) == [clip_path]


def test_a_cut_off_song_gets_one_line_and_leaves_nothing(clip, tmp_path):
    path = tmp_path / "in.flac"
    write_audio(path, clip, RATE)
    path.write_bytes(path.read_bytes()[:100_000])
    result = remix(path, "-o", tmp_path / "out.wav", "--vocal-level", 1)
    assert (result.exit_code, result.stderr.count("\n")) == (1, 1)
    assert "in.flac" in result.stderr
    assert list(tmp_path.iterdir()) == [path]
