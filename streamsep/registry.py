"""The way in to the methods that need a whole file, and to their settings.

A method's module has a frozen dataclass `Settings`, derived from `CheckedSettings`, and a function
`vocals(blocks, sample_rate, channels, settings)` that yields the voice, aligned with the blocks.
"""

import importlib
from collections.abc import Iterable, Iterator, Mapping
from types import ModuleType
from typing import Any

from streamsep.audio import Floats
from streamsep.errors import SettingError
from streamsep.methods import check_method
from streamsep.offline.settings import CheckedSettings, Rule

# Imported on first use, so that one method does not pay for the others' libraries.
_MODULE_OF = {
    "demucs": "offline.demucs",
    "pitch-nmf": "papers.pitch_nmf.subtraction",
    "sinusoidal": "papers.pitch_nmf.sinusoidal",
    "binary-mask": "papers.pitch_nmf.binary_mask",
    "multistage-nmf": "papers.multistage_nmf",
    "component-nmf": "papers.component_nmf",
    "casa": "papers.casa",
}


def whole_file_vocals(
    blocks: Iterable[Floats], sample_rate: float, channels: int, method: str, settings: Mapping[str, Any]
) -> Iterator[Floats]:
    """The voice in `blocks`, aligned with them and of their total length. Checks `settings` at once."""
    return _module(method).vocals(blocks, sample_rate, channels, _settings_class(method).checked(settings))


def check_settings(method: str, settings: Mapping[str, Any]) -> None:
    """Raise SettingError unless `method`, which may be any method, takes these settings."""
    _settings_class(method).checked(settings)


def check_takes_pitch_track(method: str) -> None:
    if "pitch_track" not in _settings_class(method).rules():
        raise SettingError(
            f"method {method!r} takes no pitch track; pitch-nmf, sinusoidal and binary-mask do"
        )


def parse_settings(method: str, pairs: Iterable[str]) -> dict[str, Any]:
    """Turn NAME=VALUE texts into checked keyword settings for `method`."""
    return _settings_class(method).parse(pairs)


def describe_settings(method: str) -> list[tuple[str, Any, Rule]]:
    """The name, default and rule of each setting of `method`."""
    defaults = _settings_class(method)()
    return [(name, getattr(defaults, name), rule) for name, rule in defaults.rules().items()]


def _settings_class(method: str) -> type[CheckedSettings]:
    """The streaming methods have no settings, so they get the empty base class."""
    check_method(method)
    return _module(method).Settings if method in _MODULE_OF else CheckedSettings


def _module(method: str) -> ModuleType:
    return importlib.import_module(f"{__package__}.{_MODULE_OF[method]}")
