import itertools
from types import SimpleNamespace

import numba.core.event
import numpy as np
import pedalboard
import pytest

import streamsep
from streamsep.errors import SettingError
from streamsep.live.chain import SteadyChain
from streamsep.live.microphone import solo_pitch_hz
from streamsep.live.settings import Controls, Setup
from streamsep.live.signal_path import SignalPath
from tests.live.studio import exchange_block

RATE, BLOCK = 44100, 512
UNEVEN = (512, 2, 441, 1, 300)
CEILING = 0.99


def tone(pitch_hz, blocks, level=0.2):
    return level * np.sin(2 * np.pi * pitch_hz / RATE * np.arange(blocks * BLOCK))[None].astype(np.float32)


def render(path, music, voice=None, block_sizes=(BLOCK,)):
    output, start, sizes = [], 0, itertools.cycle(block_sizes)
    path.work()
    while start < music.shape[1]:
        span = slice(start, start := start + next(sizes))
        output.append(
            exchange_block(path.exchange, music[:, span], None if voice is None else voice[:, span])
        )
        path.work()
    return np.concatenate(output, axis=1)


def signal_path(controls=None, **setup):
    return SignalPath(Setup(**setup), controls or Controls(), RATE, 2)


def test_output_is_the_engines_with_the_guide_vocal_then_the_chain(song):
    mix = 0.25 * song.mix[:, : 150 * BLOCK]
    path = signal_path(Controls(vocal_level=0.25), chain=pedalboard.Invert())
    heard = render(path, mix, block_sizes=UNEVEN)[:, path.latency_samples :]
    engine = streamsep.StreamSeparator(RATE, 2)
    vocals, accompaniment = engine.process(mix)
    expected = -(accompaniment + 0.25 * vocals)[:, engine.latency_samples :]
    np.testing.assert_allclose(heard, expected[:, : heard.shape[1]], atol=1e-4)


def test_strength_can_be_raised_while_playing(song):
    controls, (first, second) = Controls(), np.split(0.25 * song.mix[:, : 120 * BLOCK], 2, axis=1)
    path, engine = (
        signal_path(controls, method="online-nmf"),
        streamsep.StreamSeparator(RATE, 2, "online-nmf"),
    )
    heard, expected = [render(path, first)], [engine.process(first).accompaniment]
    controls.strength = engine.strength = 5
    heard, expected = (
        np.hstack((*heard, render(path, second))),
        np.hstack((*expected, engine.process(second).accompaniment)),
    )
    delay = path.latency_samples - engine.latency_samples
    np.testing.assert_allclose(heard[:, delay:], expected[:, :-delay], atol=1e-4)


@pytest.mark.parametrize(
    "effect", [pedalboard.Resample(22050), pedalboard.MP3Compressor(2)], ids=["steady", "bursty"]
)
def test_a_chain_that_holds_samples_back_stays_aligned(effect):
    music = np.repeat(tone(300, 100) * tone(7, 100, level=1), 2, axis=0)
    chain = SteadyChain(pedalboard.Pedalboard([effect]), RATE, 2, BLOCK)
    delay = chain.latency_samples
    heard = np.concatenate([chain.process(block).copy() for block in np.split(music, 100, axis=1)], axis=1)
    assert chain.latency_samples == delay > 0
    np.testing.assert_allclose(heard[:, delay:], music[:, :-delay], atol=0.01)


def test_the_key_changes_while_playing_and_delays_only_while_in_use():
    controls, music = Controls(vocal_level=1), tone(440, 60)
    path = signal_path(controls)
    unused_samples = path.latency_samples
    for key, most_added_s in ((0, 0), (-5, 0.1), (0, 0)):
        controls.key = key
        heard = render(path, music)
        assert 1200 * np.log2(solo_pitch_hz(heard[0, -2048:], RATE) / 440) == pytest.approx(100 * key, abs=5)
        assert path.latency_samples - unused_samples <= most_added_s * RATE


def test_bypass_undoes_the_key_and_stays_aligned(song):
    mix = 0.25 * song.mix[:, : 40 * BLOCK]
    path = signal_path(Controls(key=3, bypass=True))
    delay = path.latency_samples
    np.testing.assert_allclose(render(path, mix)[:, delay:], mix[:, :-delay], atol=1e-6)


def test_the_singers_pitch_is_the_one_being_heard(song):
    mix = 0.25 * song.vocals[:, : 400 * BLOCK]
    path, errors_cents = signal_path(Controls(vocal_level=1, key=4), buffer_ms=300), []
    for piece in np.split(mix, 100, axis=1):
        heard_hz = solo_pitch_hz(render(path, piece)[0, -2048:], RATE)
        if heard_hz and path.singer_hz():
            errors_cents.append(abs(1200 * np.log2(path.singer_hz() / heard_hz)))
    assert len(errors_cents) > 5
    assert np.median(errors_cents) < 40


def test_a_chain_may_hold_bridge_plugins(song):
    mix = 0.25 * song.mix[:, : 60 * BLOCK]
    path = signal_path(Controls(vocal_level=1), chain=pedalboard.Pedalboard([streamsep.VocalRemover(1.0)]))
    delay = path.latency_samples
    assert delay > signal_path().latency_samples
    heard = render(path, mix, block_sizes=UNEVEN)
    np.testing.assert_allclose(heard[:, delay:], mix[:, :-delay], atol=1e-4)
    assert path.exchange.counts().late_blocks == 0


def test_no_kernel_is_compiled_or_loaded_once_the_stream_runs(song):
    controls = Controls()
    path = signal_path(controls, microphone=0)
    with numba.core.event.install_recorder("numba:compiler_lock") as recorder:
        for controls.key in (0, 7):
            render(path, song.mix[:, : 20 * BLOCK], tone(220, 20))
    assert not recorder.buffer


def test_a_chain_that_cannot_run_is_refused_before_the_music():
    with pytest.raises(SettingError, match="cannot run live"):
        SteadyChain(pedalboard.MP3Compressor(), 96000, 2, BLOCK)


def test_a_mono_microphone_reaches_both_sides_with_no_delay():
    voice = tone(220, 10)
    heard = render(signal_path(Controls(microphone_level=2), microphone=0), 0 * voice, voice)
    np.testing.assert_allclose(heard, np.repeat(2 * voice, 2, axis=0), atol=1e-6)


def test_two_microphones_are_both_heard_and_the_louder_gives_the_pitch():
    voices, path = np.vstack((tone(220, 10, 0.1), tone(277, 10))), signal_path(microphone=0)
    np.testing.assert_allclose(render(path, 0 * voices, voices), voices + voices[::-1], atol=1e-6)
    assert path.microphone.pitch_hz() == pytest.approx(277, abs=0.5)


def test_reverb_follows_closely_whatever_the_buffer_and_rings_on_after_the_voice():
    voice = np.pad(tone(220, 20), ((0, 0), (0, 20 * BLOCK)))
    heard = render(signal_path(Controls(reverb=0.5), microphone=0, buffer_ms=500), 0 * voice, voice)
    assert np.flatnonzero(heard[0] != voice[0])[0] < 0.07 * RATE
    assert 0.002 < np.abs(heard[:, 30 * BLOCK :]).max() < 0.2


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("vocal_level", 2),
        ("key", 4),
        ("microphone_level", 0),
        ("reverb", 1),
        ("bypass", True),
        ("paused", True),
    ],
)
def test_no_control_clicks(monkeypatch, name, value):
    # Smooth tones go in, and are split evenly, so any sharp corner that comes out is a click.
    halver = SimpleNamespace(latency_samples=0, pitch_hz=0, process=lambda block: (block / 2, block / 2))
    monkeypatch.setattr("streamsep.live.processor.StreamSeparator", lambda *_: halver)
    music, voice = tone(330, 80), tone(210, 80)

    def heard(changed):
        controls = Controls()
        path = signal_path(controls, microphone=0)
        render(path, music[:, : 49 * BLOCK], voice[:, : 49 * BLOCK])
        before = render(path, music[:, 49 * BLOCK : 50 * BLOCK], voice[:, 49 * BLOCK : 50 * BLOCK])
        if changed:
            setattr(controls, name, value)
        return np.concatenate((before, render(path, music[:, 50 * BLOCK :], voice[:, 50 * BLOCK :])), axis=1)

    change = heard(True) - heard(False)
    assert np.abs(change).max() > 0.02
    assert np.abs(np.diff(change, 4)).max() < 0.001


def test_bad_samples_never_reach_the_output():
    music = tone(220, 30)
    music[0, 1000:1003] = np.nan, np.inf, 1e9
    heard = render(signal_path(Controls(reverb=1), microphone=0), music, music)
    assert np.abs(heard).max() <= 1


def test_the_limiter_holds_the_ceiling_without_clipping_and_then_lets_go():
    loud, quiet = tone(440, 40, level=3), tone(440, 60, level=0.5)
    voice = np.hstack((loud, quiet))
    heard = render(signal_path(microphone=0, method="online-nmf"), 0 * voice, voice)[:1]
    assert np.abs(heard).max() == pytest.approx(CEILING)
    np.testing.assert_allclose(heard[:, BLOCK : 40 * BLOCK], loud[:, BLOCK:] * CEILING / 3, atol=0.01)
    np.testing.assert_array_equal(heard[:, -10 * BLOCK :], quiet[:, -10 * BLOCK :])


@pytest.mark.parametrize("pitch_hz", [70, 110, 261.6, 587.3, 1320])
def test_the_microphones_pitch_is_right_to_five_cents(pitch_hz):
    # A small microphone leaves the fundamental weaker than the harmonics.
    voice = sum(tone(n * pitch_hz, 4, level) for n, level in ((1, 0.05), (2, 0.1), (3, 0.07), (4, 0.03)))
    assert abs(1200 * np.log2(solo_pitch_hz(voice[0], RATE) / pitch_hz)) < 5


@pytest.mark.parametrize("level", [0, 0.1])
def test_silence_and_noise_have_no_pitch(level):
    assert solo_pitch_hz(level * np.random.default_rng(0).standard_normal(2048), RATE) == 0
