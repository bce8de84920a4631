"""The figures of `casa` and of `streamsep instruments`: `python -m benchmarks.casa_claims`."""

import itertools
import time
from pathlib import Path

import click
import numpy as np

from streamsep import separate
from streamsep.audio import Floats
from streamsep.evaluation.metrics import nsdr_db
from streamsep.evaluation.songs import find_song_folders, read_song
from streamsep.files.pitch_csv import read_pitch_csv
from streamsep.files.reading import read_audio
from streamsep.jobs.instrument_stems import separate_instruments
from streamsep.papers.casa import sung_stretches

# The claim, the paper's figure, and ours.
Row = tuple[str, str, str]

_NO_FIGURE = "gives none"
_SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


def claim_rows(data: Path, seconds: float | None = None) -> list[Row]:
    """`seconds` shortens every recording, for a quick run."""
    return [*_casa_rows(data / "mir1k", seconds), *_instrument_rows(data / "instruments", seconds)]


def _casa_rows(folder: Path, seconds: float | None) -> list[Row]:
    gains_db, agreements, labels = [], [], []
    for song in map(read_song, find_song_folders(folder)):
        part = np.s_[:, : seconds and round(seconds * song.sample_rate)]
        mix = song.mix[part]
        gains_db.append(nsdr_db(song.vocals[part], separate(mix, song.sample_rate, "casa").vocals, mix))
        times_s, f0_hz = read_pitch_csv(song.folder / "pitch.csv")
        inside = times_s < mix.shape[1] / song.sample_rate
        edges_s = np.ravel(sung_stretches([mix], song.sample_rate, len(mix)))
        labels.append(f0_hz[inside] > 0)
        agreements.append(np.searchsorted(edges_s, times_s[inside], side="right") % 2 == labels[-1])
    gain_db, right, sung = np.mean(gains_db), np.concatenate(agreements).mean(), np.concatenate(labels).mean()
    detection = f"{right:.1%} (always saying sung: {sung:.1%})"
    return [
        ("`casa`: NSDR", _NO_FIGURE, f"{gain_db:.1f} dB"),
        ("`casa`, frames where singing detection is right", _NO_FIGURE, detection),
    ]


def _instrument_rows(folder: Path, seconds: float | None) -> list[Row]:
    gains_db = []
    for piece in sorted(path for path in folder.iterdir() if path.is_dir()):
        stems, rates = zip(
            *(read_audio(path, duration_s=seconds) for path in sorted(piece.glob("*.flac"))), strict=True
        )
        gains_db += [_duet_gain_db(list(pair), rates[0]) for pair in itertools.combinations(stems, 2)]
    gain_db = np.mean(gains_db)
    ours = f"{gain_db:.1f} dB (worst of {len(gains_db)}: {min(gains_db):.1f} dB)"
    return [("`instruments --count 2`: NSDR", _NO_FIGURE, ours)]


def _duet_gain_db(pair: list[Floats], sample_rate: int) -> float:
    mix = pair[0] + pair[1]
    estimates = separate_instruments(mix, sample_rate, count=2).instruments
    # The method does not know the instruments' names, so each true stem takes the estimate that fits it.
    matched = min(itertools.permutations(estimates), key=lambda order: np.sum(np.subtract(pair, order) ** 2))
    gains_db = [nsdr_db(true, estimate, mix) for true, estimate in zip(pair, matched, strict=True)]
    return float(np.mean(gains_db))


def _instrument_speed_rows(seconds: float) -> list[Row]:
    from benchmarks.material import SAMPLE_RATE, song

    def cpu_s(duration_s: float) -> float:
        audio, start_s = song(duration_s), time.process_time()
        separate_instruments(audio, SAMPLE_RATE, count=2)
        return time.process_time() - start_s

    _, short_s, long_s = cpu_s(1), cpu_s(seconds), cpu_s(10 * seconds)  # the first run loads the kernels
    speed, growth = 10 * seconds / long_s, long_s / short_s
    return [
        ("`instruments`, times real time", _NO_FIGURE, f"{speed:.0f}"),
        ("`instruments`, time for 10 times the song", _NO_FIGURE, f"{growth:.1f}"),
    ]


@click.command(context_settings={"show_default": True})
@click.option("--data", type=click.Path(exists=True, file_okay=False, path_type=Path), default=_SHARED_DATA)
@click.option("--seconds", type=click.FloatRange(min=1), help="Use only this much of each recording.")
def main(data: Path, seconds: float | None) -> None:
    """Print the figures."""
    click.echo("| claim | the paper | ours |\n|---|---|---|")
    for cells in [*claim_rows(data, seconds), *_instrument_speed_rows(seconds or 30)]:
        click.echo(f"| {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
