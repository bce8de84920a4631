"""All that a host can learn and do without sound."""

import struct

import numpy as np
import pytest

from tests.hosts.plugin.vst3_host import PLAYING, RENDERING, Plugin, decoded

AUTOMATABLE, READ_ONLY, LIST, BYPASS = 1, 2, 8, 1 << 16
CONTROLS = ("vocal level", "accompaniment level", "strength", "key", "bypass")
# Projects hold this, so it must go on loading.
VERSION_1 = struct.pack("<I5f", 1, 25, 80, 3.5, -2, 1)
VERSION_1_SHOWN = ["25.0", "80.0", "3.50", "-2", "On"]


@pytest.fixture
def fresh(bundle):
    with Plugin(bundle) as plugin:
        yield plugin


def shown(plugin):
    return [plugin.shown(name) for name in CONTROLS]


def test_the_parameters_have_names_units_and_defaults(fresh):
    listed = [
        (each.id, name, fresh.shown(name), decoded(each.unit), each.steps, each.flags)
        for name, each in fresh.parameters.items()
    ]
    assert listed == [
        (0, "vocal level", "0.0", "%", 0, AUTOMATABLE),
        (1, "accompaniment level", "100.0", "%", 0, AUTOMATABLE),
        (2, "strength", "1.00", "", 0, AUTOMATABLE),
        (3, "key", "0", "semitones", 24, AUTOMATABLE),
        (4, "bypass", "Off", "", 1, AUTOMATABLE | BYPASS),
        (5, "engine", "Idle", "", 5, READ_ONLY | LIST),
        (6, "late blocks", "0", "", 1000, READ_ONLY),
    ]


@pytest.mark.parametrize(
    ("name", "typed", "result"),
    [
        ("vocal level", " 12,5 %", "12.5"),
        ("vocal level", "9" * 400, "200.0"),
        ("strength", "2.25", "2.25"),
        ("strength", ".5", "1.00"),
        ("key", "+3", "+3"),
        ("key", "\N{MINUS SIGN}4 st", "-4"),
        ("bypass", "ON", "On"),
        ("strength", "strong", None),
        ("key", "-", None),
        ("key", "", None),
    ],
)
def test_values_can_be_typed(fresh, name, typed, result):
    assert (fresh.shown(name) if fresh.type_in(name, typed) else None) == result


def test_the_state_has_a_version_and_holds_what_was_set_or_automated(fresh):
    for name, value in [("vocal level", 25), ("accompaniment level", 80), ("strength", 3.5)]:
        fresh.set(name, value)
    fresh.set_up(PLAYING)
    fresh.process(np.zeros((2, 0)), {"key": [(0, -2)], "bypass": [(0, 1)]})
    assert fresh.save() == VERSION_1


def test_a_saved_state_loads(fresh):
    assert fresh.load(VERSION_1)
    assert shown(fresh) == VERSION_1_SHOWN


@pytest.mark.parametrize(
    "state",
    [b"", VERSION_1[:-1], struct.pack("<I6f", 2, *[1] * 6), struct.pack("<I5f", 1, 1, 1, np.nan, 1, 1)],
)
def test_a_damaged_or_later_state_changes_nothing(fresh, state):
    fresh.load(VERSION_1)
    assert not fresh.load(state)
    assert shown(fresh) == VERSION_1_SHOWN


def test_the_vocals_have_a_bus_and_every_bus_is_mono_or_stereo(fresh):
    assert not fresh.arrange(6, 6, 6)
    assert not fresh.arrange(2, 6, 2)
    assert (fresh.buses(0), fresh.buses(1)) == ([("Main", 2, 0)], [("Main", 2, 0), ("Vocals", 2, 1)])
    assert fresh.arrange(1, 2, 1)
    assert (fresh.buses(0), fresh.buses(1)) == ([("Main", 1, 0)], [("Main", 2, 0), ("Vocals", 1, 1)])


def test_a_mono_output_makes_the_input_mono(fresh):
    assert not fresh.arrange(2, 1, 0)
    assert (fresh.buses(0)[0], fresh.buses(1)[0]) == (("Main", 1, 0), ("Main", 1, 0))


def test_the_latency_depends_on_no_control_nor_on_rendering(fresh):
    streams = [(PLAYING, 32, 0), (PLAYING, 2048, 5), (RENDERING, 512, -12), (RENDERING, 100_000, 0)]
    assert {fresh.start(mode, 48000, block=block, key=key).latency for mode, block, key in streams} == {10320}


def test_a_block_longer_than_the_buffer_lengthens_it_for_renders_too(fresh):
    assert fresh.start(PLAYING, 48000, block=4096).latency == 10320 - 2880 + 4096
    assert fresh.start(RENDERING, 48000, block=512).latency == 10320 - 2880 + 4096


@pytest.mark.parametrize("rate", [0, -1, np.nan, 1e12])
def test_a_senseless_rate_is_refused(fresh, rate):
    assert not fresh.set_up(PLAYING, rate)
