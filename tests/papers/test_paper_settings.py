from pathlib import Path

import numpy as np
import pytest

import streamsep
from streamsep.errors import SettingError
from streamsep.methods import PAPER_METHODS
from streamsep.registry import describe_settings, parse_settings, whole_file_vocals


@pytest.mark.parametrize("method", PAPER_METHODS)
def test_every_default_can_be_given_as_text(method):
    defaults = {name: default for name, default, _ in describe_settings(method) if default is not None}
    assert parse_settings(method, [f"{name}={value}" for name, value in defaults.items()]) == defaults


def test_text_may_use_hyphens_words_and_ranges():
    assert parse_settings("multistage-nmf", ["refine-short = ON"]) == {"refine_short": True}
    assert parse_settings("component-nmf", ["keep=1-3,7"]) == {"keep": (1, 2, 3, 7)}


@pytest.mark.parametrize(
    ("method", "pair", "message"),
    [
        ("pitch-nmf", "components", "NAME=VALUE"),
        ("pitch-nmf", "components=2.5", "whole number"),
        ("pitch-nmf", "components=0", "from 1 to"),
        ("pitch-nmf", "window_ms=nan", "from 10 to"),
        ("pitch-nmf", "final_mask=maybe", "true or false"),
        ("pitch-nmf", "pitch_track=a.csv", "--pitch"),
        ("sinusoidal", "components=3", "no setting 'components'; it has .*partials"),
        ("auto", "components=3", "it has none"),
        ("component-nmf", "keep=5-2", "ranks"),
        ("component-nmf", "keep=0", "ranks"),
        ("component-nmf", "keep=65", "only 64"),
    ],
)
def test_bad_text_is_explained(method, pair, message):
    with pytest.raises(SettingError, match=message):
        parse_settings(method, [pair])


@pytest.mark.parametrize(
    "settings",
    [
        {"components": True},
        {"components": "3"},
        {"final_mask": "no"},
        {"pitch_track": "pitch.csv"},
        {"pitch_track": ([0, 1], [100])},
        {"pitch_track": ([1, 0], [100, 100])},
        {"pitch_track": np.column_stack([np.arange(9) / 100, np.full(9, 220)])},
    ],
)
def test_bad_values_are_refused_before_any_audio_is_read(settings):
    with pytest.raises(SettingError, match=next(iter(settings))):
        whole_file_vocals(iter(()), 16_000, 1, "pitch-nmf", settings)


def test_settings_reach_the_method():
    noise = np.random.default_rng(0).normal(0, 0.1, 8000).astype(np.float32)
    vocals = streamsep.separate(noise, 16_000, "multistage-nmf", highest_hz=2000, temporal_threshold=4).vocals
    power = np.abs(np.fft.rfft(vocals)) ** 2
    assert power[1200:].sum() < 1e-3 * power[:1000].sum()


@pytest.mark.parametrize("method", ["pitch-nmf", "multistage-nmf", "component-nmf"])
def test_the_manual_lists_every_setting(method):
    manual = (Path(__file__).parents[2] / "docs" / "papers.md").read_text(encoding="utf-8")
    assert [name for name, _, _ in describe_settings(method) if f"| `{name}` |" not in manual] == []
