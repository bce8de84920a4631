"""Every figure of docs/lyrics.md, with time and memory: `python -m benchmarks.lyrics [--method M]...`.

Each song is a folder with audio.*, lyrics.txt and words.csv (start_s, end_s, line, word). Some also have
notes.csv (start_s, end_s, pitch_class).
"""

import argparse
import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

import streamsep
from benchmarks import lyrics_speech
from benchmarks.lyrics_floods import FLOODS, flood
from streamsep.files.reading import open_audio
from streamsep.lyrics.reading import parse_lyrics
from streamsep.lyrics.timed import LyricsError

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
SETS = {"lyrics": "English", "languages": "French and Spanish"}
ON_TIME_S = 0.3
NOTE_STEP_S = 0.005
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Score(NamedTuple):
    line_error_s: float
    words_on_time: float
    confidence: float
    cpu_s_for_four_minutes: float
    peak_mb: float
    words: int


def align(song: Path, lyrics: Path, method: str) -> tuple[list[dict], float, float]:
    """Run the command on one thread. Returns its lines, its CPU seconds and its peak memory in MB."""
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "timed.json"
        command = [sys.executable, "-m", "streamsep", "align", song, lyrics, "-o", output, "--method", method]
        with subprocess.Popen(command, env=os.environ | ONE_THREAD, stderr=subprocess.PIPE) as process:
            messages = process.stderr.read().decode()
            _, status, usage = os.wait4(process.pid, 0)
        if status != 0:
            sys.exit(f"{song} failed with {method}:\n{messages}")
        peak_mb = usage.ru_maxrss / 1e6 * (1 if sys.platform == "darwin" else 1024)
        return json.loads(output.read_bytes())["lines"], usage.ru_utime + usage.ru_stime, peak_mb


def score(folder: Path, method: str) -> Score:
    song = next(folder.glob("audio.*"))
    lines, cpu_s, peak_mb = align(song, folder / "lyrics.txt", method)
    rows = list(csv.DictReader((folder / "words.csv").read_text(encoding="utf-8").splitlines()))
    true_s = np.array([(float(row["start_s"]), float(row["end_s"])) for row in rows])
    found_s = np.array([(word["start_s"], word["end_s"]) for line in lines for word in line["words"]])
    errors_s = np.abs(found_s - true_s)
    starts_line = np.diff([int(row["line"]) for row in rows], prepend=-1) != 0
    with open_audio(song) as reader:
        duration_s = reader.duration_s
    return Score(
        np.mean([errors_s[starts_line, 0], errors_s[np.roll(starts_line, -1), 1]]),
        np.mean(errors_s[:, 0] <= ON_TIME_S),
        np.mean([line["confidence"] for line in lines]),
        cpu_s * 240 / duration_s,
        peak_mb,
        len(rows),
    )


def print_row(method: str, name: str, score: Score) -> None:
    print(
        f"| {method} | {name} | {score.line_error_s:.2f} s | {score.words_on_time:.1%} "
        f"| {score.confidence:.2f} | {score.cpu_s_for_four_minutes:.1f} s | {score.peak_mb:.0f} MB |",
        flush=True,
    )


def print_songs(folders: list[Path], name: str, method: str) -> None:
    scores = []
    for folder in folders:
        scores.append(score(folder, method))
        print_row(method, folder.name, scores[-1])
    columns = Score(*np.transpose(scores))
    mean = Score(*np.mean(scores, axis=0))._replace(peak_mb=columns.peak_mb.max())
    print_row(method, f"**{name}: mean of songs** (memory: largest)", mean)
    of_all = np.average(columns.words_on_time, weights=columns.words)
    print(
        f"| {method} | **{name}: all {columns.words.sum():.0f} words** | | {of_all:.1%} | | | |", flush=True
    )


def note_errors(ultrastar: str, true_notes: np.ndarray) -> np.ndarray:
    """For each moment of the true notes, our distance in semitones in any octave; NaN if we have none."""
    rows = ultrastar.splitlines()
    headers = dict(row[1:].split(":", 1) for row in rows if row.startswith("#"))
    start, beats, pitch = np.array([row.split()[1:4] for row in rows if row.startswith(":")], int).T
    times_s = np.concatenate([np.arange(start_s, end_s, NOTE_STEP_S) for start_s, end_s, _ in true_notes])
    true = np.concatenate([np.full(len(np.arange(*note[:2], NOTE_STEP_S)), note[2]) for note in true_notes])
    beat = (times_s - float(headers["GAP"]) / 1000) * 4 * float(headers["BPM"]) / 60
    ours = np.searchsorted(start, beat, "right") - 1
    return np.where(
        (ours >= 0) & (beat < (start + beats)[ours]), abs((pitch[ours] - true + 6) % 12 - 6), np.nan
    )


def print_notes(folders: list[Path], method: str) -> None:
    print(f"\n| notes, with {method} | within a semitone | the same note | no note |\n|---|---|---|---|")
    errors = {}
    for folder in folders:
        with tempfile.TemporaryDirectory() as temporary:
            song, output = next(folder.glob("audio.*")), Path(temporary) / "song.txt"
            command = ["align", song, folder / "lyrics.txt", "-o", output, "--method", method]
            subprocess.run([sys.executable, "-m", "streamsep", *command], check=True, capture_output=True)
            true_notes = np.loadtxt(folder / "notes.csv", delimiter=",", skiprows=1)
            errors[folder.name] = note_errors(output.read_text("utf-8"), true_notes)
    errors["**all note time**"] = np.concatenate(list(errors.values()))
    for name, own in errors.items():
        print(f"| {name} | {np.mean(own <= 1):.1%} | {np.mean(own == 0):.1%} | {np.isnan(own).mean():.1%} |")


def print_speech() -> None:
    print("\n| synthetic speech over a band | detected as | words within 0.3 s |\n|---|---|---|")
    for language in lyrics_speech.VERSES:
        text, voice, starts_s = lyrics_speech.speak(lyrics_speech.verse(language))
        alignment = streamsep.align(lyrics_speech.over_band(voice), lyrics_speech.RATE, text)
        found_s = [word.start_s for line in alignment.lines for word in line.words]
        on_time = np.sum(np.abs(found_s - starts_s) <= ON_TIME_S)
        print(f"| {language} | {', '.join(alignment.languages)} | {on_time} of {len(starts_s)} |", flush=True)


def print_growth() -> None:
    def parse_s(text: str) -> float:
        start_s = time.process_time()
        with suppress(LyricsError):
            parse_lyrics(text)
        return time.process_time() - start_s

    growth = max(
        min(parse_s(flood(*kind, 20_000)) for _ in range(2))
        / min(parse_s(flood(*kind, 2000)) for _ in range(2))
        for kind in FLOODS
    )
    print(f"\nTen times the text takes {growth:.0f} times as long to parse, at worst.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=DATA, help=f"holds the folders {' and '.join(SETS)}")
    parser.add_argument("--method", action="append", help="only the songs, with this; may be repeated")
    parser.add_argument("--song", default="", help="only the songs with this in their name")
    parser.add_argument("--notes", action="store_true", help="only the notes of UltraStar songs")
    options = parser.parse_args()
    sets = {
        name: sorted(path.parent for path in options.data.glob(f"{folder}/*{options.song}*/words.csv"))
        for folder, name in SETS.items()
    }
    if not any(sets.values()):
        parser.error(f"{options.data} holds no such songs")

    with_notes = [folder for own in sets.values() for folder in own if (folder / "notes.csv").exists()]
    for method in (options.method or ("auto",)) if with_notes else ():
        print_notes(with_notes, method)
    if options.notes:
        return

    print("\nCPU time includes start-up, which overstates it for short songs. The first run also compiles.\n")
    print("| method | song | line error | words within 0.3 s | confidence | CPU for 4 minutes | memory |")
    print("|---|---|---|---|---|---|---|")
    for method in options.method or ("auto",):
        for name, folders in sets.items():
            if folders:
                print_songs(folders, name, method)
    if not (options.method or options.song):
        print_speech()
        print_growth()


if __name__ == "__main__":
    main()
