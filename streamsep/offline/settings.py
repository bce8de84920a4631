"""Declaring, checking and parsing the settings of the methods that have any."""

import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from numbers import Integral, Real
from typing import Any, Self

import numpy as np

from streamsep.errors import SettingError

_SWITCH_WORDS = {
    **dict.fromkeys(["true", "yes", "on", "1"], True),
    **dict.fromkeys(["false", "no", "off", "0"], False),
}


@dataclass(frozen=True)
class Rule:
    """What one setting means, which values it takes, and how to read one from text."""

    meaning: str
    allowed: str
    accepts: Callable[[Any], bool]
    from_text: Callable[[str], Any]


def setting(default: Any, rule: Rule) -> Any:
    """A dataclass field that obeys `rule`."""
    return field(default=default, metadata={"rule": rule})


def number(default: float, low: float, high: float, meaning: str) -> Any:
    return setting(
        default, Rule(meaning, f"a number from {low:g} to {high:g}", within(Real, low, high), float)
    )


def count(default: int, low: int, high: int, meaning: str) -> Any:
    allowed = f"a whole number from {low} to {high}"
    return setting(default, Rule(meaning, allowed, within(Integral, low, high), int))


def switch(default: bool, meaning: str) -> Any:
    def accepts(value: Any) -> bool:
        return isinstance(value, bool | np.bool_)

    return setting(default, Rule(meaning, "true or false", accepts, lambda text: _SWITCH_WORDS[text.lower()]))


def choice(default: str, choices: Sequence[str], meaning: str) -> Any:
    def accepts(value: Any) -> bool:
        return isinstance(value, str) and value in choices

    return setting(default, Rule(meaning, f"one of {', '.join(choices)}", accepts, str))


def matching(default: str, pattern: str, allowed: str, meaning: str) -> Any:
    def accepts(value: Any) -> bool:
        return isinstance(value, str) and re.fullmatch(pattern, value) is not None

    return setting(default, Rule(meaning, allowed, accepts, str))


def optional_path(kind: str, meaning: str) -> Any:
    def accepts(value: Any) -> bool:
        return value is None or isinstance(value, str | os.PathLike)

    return setting(None, Rule(meaning, f"the path of {kind}", accepts, str))


def within(kind: Any, low: float, high: float) -> Callable[[Any], bool]:
    def accepts(value: Any) -> bool:
        is_boolean = isinstance(value, bool)
        return not is_boolean and isinstance(value, kind) and low <= value <= high

    return accepts


@dataclass(frozen=True, kw_only=True)
class CheckedSettings:
    """Base of each method's frozen `Settings`, whose fields are declared with the functions above."""

    def __post_init__(self) -> None:
        for name, rule in self.rules().items():
            value = getattr(self, name)
            if not rule.accepts(value):
                shown = repr(value) if np.isscalar(value) or value is None else f"this {type(value).__name__}"
                raise SettingError(f"{name} must be {rule.allowed}, not {shown}")

    @classmethod
    def rules(cls) -> dict[str, Rule]:
        return {each.name: each.metadata["rule"] for each in fields(cls)}

    @classmethod
    def with_default(cls, name: str, default: Any) -> Any:
        """Declares an inherited field again, in a subclass that needs another default."""
        return setting(default, cls._rule(name))

    @classmethod
    def checked(cls, values: Mapping[str, Any]) -> Self:
        """Like the constructor, but an unknown name is a SettingError too."""
        for name in values:
            cls._rule(name)
        return cls(**values)

    @classmethod
    def parse(cls, pairs: Iterable[str]) -> dict[str, Any]:
        """Turn NAME=VALUE texts into checked keyword settings. A name may have hyphens for underscores."""
        values = {}
        for pair in pairs:
            name, equals, text = (part.strip() for part in pair.partition("="))
            if not equals:
                raise SettingError(f"a setting is written NAME=VALUE, not {pair!r}")
            name = name.replace("-", "_")
            rule = cls._rule(name)
            try:
                values[name] = rule.from_text(text)
            except (KeyError, ValueError):
                raise SettingError(f"{name} must be {rule.allowed}, not {text!r}") from None
        cls(**values)
        return values

    @classmethod
    def _rule(cls, name: str) -> Rule:
        rules = cls.rules()
        if name not in rules:
            raise SettingError(f"this method has no setting {name!r}; it has {', '.join(rules) or 'none'}")
        return rules[name]
