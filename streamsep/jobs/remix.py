"""Renders a song again, with another vocal level, key or voice."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

import numpy as np

from streamsep.audio import Floats, silence_bad_samples
from streamsep.levels import check_level
from streamsep.methods import check_method
from streamsep.separation import separate_blocks
from streamsep.stream.key_shift import check_semitones
from streamsep.stream.vocoder import PhaseVocoder
from streamsep.strength import check_strength


@dataclass(frozen=True, kw_only=True)
class Remix:
    """Shifts are in semitones. `key` moves everything, and the other two move the voice further."""

    vocal_level: float = 0.0
    key: float = 0.0
    vocal_shift: float = 0.0
    formant_shift: float = 0.0
    method: str = "auto"
    strength: float = 1.0
    settings: Mapping[str, Any] = field(default_factory=dict)  # of the method

    def __post_init__(self) -> None:
        check_level(self.vocal_level)
        check_semitones(self.key, "the key")
        check_semitones(self.vocal_shift, "the vocal shift")
        check_semitones(self.formant_shift, "the formant shift")
        check_method(self.method)
        check_strength(self.strength)


def remix_blocks(
    blocks: Iterable[Floats], sample_rate: float, channels: int, remix: Remix
) -> Iterator[Floats]:
    """Remix (channels, samples) blocks in bounded memory, aligned with them and to their total length."""
    key, level = remix.key, remix.vocal_level
    moves_voice = level > 0 and bool(remix.vocal_shift or remix.formant_shift)
    if level == 1 and not moves_voice:
        parts: Iterable[Sequence[Floats]] = ([silence_bad_samples(block)] for block in blocks)
    else:
        separated = separate_blocks(
            blocks, sample_rate, channels, remix.method, strength=remix.strength, **remix.settings
        )
        parts = (
            [backing, level * voice] if moves_voice else [backing + level * voice]
            for voice, backing in separated
        )
    # Each part passes through one vocoder only, since a second would blur it further.
    shifts = [(key, key), (key + remix.vocal_shift, key + remix.formant_shift)]
    if moves_voice or key:
        return _transposed_sum(parts, shifts[: 1 + moves_voice], sample_rate, channels)
    return (mix for (mix,) in parts)


def _transposed_sum(
    parts: Iterable[Sequence[Floats]],
    shifts: Sequence[tuple[float, float]],
    sample_rate: float,
    channels: int,
) -> Iterator[Floats]:
    """Move each part by its (pitch, formant) shift, add them up, and take the vocoders' delay out."""
    vocoders = [PhaseVocoder(sample_rate, channels) for _ in shifts]
    to_skip = vocoders[0].latency_samples
    closing_silence = [np.zeros((channels, to_skip), np.float32)] * len(shifts)
    for blocks in chain(parts, [closing_silence]):
        moved = [v.process(block, *shift) for v, block, shift in zip(vocoders, blocks, shifts, strict=True)]
        mix = np.sum(moved, axis=0)
        yield mix[:, to_skip:]
        to_skip = max(0, to_skip - mix.shape[1])
