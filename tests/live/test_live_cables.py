"""Virtual cables, with stand-ins for the devices that Windows and macOS list."""

from types import SimpleNamespace

import pytest
from click.testing import CliRunner

import streamsep
from streamsep.cli.main import main
from streamsep.errors import DeviceError
from streamsep.live.settings import Controls, Setup
from streamsep.live.system import system_session

CABLE_IN, CABLE_OUT = "CABLE Input (VB-Audio Virtual Cable)", "CABLE Output (VB-Audio Virtual Cable)"
SPEAKERS = "Speakers (Realtek High Definition Audio)"
_ENDPOINTS = (
    (CABLE_OUT, 2, 0),
    (CABLE_IN, 0, 2),
    (SPEAKERS, 0, 2),
    ("Speakers (VB-Audio Virtual Cable)", 0, 2),
)
WINDOWS = [
    *((name[:31], *channels, 44100, "MME") for name, *channels in _ENDPOINTS),
    *((name, *channels, 44100, "Windows DirectSound") for name, *channels in _ENDPOINTS),
    *((name, *channels, 48000, "Windows WASAPI") for name, *channels in _ENDPOINTS),
    ("CABLE Output (VB-Audio Point)", 8, 0, 44100, "Windows WDM-KS"),
    ("Speakers (VB-Audio Point)", 0, 8, 44100, "Windows WDM-KS"),
]
MACOS = [("MacBook Pro Speakers", 0, 2, 48000, "Core Audio"), ("BlackHole 2ch", 2, 2, 48000, "Core Audio")]
LOOPBACK = [(f"Loopback: PCM (hw:2,{half})", 2, 2, 48000, "ALSA") for half in (0, 1)]


def opened(studio):
    return [(device[0], device[-1]) for stream in studio.streams for device in stream.devices]


def test_the_documented_names_find_wasapi_and_keep_to_its_own_latency(studio):
    studio.plugged_in = WINDOWS
    names = {"input_device": "CABLE Output", "output_device": "Speakers"}
    with streamsep.LiveSeparator(**names, block_size=32, method="online-nmf"):
        assert opened(studio) == [(CABLE_OUT, "Windows WASAPI"), (SPEAKERS, "Windows WASAPI")]
        for stream in studio.streams:
            assert (stream.settings.latency, stream.settings.blocksize) == (studio.LOW_LATENCY_S, 0)
            assert stream.settings.extra_settings.auto_convert


@pytest.mark.parametrize(
    ("devices", "source", "output"),
    [
        (WINDOWS, "CABLE Output", "CABLE Input"),
        (WINDOWS, 0, None),
        (MACOS, "black", "black"),
        (LOOPBACK, 1, 0),
    ],
)
def test_a_route_that_feeds_back_is_refused(studio, devices, source, output):
    studio.plugged_in = devices
    with pytest.raises(DeviceError, match="round for ever"):
        streamsep.LiveSeparator(input_device=source, output_device=output).start()


@pytest.mark.parametrize(
    ("platform", "devices", "default", "route", "advice"),
    [
        ("win32", WINDOWS, 1, [(CABLE_OUT, "Windows WASAPI"), (SPEAKERS, "Windows WASAPI")], None),
        ("darwin", MACOS, 1, [("BlackHole 2ch", "Core Audio"), ("MacBook Pro Speakers", "Core Audio")], None),
        (
            "darwin",
            MACOS,
            0,
            [("BlackHole 2ch", "Core Audio"), ("MacBook Pro Speakers", "Core Audio")],
            "BlackHole",
        ),
    ],
)
def test_system_picks_the_cable_and_a_real_output(
    studio, monkeypatch, platform, devices, default, route, advice
):
    monkeypatch.setattr("streamsep.live.system.sys", SimpleNamespace(platform=platform))
    studio.plugged_in, studio.default.device["output"] = devices, default
    session = system_session(Setup(method="online-nmf"), Controls())
    session.start()
    found, notes = opened(studio), session.status().notes
    session.stop()
    assert found == route
    assert [advice in note for note in notes] == ([True] if advice else [])


@pytest.mark.parametrize(("platform", "product"), [("win32", "VB-CABLE"), ("darwin", "BlackHole")])
def test_system_says_what_to_install(studio, monkeypatch, platform, product):
    monkeypatch.setattr("streamsep.live.system.sys", SimpleNamespace(platform=platform))
    result = CliRunner().invoke(main, ["live", "--system"])
    assert (result.exit_code, result.stderr.count("\n")) == (1, 1)
    assert product in result.stderr


def test_system_takes_no_input(studio):
    assert CliRunner().invoke(main, ["live", "--system", "--input", "0"]).exit_code == 2
