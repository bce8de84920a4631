"""The papers' claims beside our figures: `python -m benchmarks.papers [DATA]`. With `--speed`, their speed.

DATA holds mir1k/ (a folder for each song, with true stems and pitch.csv) and instruments/.
"""

import argparse
import time
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import parselmouth
from threadpoolctl import threadpool_limits

from benchmarks import casa_claims, material
from benchmarks.casa_claims import Row
from streamsep import separate
from streamsep.audio import Floats
from streamsep.evaluation.metrics import bss_eval, pitch_error_hz, var_db
from streamsep.evaluation.runs import separate_song
from streamsep.evaluation.songs import Song, find_song_folders, read_song
from streamsep.methods import PAPER_METHODS

DEFAULT_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
MULTISTAGE_VARIANTS = {
    "neither": (False, False),
    "short": (False, True),
    "long": (True, False),
    "both": (True, True),
}
THESIS_AS_WRITTEN = {"gain_exponent": 1, "weigh_groups": False, "split_softness": 0}
# MATLAB's five-point `smooth`, on clips as long as the thesis's.
THESIS_AS_WRITTEN |= {"segment_s": 10, "rhythm_smoothing_hz": 0.5}


def pitch_nmf_rows(songs: list[Song], mix_sdr_db: float) -> Iterator[Row]:
    quiet_songs = [song.with_voice_at(-5) for song in songs]

    def quiet_var_db(method: str, **settings: Any) -> float:
        """Weighted by duration, as in the paper."""
        scores = [var_db(song.vocals, separate_song(song, method, **settings).vocals) for song in quiet_songs]
        return np.average(scores, weights=[song.vocals.shape[1] / song.sample_rate for song in songs])

    ours = quiet_var_db("pitch-nmf")
    yield figure("`pitch-nmf`, voice at -5 dB: plain SDR", "2.1 dB (4.9 on karaoke discs)", ours)
    for reference, paper in [("sinusoidal", "1.8 dB (1.3)"), ("binary-mask", "2.9 dB (2.0)")]:
        lead = ours - quiet_var_db(reference)
        yield f"... its lead over `{reference}`", paper, f"{lead:.1f} dB"
    yield figure(
        "... plain SDR without the final mask", "2.1 dB (4.6)", quiet_var_db("pitch-nmf", final_mask=False)
    )
    yield figure("... plain SDR given the true pitch", "", quiet_var_db("pitch-nmf", use_pitch_labels=True))
    sdr_db = mean_sdr_db(songs, all_vocals(songs, "pitch-nmf"))
    yield figure("`pitch-nmf`: NSDR", "", sdr_db - mix_sdr_db)


def multistage_nmf_rows(songs: list[Song], mix_sdr_db: float) -> Iterator[Row]:
    scores = {}  # (songs, stems, [SDR, SIR, SAR]) for each variant
    for variant, (long, short) in MULTISTAGE_VARIANTS.items():
        stems = (
            separate_song(song, "multistage-nmf", refine_long=long, refine_short=short) for song in songs
        )
        pairs = zip(songs, stems, strict=True)
        scores[variant] = np.array(
            [bss_eval([song.vocals, song.accompaniment], list(s)) for song, s in pairs]
        )
    nsdr = {variant: table[:, 0, 0].mean() - mix_sdr_db for variant, table in scores.items()}

    def median_change(variant: str, stem: int) -> str:
        change = np.median(scores[variant][:, stem], axis=0) - np.median(scores["neither"][:, stem], axis=0)
        return ", ".join(f"{value:+.1f}" for value in change) + " dB"

    yield figure("`multistage-nmf` (long stage refined): NSDR", "", nsdr["long"])
    lead = nsdr["long"] - nsdr["neither"]
    yield "... its lead over the unrefined variant", "1 dB", f"{lead:.1f} dB"
    yield figure("... NSDR, unrefined", "", nsdr["neither"])
    yield figure("... NSDR, short stage refined", "below the long stage's", nsdr["short"])
    yield figure("... NSDR, both refined", "near the long stage's", nsdr["both"])
    claim = "... change in the {}'s median BSS Eval SDR, SIR and SAR, {} refined"
    yield claim.format("voice", "long stage"), "+1.0, +1.2, -0.2 dB", median_change("long", 0)
    yield claim.format("backing", "both"), "+1.2, +1.8, -2.0 dB", median_change("both", 1)


def component_nmf_rows(songs: list[Song], mix_sdr_db: float) -> Iterator[Row]:
    estimates = all_vocals(songs, "component-nmf")
    yield figure("`component-nmf`: NSDR", "", mean_sdr_db(songs, estimates) - mix_sdr_db)
    as_written = mean_sdr_db(songs, all_vocals(songs, "component-nmf", **THESIS_AS_WRITTEN)) - mix_sdr_db
    yield figure("... NSDR with the selection exactly as in the thesis", "", as_written)
    errors_hz = []
    for song, estimate in zip(songs, estimates, strict=True):
        true_hz, *others_hz = (
            praat_pitch_hz(audio, song.sample_rate) for audio in (song.vocals, estimate, song.mix)
        )
        errors_hz.append([pitch_error_hz(true_hz, other_hz) for other_hz in others_hz])
    ours, mix = np.mean(errors_hz, axis=0)
    claim = "... Praat's pitch error on the vocals, and on the mix"
    yield claim, "28 and 114 Hz", f"{ours:.0f} and {mix:.0f} Hz"


def all_vocals(songs: list[Song], method: str, **settings: Any) -> list[Floats]:
    return [separate_song(song, method, **settings).vocals for song in songs]


def mean_sdr_db(songs: list[Song], estimates: list[Floats]) -> float:
    pairs = zip(songs, estimates, strict=True)
    return np.mean([bss_eval([song.vocals], [vocals])[0].sdr_db for song, vocals in pairs])


def praat_pitch_hz(audio: Floats, sample_rate: int) -> np.ndarray:
    """With Praat's standard settings; 0 where it hears no pitch."""
    return parselmouth.Sound(audio.astype(np.float64), sample_rate).to_pitch().selected_array["frequency"]


def figure(claim: str, paper: str, ours_db: float) -> Row:
    return claim, paper, f"{ours_db:.1f} dB"


def claim_rows(data: Path) -> Iterator[Row]:
    songs = [read_song(folder) for folder in find_song_folders(data / "mir1k")]
    mix_sdr_db = mean_sdr_db(songs, [song.mix for song in songs])
    for paper_rows in (pitch_nmf_rows, multistage_nmf_rows, component_nmf_rows):
        yield from paper_rows(songs, mix_sdr_db)
    yield from casa_claims.claim_rows(data)


def speed_rows(seconds: float) -> Iterator[tuple[str, str, str]]:
    """On 44.1 kHz stereo. Ten short runs are timed against one long one, so that noise affects both alike."""
    for method in PAPER_METHODS:
        processor_s(method, 1)  # loads the kernels
        short_s = np.mean([processor_s(method, seconds) for _ in range(10)])
        long_s = processor_s(method, 10 * seconds)
        speed, scaling = 10 * seconds / long_s, long_s / short_s
        yield f"`{method}`", f"{speed:.1f}", f"{scaling:.1f}"


def processor_s(method: str, seconds: float) -> float:
    mix = material.song(seconds)
    began = time.process_time()
    separate(mix, material.SAMPLE_RATE, method)
    return time.process_time() - began


def print_table(headings: list[str], rows: Iterable[tuple[str, ...]]) -> None:
    print("|", " | ".join(headings), "|\n" + "|---" * len(headings) + "|")
    for cells in rows:
        print("|", " | ".join(cells), "|", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, nargs="?", default=DEFAULT_DATA)
    parser.add_argument("--speed", action="store_true", help="time each method instead; needs no DATA")
    parser.add_argument("--seconds", type=float, default=15, help="length of the shorter song that is timed")
    arguments = parser.parse_args()
    with threadpool_limits(1):
        if arguments.speed:
            headings = ["method", "times real time", "time for ten times the length"]
            print_table(headings, speed_rows(arguments.seconds))
        elif (arguments.data / "mir1k").is_dir():
            print_table(["claim", "paper", "ours"], claim_rows(arguments.data))
        else:
            parser.error(f"{arguments.data} has no folder mir1k")


if __name__ == "__main__":
    main()
