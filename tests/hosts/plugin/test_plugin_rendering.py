import functools

import numpy as np
import pytest

from streamsep import StreamSeparator
from streamsep.stream.vocoder import PhaseVocoder
from tests.hosts.engine_reference import engine_stems
from tests.hosts.plugin.vst3_host import PLAYING, RENDERING, Plugin

GLIDE_SAMPLES = 882
assert_close = functools.partial(np.testing.assert_allclose, rtol=0, atol=1e-5)


@pytest.fixture(scope="module")
def stems(music):
    vocals, accompaniment = engine_stems(music)
    assert vocals.std() > 0.2 * music.std()
    return vocals, accompaniment


def shifted(audio, semitones):
    vocoder = PhaseVocoder(44100, 2)
    return vocoder.process(np.pad(audio, ((0, 0), (0, 9000))), semitones)[:, vocoder.latency_samples :]


@pytest.mark.parametrize(
    ("rate", "channels", "block", "strength"),
    [(8000, 1, 7, 1), (96000, 2, 100_000, 10), (44100, 1, 333, 2.5), (44100, 2, 512, 1)],
)
def test_both_buses_equal_the_engine(plugin, music, rate, channels, block, strength):
    audio = music[:channels, :rate]
    output, vocals = plugin.start(RENDERING, rate, channels, block, strength=strength).aligned(audio)
    assert_close([vocals, output], engine_stems(audio, rate, strength=strength))
    assert (plugin.status, plugin.shown("engine"), plugin.shown("late blocks")) == (0, "Running", "0")


def test_the_levels_mix_the_output_and_leave_the_vocals_bus(plugin, music, stems):
    output, vocals = plugin.start(RENDERING, vocal_level=200, accompaniment_level=25).aligned(music)
    assert_close([output, vocals], [2 * stems[0] + stems[1] / 4, stems[0]])


@pytest.mark.parametrize("key", [3, 0])
def test_nothing_of_one_stream_is_left_in_the_next(plugin, music, key):
    plugin.start(RENDERING, key=key, vocal_level=50).stream(music[:, :20000])
    assert not plugin.start(RENDERING, key=key).stream(np.zeros((2, 20000))).any()


def test_bad_samples_count_as_silence(plugin, music):
    broken, mended = music.copy(), music.copy()
    broken[0, 5000], broken[1, 9000] = np.nan, np.inf
    mended[0, 5000] = mended[1, 9000] = 0
    assert_close(plugin.start(RENDERING).aligned(broken)[0], engine_stems(mended)[1])


def test_a_loaded_state_is_heard(plugin, music, stems):
    state = plugin.start(RENDERING, vocal_level=100, accompaniment_level=0).save()
    plugin.start(RENDERING).process(music[:, :0])
    first = plugin.process(music[:, :512])
    plugin.load(state)
    output = np.concatenate([first, plugin.stream(music[:, 512:])], axis=2)[0, :, plugin.latency :]
    assert_close(output[:, 2000:], stems[0][:, 2000 : output.shape[1]])


def test_a_level_glides_from_the_sample_where_it_was_automated(plugin, music, stems):
    output, _ = plugin.start(RENDERING).aligned(music, jumps=[(20001, "vocal level", 0, 100)])
    gain = np.clip((np.arange(music.shape[1]) - 20000) / GLIDE_SAMPLES, 0, 1)
    assert_close(output, stems[1] + gain * stems[0])


def test_a_level_follows_a_slope_within_one_block(plugin, music, stems):
    plugin.start(RENDERING, block=44100, accompaniment_level=0)
    sloped = plugin.process(music, {"accompaniment level": [(44099, 100)]})[0, :, plugin.latency :]
    expected = stems[1] * np.linspace(0, 1, 44100)
    assert_close(sloped, expected[:, : sloped.shape[1]], atol=0.03 * np.abs(stems[1]).max())


def test_bypass_glides_to_the_aligned_input(plugin, music, stems):
    output, vocals = plugin.start(RENDERING).aligned(music, jumps=[(20001, "bypass", 0, 1)])
    share = np.clip((np.arange(music.shape[1]) - 20000) / GLIDE_SAMPLES, 0, 1)
    assert_close([output, vocals], [stems[1] + share * stems[0], (1 - share) * stems[0]])


def test_strength_can_be_automated(plugin, music, stems):
    output, _ = plugin.start(RENDERING).aligned(music, jumps=[(15000, "strength", 1, 6)])
    assert_close(output[:, :15000], stems[1][:, :15000])
    strong = engine_stems(music, strength=6)[1]
    assert (output - strong)[:, 30000:].std() < 0.1 * (stems[1] - strong)[:, 30000:].std()


def test_a_key_shifts_both_buses_and_keeps_them_aligned(plugin, music):
    engine = StreamSeparator(44100, 2)
    blocks = np.array_split(np.pad(music, ((0, 0), (0, 9000))), 100, axis=1)
    vocals, accompaniment = np.concatenate([engine.process(block) for block in blocks], axis=2)
    expected = [shifted(stem, 4)[:, engine.latency_samples :][:, :44100] for stem in (accompaniment, vocals)]
    assert_close(plugin.start(RENDERING, key=4).aligned(music), expected)


def test_the_key_comes_and_goes_with_no_click_and_no_slip(plugin):
    tone = np.tile(0.5 * np.sin(2 * np.pi * 220 * np.arange(66150) / 44100), (2, 1))
    plugin.start(RENDERING, vocal_level=100)
    output, _ = plugin.aligned(tone, jumps=[(10000, "key", 0, 12), (40000, "key", 12, 0)])
    assert_close(output[:, :10000], tone[:, :10000])
    assert np.abs(np.fft.rfft(output[0, 16000:38050])).argmax() * 2 == 440
    assert_close(output[:, 43000:], tone[:, 43000:])
    assert np.abs(np.diff(output)).max() < 3 * np.abs(np.diff(tone)).max()


def test_automation_renders_alike_at_any_block_size(plugin, music):
    jumps = [(3000, "strength", 1, 4), (9000, "key", 0, -3), (17000, "key", -3, 2), (25000, "key", 2, 0)]
    short, long = (plugin.start(RENDERING, block=block).aligned(music, jumps=jumps) for block in (100, 9999))
    np.testing.assert_array_equal(short, long)


def test_a_host_may_go_from_playing_to_rendering_between_two_blocks(plugin, music, stems):
    plugin.start(PLAYING).stream(music[:, :5000])
    plugin.mode = RENDERING
    assert_close(plugin.aligned(music)[0], stems[1])


def test_a_render_begins_where_the_transport_starts(plugin, music, stems):
    plugin.start(RENDERING).process(np.zeros((2, 500)), rolling=False)
    assert_close(plugin.aligned(music)[0], stems[1])


def test_a_render_goes_on_with_no_gap_when_the_engine_dies(plugin, music, stems):
    before = plugin.start(RENDERING).stream(music[:, :20000])
    plugin.engine().kill()
    output = np.concatenate([before, plugin.stream(music[:, 20000:])], axis=2)[0, :, plugin.latency :]
    assert_close(output, stems[1][:, : output.shape[1]])


@pytest.mark.parametrize(
    ("python", "timeout_s", "state", "cause"),
    [
        (None, 100, "No engine", "there is no engine"),
        ("exit 1", 100, "No engine", "there is no engine"),
        ("exec sleep 100", 1, "Render failed", "did not answer in time"),
    ],
)
def test_a_render_that_fails_is_silent_and_says_so(
    with_python, music, capfd, monkeypatch, python, timeout_s, state, cause
):
    monkeypatch.setenv("STREAMSEP_RENDER_TIMEOUT_S", str(timeout_s))
    with Plugin(with_python(python)) as plugin:
        assert not plugin.start(RENDERING).aligned(music).any()
        assert plugin.status != 0
        assert plugin.shown("engine") == state
    (line,) = capfd.readouterr().err.splitlines()
    assert cause in line


def test_a_bypassed_render_needs_no_engine(with_python, music):
    with Plugin(with_python()) as plugin:
        np.testing.assert_array_equal(plugin.start(RENDERING, bypass=1).aligned(music)[0], music)
