"""Choosing devices, and the settings that are checked before any sound."""

import subprocess
import sys

import numpy as np
import pedalboard
import pytest
from click.testing import CliRunner

import streamsep
from streamsep.cli.main import main
from streamsep.cli.realtime.chain_text import parse_chain
from streamsep.errors import DeviceError, SettingError
from streamsep.live.devices import Device, choose_device
from streamsep.live.session import Session
from streamsep.live.settings import Controls, Setup

DEVICES = [
    Device(0, "USB Microphone", "Core Audio", 1, 0, 48000),
    Device(1, "USB Speakers", "Core Audio", 0, 2, 48000),
    Device(2, "Cable", "Core Audio", 2, 2, 44100, ("input",)),
    Device(3, "Cable B", "Core Audio", 2, 2, 44100),
    Device(4, "USB Speakers", "Other", 0, 2, 48000),
]


@pytest.mark.parametrize(
    ("choice", "direction", "number"),
    [
        (None, "input", 2),
        (3, "input", 3),
        ("4", "output", 4),
        ("usb", "input", 0),
        ("usb", "output", 1),
        ("cable", "output", 2),
    ],
)
def test_a_device_is_chosen_by_number_or_part_of_its_name(choice, direction, number):
    assert choose_device(DEVICES, choice, direction).number == number


@pytest.mark.parametrize(
    ("choice", "advice"), [(1, "streamsep devices"), ("cab", r"2 \(Cable\), 3 \(Cable B\)")]
)
def test_a_wrong_choice_says_what_to_do(choice, advice):
    with pytest.raises(DeviceError, match=advice):
        choose_device(DEVICES, choice, "input")


@pytest.mark.parametrize(("name", "shared"), [("pulse", False), ("Scarlett 2i2: USB Audio (hw:1,0)", True)])
def test_only_a_real_alsa_card_gets_a_duplex_stream(name, shared):
    device = Device(0, name, "ALSA", 2, 2, 48000)
    assert device.shares_clock_with(device) == shared


@pytest.mark.parametrize("command", ["live", "devices"])
def test_missing_portaudio_gets_one_line(studio, command, monkeypatch, tmp_path):
    (tmp_path / "sounddevice.py").write_text("raise OSError('PortAudio library not found')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "sounddevice", raising=False)
    result = CliRunner().invoke(main, [command])
    assert result.exit_code == 1
    assert "apt install libportaudio2" in result.stderr
    assert result.stderr.count("\n") == 1


def test_the_commands_import_nothing_heavy():
    code = (
        "import sys; from streamsep.cli.commands import devices, karaoke, live; "
        "print(*{'numpy', 'pedalboard', 'sounddevice', 'textual'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""


@pytest.mark.parametrize(
    "settings",
    [
        {"vocal_level": float("nan")},
        {"key": 13},
        {"strength": 0.5},
        {"method": "casa"},
        {"block_size": 0},
        {"chain": [1]},
        {"sample_rate": 5},
    ],
)
def test_bad_settings_are_refused_at_once(settings):
    with pytest.raises(SettingError):
        streamsep.LiveSeparator(**settings)


def test_the_class_releases_its_devices_and_can_start_again(studio):
    live = streamsep.LiveSeparator()
    for _ in range(2):
        with live:
            assert len(studio.streams) == 2
            assert 50 < live.stats.latency_ms < 150
        assert not studio.streams


def test_a_failed_start_releases_the_devices(studio):
    with pytest.raises(SettingError, match="cannot run live"):
        streamsep.LiveSeparator(chain=pedalboard.Pedalboard([pedalboard.PitchShift(2)])).start()
    assert not studio.streams


def test_a_microphone_at_another_rate_keeps_its_pitch(studio):
    session = Session(Setup(microphone="microphone"), Controls(paused=True))
    studio.input_signal = lambda times_s, name: 0.3 * np.sin(2 * np.pi * 220 * times_s)
    session.start()
    heard = studio.play(session, 0.3)
    status = session.status()
    session.stop()
    assert status.microphone_hz == pytest.approx(220, abs=0.2)
    assert status.stats.xruns == 0
    np.testing.assert_allclose(heard[:, -4410:].max(axis=1), 0.3, atol=0.003)


@pytest.mark.parametrize("block_size", [128, 441, 2048])
@pytest.mark.parametrize("output", ["interface", "Speakers"], ids=["one card", "two clocks"])
def test_the_reported_delays_are_true_for_any_blocks(studio, block_size, output):
    def clicks(times_s, name):
        return 0.5 * np.exp(-(((times_s - (0.3 if "interface" in name else 0.7)) / 0.0002) ** 2))

    studio.block_size, studio.input_signal = block_size, clicks
    setup = Setup(output_device=output, microphone="microphone", method="online-nmf")
    session = Session(setup, Controls(vocal_level=1))
    session.start()
    heard = studio.play(session, 1)[0]
    session.stop()
    stats, split = session.stats(), round(0.65 * 44100) - 2 * block_size
    # The first block is asked for one block after the start, and is heard one block after that.
    music_s, microphone_s = (
        2 * block_size + np.array([heard[:split].argmax(), split + heard[split:].argmax()])
    ) / 44100
    assert stats.latency_ms == pytest.approx(1000 * (music_s - 0.3), abs=1)
    assert stats.microphone_latency_ms == pytest.approx(1000 * (microphone_s - 0.7), abs=1)
    assert (stats.block_size, stats.late_blocks, stats.xruns) == (block_size, 0, 0)


def test_a_session_waits_for_a_lost_device_and_finds_it_under_another_number(studio):
    studio.input_signal = lambda times_s, name: 0 * times_s + (0.5 if "interface" in name else 0.1)
    session = Session(Setup(input_device=2, output_device=2, method="online-nmf"), Controls(vocal_level=1))
    session.start()
    studio.play(session, 0.1)
    interface, blocks = studio.plugged_in.pop(), session.stats().blocks
    assert studio.play(session, 6).size == 0
    assert "'USB interface' has gone" in session.status().lost
    studio.plugged_in.insert(0, interface)
    heard = studio.play(session, 1.3)
    session.stop()
    assert session.lost is None
    assert heard[:, -1] == pytest.approx(0.5, abs=1e-4)
    assert session.stats().blocks == blocks + heard.shape[1] / 512


def test_the_faders_stop_short_of_the_loudest_vocal_level():
    controls = Controls(vocal_level=1.95)
    controls.nudge("vocal_level", 0.1)
    assert controls.vocal_level == 2
    controls.vocal_level = 100
    controls.nudge("vocal_level", -0.1)
    assert controls.vocal_level == 99.9


def test_a_chain_is_written_as_in_python():
    highpass, mix = parse_chain("HighpassFilter(80), Mix([Gain(gain_db=-3), Reverb])")
    assert (highpass.cutoff_frequency_hz, mix[0].gain_db) == (80, -3)
    assert isinstance(mix[1], pedalboard.Reverb)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Reverb(", "cannot read"),
        ("Gain()] + [Gain()", "cannot read"),
        ("Revreb()", "did you mean Reverb"),
        ("Reverb(size=1)", "room_size"),
        ("Reverb(room_size=7)", "between"),
        ("print('hello')", "not an effect"),
        ("os.getcwd()", "not an effect"),
        ("Gain(len('ab'))", "not a number"),
        ("VST3Plugin('effect.vst3')", "not an effect"),
    ],
)
def test_anything_but_effects_and_literals_is_refused(text, message):
    with pytest.raises(SettingError, match=message):
        parse_chain(text)
