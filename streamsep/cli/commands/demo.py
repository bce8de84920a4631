"""`streamsep demo`: separates a synthetic song, and measures the result against its true stems."""

import shlex
from pathlib import Path

import click

from streamsep.cli import options as shared
from streamsep.errors import FileError

_FILES = {
    "song.wav": "the mix",
    "song.lrc": "its lyrics",
    "vocals.wav": "the separated voice",
    "accompaniment.wav": "the karaoke track",
    "separation.png": "their spectrograms",
}


@click.command()
@click.option(
    "-o",
    "--output",
    "folder",
    metavar="DIR",
    type=click.Path(file_okay=False, path_type=Path),
    default="streamsep-demo",
    help="The folder for the results.",
)
@shared.method_option()
@shared.strength_option()
@click.option("--overwrite", is_flag=True, help="Replace files in DIR that are not from an earlier demo.")
def command(folder: Path, method: str, strength: float, overwrite: bool) -> None:
    """Synthesise a song, separate it, and score the result."""
    import numpy as np

    from streamsep.cli.progress import progress_bar, say
    from streamsep.demo.song import synthesise_song
    from streamsep.evaluation.metrics import var_db
    from streamsep.files.atomic import write_text
    from streamsep.files.plots import plot_separation
    from streamsep.files.writing import write_audio
    from streamsep.lyrics.lrc import format_lrc
    from streamsep.offline.voice_pitch import track_voice_pitch
    from streamsep.separation import separate

    say("This song is synthetic: a formant-synthesised singer and band. Real music is harder.")
    song = synthesise_song()
    mix, rate, lyrics = song.mix, song.sample_rate, format_lrc(song.lyrics, word_times=True)
    if not overwrite:
        _refuse_to_replace_other_files(folder, lyrics)
    write_text(folder / "song.lrc", lyrics)
    write_audio(folder / "song.wav", mix, rate)
    with progress_bar("Separating") as advance:
        stems = separate(mix, rate, method, advance, strength=strength)
    write_audio(folder / "vocals.wav", stems.vocals, rate)
    write_audio(folder / "accompaniment.wav", stems.accompaniment, rate)

    sdr_db, halved_db = var_db(song.vocals, stems.vocals), var_db(song.vocals, mix * np.float32(0.5))
    with progress_bar("Separating the band alone") as advance:
        kept = separate(song.accompaniment, rate, method, advance, strength=strength).accompaniment
    untouched_db = var_db(song.accompaniment, kept)
    click.echo(f"Scores of method {method} against the true stems (higher is better):")
    click.echo(
        f"  plain SDR {sdr_db:5.1f} dB  the voice over its error; halving the mix gives {halved_db:.1f}"
    )
    click.echo(f"  untouched {untouched_db:5.1f} dB  the band alone over what is wrongly taken from it")

    pitch = track_voice_pitch([mix], rate, len(mix))
    title = f"The synthetic demo song, separated with method {method}"
    plot_separation(folder / "separation.png", mix, *stems, rate, (pitch.times_s, pitch.f0_hz), title)
    say(f"Wrote, in {folder}:")
    for name, content in _FILES.items():
        say(f"  {name:19}{content}")
    say(f"Sing along: streamsep karaoke {shlex.quote(str(folder / 'song.wav'))}")


def _refuse_to_replace_other_files(folder: Path, lyrics: str) -> None:
    """The demo's own lyrics mark a folder as that of an earlier run, which may be replaced."""
    marker = folder / "song.lrc"
    if marker.is_file() and marker.read_text("utf-8", errors="replace") == lyrics:
        return
    for name in _FILES:
        if (folder / name).exists():
            raise FileError(f"{folder / name}: already exists; choose another folder, or pass --overwrite")
