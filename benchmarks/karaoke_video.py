"""Time and memory of a karaoke video, against the song's length: `python -m benchmarks.karaoke_video`.

Every figure is of the whole program, with start-up and separation. Words are being wiped all the time.
Processor time is the sum over all threads, so under 1 means that one core keeps ahead of the song.
"""

import argparse
import subprocess
import tempfile
from pathlib import Path

from benchmarks.files import Cost, cost_of, write_song

LENGTH_RATIO = 4
LINE_S = 3


def render(folder: Path, seconds: int, over_video: bool) -> Cost:
    song, lyrics = write_song(folder / "song.flac", seconds), folder / "song.lrc"
    lyrics.write_text(
        "".join(
            f"[{at // 60}:{at % 60:02}.00]Morning light on silver sea {at}\n"
            for at in range(0, seconds, LINE_S)
        )
    )
    if over_video:  # a moving test picture with grain, made by the ffmpeg program
        picture = ["-f", "lavfi", "-i", "testsrc2=size=1280x720:rate=30,noise=alls=6:allf=t"]
        codecs = ["-c:v", "libx264", "-preset", "ultrafast", "-crf", "28", "-c:a", "copy", "-t", str(seconds)]
        sound, song = song, folder / "song.mkv"
        subprocess.run(["ffmpeg", "-v", "error", "-y", *picture, "-i", sound, *codecs, song], check=True)
    return cost_of("remix", str(song), "--lyrics", str(lyrics), "-o", str(folder / "out.mp4"), "--overwrite")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=240, help="of the longer song")
    long_s = parser.parse_args().seconds
    print(
        f"| over | processor time / song | clock time / song | memory / that at 1/{LENGTH_RATIO} the length |"
    )
    print("|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        render(Path(folder), 1, over_video=False)  # the first run may compile
        for name, over_video in (("a still backdrop", False), ("a 720p video", True)):
            short, long = (
                render(Path(folder), seconds, over_video) for seconds in (long_s // LENGTH_RATIO, long_s)
            )
            ratios = (long.cpu_s / long_s, long.wall_s / long_s, long.peak_mb / short.peak_mb)
            print(f"| {name} |", *(f"{ratio:.2f} |" for ratio in ratios), flush=True)


if __name__ == "__main__":
    main()
