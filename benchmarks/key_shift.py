"""Tuning, delay, sound and speed of the key shifter: `python -m benchmarks.key_shift`."""

import argparse
import time

import numpy as np
import pedalboard
import soxr

from benchmarks.material import song
from streamsep.audio import Floats
from streamsep.stream.key_shift import KeyShifter

RATE = 44_100
BLOCK_SAMPLES = 512
SHIFTS = (-12, -4, 3, 12)


def shifted(audio: Floats, semitones: float) -> Floats:
    """`audio` through the shifter, with its delay taken out."""
    shifter = KeyShifter(RATE, len(audio), semitones=semitones)
    return shifter.process(np.pad(audio, ((0, 0), (0, shifter.latency_samples))))[:, -audio.shape[1] :]


def tuning_error_cents(frequency_hz: float, semitones: float) -> float:
    tone = np.sin(2 * np.pi * frequency_hz * np.arange(RATE) / RATE).astype(np.float32)
    spectrum = np.abs(np.fft.rfft(shifted(tone[None], semitones)[0] * np.hanning(RATE), 2**18))
    peak = spectrum.argmax()
    below, top, above = spectrum[peak - 1 : peak + 2]
    found_hz = (peak + (above - below) / (2 * (2 * top - above - below))) * RATE / 2**18
    return abs(1200 * np.log2(found_hz / frequency_hz) - 100 * semitones)


def spectrogram_match_db(audio: Floats, output: Floats, semitones: float, window_samples: int) -> float:
    """Signal-to-error ratio of root magnitudes to 11 kHz, against `audio` transposed by resampling.

    Resampling has no artefacts but changes the tempo, so frames are compared at matching places.
    """
    ratio = 2 ** (semitones / 12)
    centres = np.arange(2 * window_samples, audio.shape[1] - 2 * window_samples, 2048)
    offsets = np.arange(window_samples) - window_samples // 2
    ideal, actual = (
        np.abs(np.fft.rfft(mono[places[:, None] + offsets] * np.hanning(window_samples))) ** 0.5
        for mono, places in (
            (soxr.resample(audio.mean(axis=0), RATE * ratio, RATE), (centres / ratio).astype(int)),
            (output.mean(axis=0), centres),
        )
    )
    ideal, actual = ideal[:, : window_samples // 4], actual[:, : window_samples // 4]
    actual *= np.sum(ideal * actual) / np.sum(actual**2)
    return 10 * np.log10(np.sum(ideal**2) / np.sum((ideal - actual) ** 2))


def width_db(audio: Floats) -> float:
    return 20 * np.log10(np.std(audio[0] - audio[1]) / np.std(audio[0] + audio[1]))


def block_times_s(audio: Floats, semitones: float) -> np.ndarray:
    shifter = KeyShifter(RATE, 2, semitones=semitones)
    times_s = []
    for start in range(0, audio.shape[1], BLOCK_SAMPLES):
        began = time.perf_counter()
        shifter.process(audio[:, start : start + BLOCK_SAMPLES])
        times_s.append(time.perf_counter() - began)
    return np.array(times_s)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=30, help="how much music to time")
    seconds = parser.parse_args().seconds
    music = song(seconds)
    clip = music[:, : 6 * RATE]

    cents = max(tuning_error_cents(hz, shift) for hz in np.geomspace(55, 7040, 11) for shift in SHIFTS)
    delay_ms = 1000 * KeyShifter(RATE, 2, semitones=1).latency_samples / RATE
    times_s = block_times_s(music, 3)
    print("| key shifter, 44.1 kHz stereo | measured |\n|---|---|")
    print(f"| worst tuning error, 55-7,040 Hz | {cents:.2f} cents |")
    print(f"| delay in use | {delay_ms:.0f} ms |")
    print(f"| delay when unused | {KeyShifter(RATE, 2).latency_samples} samples |")
    print(f"| speed in blocks of {BLOCK_SAMPLES} | {seconds / times_s.sum():.0f} x real time |")
    print(f"| 99.9% of blocks within | {np.quantile(times_s, 0.999) * RATE / BLOCK_SAMPLES:.0%} of a block |")

    print(
        "\n| semitones | shifter | match, 93 ms | match, 23 ms | level | stereo width |\n" + "|---" * 6 + "|"
    )
    for shift in SHIFTS:
        outputs = {"KeyShift": shifted(clip, shift), "PitchShift": pedalboard.PitchShift(shift)(clip, RATE)}
        for name, output in outputs.items():
            long_db, short_db = (spectrogram_match_db(clip, output, shift, size) for size in (4096, 1024))
            print(
                f"| {shift:+} | {name} | {long_db:.1f} dB | {short_db:.1f} dB "
                f"| {20 * np.log10(output.std() / clip.std()):+.1f} dB "
                f"| {width_db(output) - width_db(clip):+.1f} dB |"
            )


if __name__ == "__main__":
    main()
