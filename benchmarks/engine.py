"""Speed of the engine on one core, 44.1 kHz stereo: `python -m benchmarks.engine`."""

import argparse
import subprocess
import sys
import time
from collections.abc import Callable

import librosa
import numpy as np
import psutil
import torch
from threadpoolctl import threadpool_limits

from benchmarks.material import SAMPLE_RATE, song
from streamsep import StreamSeparator, separate
from streamsep.audio import Floats
from streamsep.strength import KARAOKE_STRENGTH
from training.spleeter import Spleeter

BLOCK_SAMPLES = 512
BLOCK_S = BLOCK_SAMPLES / SAMPLE_RATE
METHODS = ("online-nmf", "hybrid")


def block_times_s(engine: StreamSeparator, audio: Floats) -> np.ndarray:
    times_s = []
    for start in range(0, audio.shape[1] - BLOCK_SAMPLES + 1, BLOCK_SAMPLES):
        block = audio[:, start : start + BLOCK_SAMPLES]
        began = time.perf_counter()
        engine.process(block)
        times_s.append(time.perf_counter() - began)
    return np.array(times_s)


def duration_s(job: Callable[[], object]) -> float:
    began = time.perf_counter()
    job()
    return time.perf_counter() - began


def repet_sim(audio: Floats) -> Floats:
    """The vocals by REPET-SIM, on the mono mix, which is the cheaper way."""
    spectrum = librosa.stft(audio.mean(axis=0))
    magnitudes = np.abs(spectrum)
    width = int(librosa.time_to_frames(2, sr=SAMPLE_RATE))
    repeating = librosa.decompose.nn_filter(magnitudes, aggregate=np.median, metric="cosine", width=width)
    repeating = np.minimum(magnitudes, repeating)
    return librosa.istft(spectrum * librosa.util.softmask(magnitudes - repeating, repeating, power=2))


def report(measure: str, figure: str) -> None:
    print(f"| {measure} | {figure} |", flush=True)


def report_speed(seconds: float) -> None:
    audio = song(seconds)
    streaming_s = {}
    for method, strength in [("online-nmf", 1), ("hybrid", 1), ("hybrid", KARAOKE_STRENGTH)]:
        times_s = block_times_s(StreamSeparator(SAMPLE_RATE, 2, method, strength), audio)
        streaming_s[method] = times_s.sum()
        name = f"`{method}` at strength {strength:g}"
        report(f"{name}, times real time", f"{BLOCK_S / times_s.mean():.0f}")
        report(f"{name}, 99.9% of blocks within", f"{np.quantile(times_s, 0.999) / BLOCK_S:.0%} of a block")
    offline_s = duration_s(lambda: separate(audio, SAMPLE_RATE))
    report("offline `auto`, times real time", f"{seconds / offline_s:.0f}")
    torch.set_num_threads(1)
    spleeter = Spleeter()
    spleeter.vocals(audio[:, : 6 * SAMPLE_RATE], SAMPLE_RATE)  # prepares its convolutions
    spleeter_s = duration_s(lambda: spleeter.vocals(audio, SAMPLE_RATE))
    report("Spleeter, times real time", f"{seconds / spleeter_s:.0f}")
    repet_sim(audio[:, : 6 * SAMPLE_RATE])  # loads and compiles librosa
    ratio = duration_s(lambda: repet_sim(audio)) / streaming_s["online-nmf"]
    report("`online-nmf`, times as fast as REPET-SIM", f"{ratio:.1f}")
    help_command = [sys.executable, "-m", "streamsep", "--help"]
    help_s = duration_s(lambda: subprocess.run(help_command, capture_output=True, check=True))
    report("`streamsep --help`", f"{help_s:.2f} s")


def report_endurance(minutes: int) -> None:
    minute = song(60)
    for method in METHODS:
        engine, typical_s, memory_bytes = StreamSeparator(SAMPLE_RATE, 2, method), [], []
        for _ in range(minutes):
            # Only every other block completes a frame, so the upper quartile is the typical one that does.
            typical_s.append(np.quantile(block_times_s(engine, minute), 0.75))
            memory_bytes.append(psutil.Process().memory_info().rss)
        ratios = f"time {typical_s[-1] / typical_s[0]:.2f}, memory {memory_bytes[-1] / memory_bytes[0]:.2f}"
        report(f"`{method}`, minute {minutes} over minute 1", ratios)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=180, help="length of the song")
    parser.add_argument("--endurance-minutes", type=int, default=0, help="also stream this long")
    options = parser.parse_args()
    print("| measure | figure |\n|---|---|")
    with threadpool_limits(1):
        report_speed(options.seconds)
        if options.endurance_minutes:
            report_endurance(options.endurance_minutes)


if __name__ == "__main__":
    main()
