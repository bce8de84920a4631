"""Reads --chain: effects written as in Python, which are parsed and never run as code."""

import ast
import difflib
from typing import Any

import pedalboard

import streamsep
from streamsep.errors import SettingError, StreamsepError
from streamsep.live.chain import one_line

_EXAMPLE = 'write effects as in "HighpassFilter(80), Reverb(room_size=0.5)"'
_OWN_EFFECTS = ("KeyShift", "VocalIsolator", "VocalRemover")
# Loading a plugin file would run its code.
_NOT_OFFERED = (pedalboard.ExternalPlugin,)
_ABSTRACT = ("Plugin", "PluginContainer", "IIRFilter")


def parse_chain(text: str) -> pedalboard.Chain:
    """Calls separated by commas. Arguments are literals, or for Mix and Chain, a list of more calls."""
    try:
        tree = ast.parse(f"[{text}\n]", mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise SettingError(f"cannot read the chain {text!r}; {_EXAMPLE}") from None
    if not isinstance(tree, ast.List):
        raise SettingError(f"cannot read the chain {text!r}; {_EXAMPLE}")
    return pedalboard.Chain([_effect(node) for node in tree.elts])


def _effect(node: ast.expr) -> pedalboard.Plugin:
    call = node if isinstance(node, ast.Call) else ast.Call(node, [], [])
    if not isinstance(call.func, ast.Name):
        raise SettingError(f"{ast.unparse(node)!r} is not an effect; {_EXAMPLE}")
    effect_class = _effect_class(call.func.id)
    arguments = [_value(argument) for argument in call.args]
    keywords = {str(keyword.arg): _value(keyword.value) for keyword in call.keywords}
    try:
        return effect_class(*arguments, **keywords)
    except TypeError:
        names = [name for name in dir(effect_class) if _is_parameter(effect_class, name)]
        raise SettingError(
            f"{ast.unparse(node)}: wrong arguments; its settings are {', '.join(names) or 'none'}"
        ) from None
    except StreamsepError:
        raise
    except Exception as error:
        raise SettingError(f"{ast.unparse(node)}: {one_line(error)}") from None


def _is_parameter(effect_class: Any, name: str) -> bool:
    return isinstance(getattr(effect_class, name), property) and not hasattr(pedalboard.Plugin, name)


def _effect_class(name: str) -> Any:
    if name in _OWN_EFFECTS:
        return getattr(streamsep, name)
    effects = {
        key: value
        for key, value in vars(pedalboard).items()
        if isinstance(value, type)
        and issubclass(value, pedalboard.Plugin)
        and not (issubclass(value, _NOT_OFFERED) or key in _ABSTRACT or key.startswith("_"))
    }
    if name not in effects:
        similar = difflib.get_close_matches(name, [*effects, *_OWN_EFFECTS], 1)
        hint = f"did you mean {similar[0]}?" if similar else _EXAMPLE
        raise SettingError(f"{name!r} is not an effect that a chain can hold; {hint}")
    return effects[name]


def _value(node: ast.expr) -> Any:
    if isinstance(node, ast.List):
        return [_effect(element) for element in node.elts]
    try:
        return ast.literal_eval(node)
    except (ValueError, TypeError):
        raise SettingError(f"{ast.unparse(node)!r} is not a number, a string or a list of effects") from None
