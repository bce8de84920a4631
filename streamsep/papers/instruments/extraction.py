"""Extracting the harmonics of each instrument, and removing them from the mix."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from streamsep.audio import Floats
from streamsep.dsp.stft import istft, stft
from streamsep.offline.segments import in_segments
from streamsep.papers.instruments.matching import Part, match
from streamsep.papers.instruments.peaks import find_candidates
from streamsep.papers.instruments.settings import Settings
from streamsep.papers.instruments.structures import Instrument


def extract_blocks(
    blocks: Iterable[Floats],
    sample_rate: float,
    channels: int,
    instruments: Sequence[Instrument],
    stems: int,
    settings: Settings,
) -> Iterator[Floats]:
    """Yield (stems + 1, channels, samples), which sum to the mix: each instrument, and the residual last.

    Stems for which there is no instrument are silent.
    """
    framing = settings.framing(sample_rate)

    def extract_clip(clip: Floats, _start_s: float) -> Floats:
        outputs = np.zeros((stems + 1, *clip.shape), np.float32)
        if instruments:
            spectra = stft(clip, framing)
            candidates = find_candidates(spectra, sample_rate / framing.window_samples, settings)
            parts = match(candidates, instruments, framing.hop_samples / sample_rate, settings)
            for index, mask in enumerate(
                harmonic_masks(parts, framing.frequencies_hz(sample_rate), settings)
            ):
                outputs[index] = istft(spectra * mask, framing, clip.shape[1])
        outputs[-1] = clip - outputs.sum(axis=0)
        return outputs

    return in_segments(blocks, sample_rate, channels, extract_clip, settings.segment_s)


def harmonic_masks(parts: Sequence[Part], frequencies_hz: Floats, settings: Settings) -> Floats:
    """(parts, frames, bins): 1 in the band around each harmonic, divided up where bands overlap."""
    powers = np.stack([_expected_power(part, frequencies_hz, settings.harmonic_width_hz) for part in parts])
    if not settings.share_harmonics:
        powers *= np.arange(len(parts))[:, None, None] == powers.argmax(axis=0)
    total = powers.sum(axis=0)
    return np.divide(powers, total, out=powers, where=total > 0)


def _expected_power(part: Part, frequencies_hz: Floats, width_hz: float) -> Floats:
    """(frames, bins): a bell around each harmonic, cut off at the edges of its band."""
    pitches_hz = np.maximum(part.pitches_hz, 1)[:, None]
    numbers = np.clip(np.rint(frequencies_hz / pitches_hz), 1, part.amplitudes.shape[1])
    offsets = (frequencies_hz - numbers * pitches_hz) / (width_hz / 2)
    amplitudes = np.take_along_axis(part.amplitudes, numbers.astype(np.intp) - 1, axis=1)
    return np.square(amplitudes * np.maximum(1 - offsets**2, 0) ** 2)
