"""Memory and time of `streamsep separate` as files grow, and what a second process gains.

Every figure is of the whole program, start-up included. The files go in the system's temporary folder (set
TMPDIR to move it), and take about 50 MB for each minute of the long file.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

LENGTH_RATIO = 10


class Cost(NamedTuple):
    wall_s: float
    cpu_s: float
    peak_mb: float


def write_song(path: Path, seconds: float) -> Path:
    """Made by a child, because a process's peak memory counts that of its parent when it started."""
    program = f"from benchmarks.files import loop_music; loop_music({str(path)!r}, {seconds})"
    subprocess.run([sys.executable, "-c", program], check=True)
    return path


def loop_music(path: str, seconds: float) -> None:
    import soundfile

    from benchmarks.material import SAMPLE_RATE, song

    music = song(6).T / 2
    with soundfile.SoundFile(path, "w", SAMPLE_RATE, 2, "PCM_16") as file:
        for left in range(round(seconds * SAMPLE_RATE), 0, -len(music)):
            file.write(music[:left])


def separate(source: Path, *options: str) -> Cost:
    with tempfile.TemporaryDirectory() as output:
        return cost_of("separate", str(source), "-o", output, *options)


def cost_of(*arguments: str) -> Cost:
    command = [sys.executable, "-m", "streamsep", *arguments]
    began_s = time.perf_counter()
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        messages = process.stderr.read()
        _, status, usage = os.wait4(process.pid, 0)
    wall_s = time.perf_counter() - began_s
    if status != 0:
        sys.exit(messages)
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Cost(wall_s, usage.ru_utime + usage.ru_stime, peak_bytes / 1e6)


def length_rows(folder: Path, minutes: float, options: list[str]) -> list[tuple[str, str]]:
    short_minutes = minutes / LENGTH_RATIO
    short, long = (
        separate(write_song(folder / "song.flac", 60 * m), *options) for m in (short_minutes, minutes)
    )
    return [
        (f"peak memory, {short_minutes:g} min", f"{short.peak_mb:.0f} MB"),
        (f"peak memory, {minutes:g} min", f"{long.peak_mb:.0f} MB"),
        ("memory, ten times the length", f"{long.peak_mb / short.peak_mb:.2f} x"),
        ("processor time, ten times the length", f"{long.cpu_s / short.cpu_s:.1f} x"),
        (f"speed, {minutes:g} min", f"{60 * minutes / long.wall_s:.0f} x real time"),
    ]


def process_rows(folder: Path, songs: int, song_s: float, options: list[str]) -> list[tuple[str, str]]:
    album = folder / "album"
    album.mkdir()
    first = write_song(album / "0.flac", song_s)
    for index in range(1, songs):
        (album / f"{index}.flac").write_bytes(first.read_bytes())
    one, two = (separate(album, "-j", str(count), *options) for count in (1, 2))
    figure = f"{one.wall_s / two.wall_s:.2f} x ({one.wall_s:.1f} s, {two.wall_s:.1f} s)"
    return [(f"`-j 2` against `-j 1`, {songs} songs of {song_s:g} s", figure)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=10, help="the long file; 0 to skip")
    parser.add_argument("--songs", type=int, default=6, help="songs for the -j ratio; 0 to skip")
    parser.add_argument("--song-seconds", type=float, default=180, help="the length of each of those")
    parser.add_argument("--method", default="auto")
    parser.add_argument("--format", default="wav")
    arguments = parser.parse_args()
    options = ["--method", arguments.method, "--format", arguments.format]
    rows = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        separate(write_song(folder / "warm-up.flac", 1), *options)  # fills the cache of compiled kernels
        if arguments.minutes:
            rows += length_rows(folder, arguments.minutes, options)
        if arguments.songs:
            rows += process_rows(folder, arguments.songs, arguments.song_seconds, options)
    print("| 44.1 kHz stereo FLAC | measured |\n|---|---|")
    for row in rows:
        print(f"| {' | '.join(row)} |")


if __name__ == "__main__":
    main()
