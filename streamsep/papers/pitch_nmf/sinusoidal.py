"""The `sinusoidal` reference: measure each partial of the melody in the mix, and play it on an oscillator."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from streamsep.audio import Floats
from streamsep.dsp.jit import kernel
from streamsep.offline.segments import in_segments
from streamsep.papers.masking import half_overlapping
from streamsep.papers.pitch_nmf.melody import MelodySettings as Settings
from streamsep.papers.pitch_nmf.melody import is_glide, melody_hz

__all__ = ["Settings", "vocals"]

Phasors = NDArray[np.complex128]


def vocals(
    blocks: Iterable[Floats], sample_rate: float, channels: int, settings: Settings
) -> Iterator[Floats]:
    framing = half_overlapping(settings.window_ms, sample_rate, settings.window_shape)
    hop = framing.hop_samples
    highest_radians = 2 * np.pi * min(settings.highest_hz / sample_rate, 0.5)

    def clip_vocals(clip: Floats, start_s: float) -> Floats:
        samples = clip.shape[1]
        frames = (samples - 1) // hop + 2
        f0_hz = melody_hz(clip, sample_rate, start_s, framing.centres_s(frames, sample_rate), settings)
        radians = 2 * np.pi * f0_hz.astype(np.float64) / sample_rate
        glides = is_glide(f0_hz[:-1], f0_hz[1:])
        voice = np.empty_like(clip)
        for channel, padded in enumerate(np.pad(clip, ((0, 0), (hop, 2 * hop)))):
            phasors = measure_partials(
                padded, framing.analysis_window, radians, settings.partials, highest_radians
            )
            voice[channel] = synthesise(phasors, radians, glides, hop)[:samples]
        return voice

    return in_segments(blocks, sample_rate, channels, clip_vocals, settings.segment_s, settings.overlap_s)


@kernel
def measure_partials(
    samples: Floats, window: Floats, radians: NDArray[np.float64], partials: int, highest_radians: float
) -> Phasors:
    """(frames, partials): amplitude and phase at the middle of each half-overlapping frame.

    Each is the correlation of the windowed frame with a complex exponential, by Goertzel's recurrence.
    `radians` is each frame's pitch in radians a sample, and 0 where unvoiced.
    """
    hop = len(window) // 2
    scale = 2 / window.sum()
    phasors = np.zeros((len(radians), partials), np.complex128)
    for frame in np.flatnonzero(radians):
        steps = radians[frame] * np.arange(1, partials + 1)
        steps = steps[steps < highest_radians]
        feedback = 2 * np.cos(steps)
        last, before_last = np.zeros(len(steps)), np.zeros(len(steps))
        for n in range(len(window)):
            sample = samples[frame * hop + n] * window[n]
            for k in range(len(steps)):
                last[k], before_last[k] = sample + feedback[k] * last[k] - before_last[k], last[k]
        at_last_sample = last - before_last * np.exp(-1j * steps)
        phasors[frame, : len(steps)] = scale * at_last_sample * np.exp(-1j * steps * (hop - 1))
    return phasors


@kernel
def synthesise(phasors: Phasors, radians: NDArray[np.float64], glides: NDArray[np.bool_], hop: int) -> Floats:
    """The samples from the middle of the first frame to the middle of the last.

    Along a glide, amplitude is linear and phase is a parabola. A parabola cannot meet two phases and two
    frequencies, so it meets both phases and the change in frequency. Elsewhere partials just fade.
    """
    numbers = np.arange(1, phasors.shape[1] + 1)
    silent = np.zeros(len(numbers))
    output = np.zeros((len(radians) - 1, hop), np.float32)
    for frame in range(len(output)):
        start, end = phasors[frame], phasors[frame + 1]
        start_steps, end_steps = radians[frame] * numbers, radians[frame + 1] * numbers
        if glides[frame]:
            predicted = np.angle(start) + hop * (start_steps + end_steps) / 2
            missed = np.angle(end * np.exp(-1j * predicted))
            bends = (end_steps - start_steps) / hop
            _add_partials(
                output[frame], np.abs(start), np.abs(end), np.angle(start), start_steps + missed / hop, bends
            )
            continue
        if radians[frame] > 0:
            _add_partials(output[frame], np.abs(start), silent, np.angle(start), start_steps, silent)
        if radians[frame + 1] > 0:
            _add_partials(
                output[frame], silent, np.abs(end), np.angle(end) - hop * end_steps, end_steps, silent
            )
    return output.ravel()


@kernel
def _add_partials(
    output: Floats,
    start_amplitudes: NDArray[np.float64],
    end_amplitudes: NDArray[np.float64],
    phases: NDArray[np.float64],
    steps: NDArray[np.float64],
    bends: NDArray[np.float64],
) -> None:
    """Add cosines of phase `phases + steps * n + bends * n**2 / 2`, by turning a phasor for each."""
    rotors, turns, turn_changes = np.exp(1j * phases), np.exp(1j * (steps + bends / 2)), np.exp(1j * bends)
    slopes = (end_amplitudes - start_amplitudes) / len(output)
    for n in range(len(output)):
        total = 0.0
        for k in range(len(rotors)):
            total += (start_amplitudes[k] + n * slopes[k]) * rotors[k].real
            rotors[k] *= turns[k]
            turns[k] *= turn_changes[k]
        output[n] += total
