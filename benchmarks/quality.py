"""Separation and pitch scores on songs with true stems: `python -m benchmarks.quality DATA`.

DATA holds produced/ and mir1k/, each with a folder for each song: vocals.flac, accompaniment.flac, and for
mir1k the labels in pitch.csv.
"""

import argparse
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from streamsep import StreamSeparator, separate
from streamsep.audio import Floats
from streamsep.dsp.cells import HOP_S
from streamsep.evaluation.metrics import var_db
from streamsep.files.pitch_csv import read_pitch_csv
from streamsep.files.reading import read_audio
from streamsep.offline.voice_pitch import track_voice_pitch
from streamsep.stream.cues import CueTracker
from streamsep.stream.frames import FrameCodec
from streamsep.stream.hybrid import Hybrid
from streamsep.stream.refiner.features import FeatureMaker
from streamsep.stream.refiner.weights import current_weights

MAX_UNTOUCHED_DB = 40.0
Separator = Callable[[Floats, int], Floats]


class Song(NamedTuple):
    folder: Path
    vocals: Floats
    backing: Floats
    sample_rate: int


def read_songs(folder: Path) -> list[Song]:
    return [
        Song(path, read_audio(path / "vocals.flac")[0], *read_audio(path / "accompaniment.flac"))
        for path in sorted(folder.iterdir())
    ]


def by_method(method: str) -> Separator:
    return lambda audio, sample_rate: separate(audio, sample_rate, method).vocals


def hybrid_without(audio: Floats, sample_rate: int, **withheld: bool) -> Floats:
    codec, tracker = FrameCodec(sample_rate, len(audio)), CueTracker()
    hybrid = Hybrid(current_weights(), FeatureMaker(**withheld))
    chunks = codec.analyse_all([audio], 32, 32)
    vocals = [codec.synthesise(frames, hybrid.estimate(tracker.track(*frames.spectra))) for frames in chunks]
    return np.hstack(vocals)[:, : audio.shape[1]]


SEPARATORS: dict[str, Separator] = {
    "`online-nmf`, live": by_method("online-nmf"),
    "`hybrid`, live": by_method("hybrid"),
    "`auto`, from a file": by_method("auto"),
    "`hybrid` without the pitch cues": partial(hybrid_without, use_pitch_cues=False),
    "`hybrid` without the NMF cues": partial(hybrid_without, use_nmf_cues=False),
}


def scores_db(separator: Separator, song: Song) -> tuple[float, float]:
    """SDR on the mix, and how untouched the backing stays when it plays alone."""
    sdr_db = var_db(song.vocals, separator(song.vocals + song.backing, song.sample_rate))
    kept = song.backing - separator(song.backing, song.sample_rate)
    return sdr_db, min(var_db(song.backing, kept), MAX_UNTOUCHED_DB)


def pitch_scores(song: Song, method: str) -> tuple[float, float]:
    """The share of sung frames found within 50 cents, and of unsung frames called unsung."""
    track = track_voice_pitch([song.vocals + song.backing], song.sample_rate, len(song.vocals), method)
    times_s, labels_hz = read_pitch_csv(song.folder / "pitch.csv")
    found_hz = track.f0_hz[np.searchsorted(track.times_s + HOP_S / 2, times_s).clip(max=len(track.f0_hz) - 1)]
    sung = labels_hz > 0
    cents = 1200 * np.log2(np.maximum(found_hz[sung], 1) / labels_hz[sung])
    return np.mean(np.abs(cents) <= 50), np.mean(found_hz[~sung] == 0)


def first_and_tenth_minute_db(songs: list[Song]) -> tuple[float, float]:
    """SDR of the same minute of songs at the start of a stream, and after nine minutes of others."""
    vocals, backing = (
        np.hstack(stems) for stems in zip(*((s.vocals, s.backing) for s in songs), strict=True)
    )
    rate, mix = songs[0].sample_rate, vocals + backing
    engine = StreamSeparator(rate, len(mix))

    def minute_db() -> float:
        estimate = engine.process(mix[:, : 60 * rate + engine.latency_samples]).vocals
        return var_db(vocals[:, : 60 * rate], estimate[:, engine.latency_samples :])

    first_db = minute_db()
    for minute in range(1, 9):
        engine.process(mix.take(range(minute * 60 * rate, (minute + 1) * 60 * rate), axis=1, mode="wrap"))
    return first_db, minute_db()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    data = parser.parse_args().data
    produced, mir1k = read_songs(data / "produced"), read_songs(data / "mir1k")

    print(
        "| method | produced, SDR | produced, untouched | MIR-1K, SDR | MIR-1K, untouched |\n"
        + "|---" * 5
        + "|"
    )
    for name, separator in SEPARATORS.items():
        means = [
            np.mean([scores_db(separator, song) for song in songs], axis=0) for songs in (produced, mir1k)
        ]
        print(f"| {name} |", *(f"{sdr:.2f} | {untouched:.1f} |" for sdr, untouched in means), flush=True)

    print("\n| pitch method | sung frames within 50 cents | unsung frames called unsung |\n|---|---|---|")
    for method in ("online-nmf", "auto"):
        right, silent = np.mean([pitch_scores(song, method) for song in mir1k], axis=0)
        print(f"| `{method}` | {right:.1%} | {silent:.1%} |", flush=True)

    first_db, tenth_db = first_and_tenth_minute_db(produced)
    print(
        f"\n`hybrid`, one minute of produced songs: {first_db:.2f} dB first, {tenth_db:.2f} dB as the tenth"
    )


if __name__ == "__main__":
    main()
