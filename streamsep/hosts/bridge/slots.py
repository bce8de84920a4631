"""Loads the plugin objects that effects are made of, keeps them while anything uses them, and reuses them.

Pedalboard loads plugins on one thread only: the first that did so. Effects must be possible on any, so
that thread loads spares for the others, and a dropped effect becomes a spare again.
"""

import contextlib
import functools
import gc
import itertools
import os
import sys
import threading
import weakref
from dataclasses import dataclass
from typing import Any

import pedalboard

from streamsep.errors import StreamsepError
from streamsep.hosts.bridge.holders import Holders
from streamsep.hosts.bridge.library import BUNDLE, Library

MIN_SPARES = 64
MAX_SPARES = 128
_OLDEST_GENERATION = 2


class Shell(pedalboard.VST3Plugin):  # type: ignore[misc, unused-ignore]
    """A loaded bridge. It becomes an effect by changing its class to a subclass that defines these."""

    def _prepare_for_host(self, sample_rate: float, channels: int, restart: int) -> int:
        raise NotImplementedError

    def _process_for_host(self, sample_rate: float, channels: int, restart: int, samples: bytearray) -> None:
        raise NotImplementedError


@dataclass
class _Slot:
    number: int
    shell: Shell
    holders: Holders

    def is_dropped(self) -> bool:
        # One expression with its only call last, so that no other thread runs between the two counts.
        # The two references are this slot's and the argument.
        return self.holders.count.value == self.holders.count_when_free and sys.getrefcount(self.shell) == 2


_lock = threading.Lock()
_numbers = itertools.count(1)
_in_use: dict[int, _Slot] = {}
_spares: list[_Slot] = []
_loaded_on_main_thread = False


def take_shell(effect_class: type[Shell]) -> Shell:
    """A loaded plugin of class `effect_class`, with no attributes yet."""
    with _lock:
        _reclaim_dropped()
        if len(_spares) <= MIN_SPARES:
            _load_spares()
        if not _spares:
            raise StreamsepError(
                "Pedalboard can load no more plugins on this thread; "
                "create the effect on the thread that loaded the first one, normally the main thread"
            )
        slot = _spares.pop()
        shell = slot.shell
        shell.__class__ = effect_class
        _in_use[slot.number] = slot
        return shell


def _load_spares() -> None:
    global _loaded_on_main_thread
    library = _library()
    while len(_spares) < MAX_SPARES:
        try:
            shell = Shell(str(BUNDLE))
        except RuntimeError as error:
            if "main thread" in str(error):
                return
            raise
        except ImportError as error:
            raise StreamsepError(str(error)) from None
        # Pedalboard counts its probe as the start of the stream, and would not make up for the latency.
        shell.reset()
        number = next(_numbers)
        library.number_newest(number)
        _spares.append(_Slot(number, shell, Holders(shell)))
        _loaded_on_main_thread = _on_main_thread()


def _reclaim_dropped() -> None:
    for slot in [slot for slot in _in_use.values() if slot.is_dropped()]:
        del _in_use[slot.number]
        # Whoever waits for an effect's death must see it.
        watched = weakref.getweakrefcount(slot.shell) or hasattr(slot.shell, "__del__")
        if len(_spares) < MAX_SPARES and not watched:
            slot.shell.__class__ = Shell
            vars(slot.shell).clear()
            slot.shell.reset()
            _spares.append(slot)
    if not _in_use and not _loaded_on_main_thread and _on_main_thread():
        # With no plugin left, Pedalboard forgets the other thread and the main one can load again.
        _spares.clear()


def _on_main_thread() -> bool:
    return threading.get_ident() == threading.main_thread().ident


def _after_collection(phase: str, info: dict[str, Any]) -> None:
    # A collection can start while this very thread holds the lock.
    if phase == "stop" and info["generation"] == _OLDEST_GENERATION and not _lock.locked():
        with _lock:
            _reclaim_dropped()


def _prepare(slot: int, sample_rate: float, channels: int, restart: int) -> int:
    return _in_use[slot].shell._prepare_for_host(sample_rate, channels, restart)


def _process(slot: int, sample_rate: float, channels: int, restart: int, samples: bytearray) -> None:
    _in_use[slot].shell._process_for_host(sample_rate, channels, restart, samples)


@functools.cache
def _library() -> Library:
    library = Library(_prepare, _process)
    gc.callbacks.append(library.deferring_errors(_after_collection))
    return library


def _renew_lock() -> None:
    global _lock
    _lock = threading.Lock()


with contextlib.suppress(AttributeError):  # Windows has no fork.
    os.register_at_fork(after_in_child=_renew_lock)
