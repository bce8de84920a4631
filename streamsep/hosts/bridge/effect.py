"""The base class that turns a block processor into a pedalboard.Plugin."""

import functools
from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, ClassVar, Generic, Protocol, Self, TypeVar, cast

import numpy as np

from streamsep.audio import Floats
from streamsep.hosts.bridge.slots import Shell, take_shell

_FLOAT32 = np.dtype(np.float32)


class BlockProcessor(Protocol):
    """Processes one stream, at one sample rate and channel count."""

    @property
    def latency_samples(self) -> int:
        """How late the output is. It may change only in `reset`."""

    def process(self, block: Floats) -> Floats:
        """(channels, samples) of any length in, the same shape out. `block` may be kept or changed."""

    def reset(self) -> None:
        """Forget the stream so far."""


Processor = TypeVar("Processor", bound=BlockProcessor)


class BridgedEffect(Shell, Generic[Processor]):
    """An effect that Pedalboard can run, alone or in any of its containers.

    A subclass defines `_prepare` and `_update`, and lists its parameters in `_parameter_names`. Each is a
    keyword of its constructor and a property; repr, copy and pickle follow from them. The processor must not
    refer to the effect, or neither is ever freed.
    """

    _parameter_names: ClassVar[tuple[str, ...]] = ()
    _processor: Processor | None = None
    _format: tuple[float, int] | None = None

    def __new__(cls, *args: Any, **kwargs: Any) -> Self:
        return cast(Self, take_shell(cls))

    def __init__(self) -> None:
        """The plugin is already loaded, so VST3Plugin's constructor must not run."""

    def _prepare(self, sample_rate: float, channels: int) -> Processor:
        """Make a processor for a new format, or raise. It is updated and reset before its first block."""
        raise NotImplementedError

    def _update(self, processor: Processor) -> None:
        """Hand the current parameters to `processor`. Called before each block and each reset."""

    @property
    def parameters(self) -> Mapping[str, Any]:
        """The current value of each parameter. Change them as attributes."""
        return MappingProxyType({name: getattr(self, name) for name in self._parameter_names})

    def __repr__(self) -> str:
        values = "".join(f" {name}={value!r}" for name, value in self.parameters.items())
        package = type(self).__module__.partition(".")[0]
        return f"<{package}.{type(self).__name__}{values} at {id(self):#x}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return functools.partial(type(self), **self.parameters), ()

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}", name=name, obj=self)

    def __setattr__(self, name: str, value: object) -> None:
        # As with Pedalboard's own effects, a misspelt parameter is an error.
        if not name.startswith("_") and not hasattr(type(self), name):
            known = ", ".join(self._parameter_names)
            raise AttributeError(f"{type(self).__name__} has no parameter {name!r}; it has {known}")
        object.__setattr__(self, name, value)

    def _prepare_for_host(self, sample_rate: float, channels: int, restart: int) -> int:
        return self._ready_processor(sample_rate, channels, restart).latency_samples

    def _process_for_host(self, sample_rate: float, channels: int, restart: int, samples: bytearray) -> None:
        shape = channels, len(samples) // (channels * _FLOAT32.itemsize)
        block: Floats = np.ndarray(shape, _FLOAT32, samples)
        block[...] = self._ready_processor(sample_rate, channels, restart).process(block)

    def _ready_processor(self, sample_rate: float, channels: int, restart: int) -> Processor:
        processor = self._processor
        if processor is None or self._format != (sample_rate, channels):
            self._processor = None
            processor = self._prepare(int(sample_rate) if sample_rate.is_integer() else sample_rate, channels)
            self._format, self._processor, restart = (sample_rate, channels), processor, True
        self._update(processor)
        if restart:
            processor.reset()
        return processor
