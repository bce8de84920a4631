"""The public interface as plain data, and the song that the stored files were made from.

Used on today's package by the tests, and on the released one by write_stored.py.
"""

import inspect
import wave

import click
import numpy as np

import streamsep
from streamsep.cli.main import main

RATE = 8000


def song(seconds):
    """Two sawtooth melodies as 16-bit integers, so that every machine makes the same bytes."""
    times = np.arange(round(seconds * RATE))
    notes = times // (RATE // 2) % 4
    high_hz, low_hz = np.array([440, 494, 523, 392])[notes], np.array([185, 208, 139, 165])[notes]
    return (times * high_hz % RATE + times * low_hz % RATE - RATE).astype("<i2")


def write_song(path, seconds):
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, RATE, 0, "NONE", ""))
        file.writeframes(song(seconds).tobytes())


def parameters(function):
    """Each as [name, kind, default]. The default is None for a parameter that must be given."""
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
        if each.name not in ("self", "cls")
    ]


def public_names():
    """The parameters of each function, constructor and method, and None for any other member."""
    names = {}
    for name in streamsep.__all__:
        thing = getattr(streamsep, name)
        if not inspect.isclass(thing):
            names[name] = parameters(thing)
            continue
        names[name] = parameters(thing.__init__ if inspect.isfunction(thing.__init__) else thing.__new__)
        for owner in reversed(thing.__mro__):
            for member, value in vars(owner).items() if owner.__module__.startswith("streamsep") else ():
                if not member.startswith("_") or member in ("__enter__", "__exit__"):
                    names[f"{name}.{member}"] = parameters(value) if inspect.isfunction(value) else None
    return names


def commands():
    context = click.Context(main)
    return {name: main.get_command(context, name) for name in main.list_commands(context)}


def flags(command):
    """What each spelling of each option takes, and likewise each argument, by its position."""
    arguments = [each for each in command.params if isinstance(each, click.Argument)]
    named = {f"argument {position}": each for position, each in enumerate(arguments, 1)}
    for option in command.params:
        if isinstance(option, click.Option):
            named |= dict.fromkeys([*option.opts, *option.secondary_opts], option)
    return {
        name: {
            "values": 0 if getattr(each, "is_flag", False) else each.nargs,
            "required": each.required,
            "repeatable": each.multiple,
            "choices": list(getattr(each.type, "choices", [])),
            "limits": [
                limit for end in ("min", "max") if (limit := getattr(each.type, end, None)) is not None
            ],
            "default": each.default if isinstance(each.default, str | int | float) else None,
        }
        for name, each in named.items()
    }
