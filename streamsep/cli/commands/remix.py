"""`streamsep remix`: a song in, the same song out with another vocal level, key or voice."""

from pathlib import Path
from typing import Any

import click

from streamsep.methods import METHODS


@click.command()
@click.argument("song")
@click.option("-o", "--output", metavar="FILE", required=True, help="Its extension sets the format.")
@click.option(
    "--vocal-level",
    type=float,
    metavar="GAIN",
    help="0 removes the voice, 1 keeps it, up to 4.  [default: 0, or 1 if the voice is shifted]",
)
@click.option("--key", type=float, metavar="N", default=0, help="Key change in semitones, -12 to 12.")
@click.option("--vocal-shift", type=float, metavar="N", help="Move the voice alone by N semitones more.")
@click.option(
    "--formant-shift",
    type=float,
    metavar="N",
    help="Move the voice's formants by N semitones; 0 keeps its character.  [default: as --vocal-shift]",
)
@click.option("--method", type=click.Choice(METHODS), default="auto", help="How to separate.")
@click.option("--bit-depth", type=int, help="For wav and flac, as in `separate`.")
@click.option("--bit-rate", type=int, metavar="KBPS", help="For mp3, m4a, ogg and opus, in kbit/s.")
@click.option("--overwrite", is_flag=True, help="Replace FILE if it exists.")
def command(
    song: str,
    output: str,
    vocal_level: float | None,
    vocal_shift: float | None,
    formant_shift: float | None,
    **options: Any,
) -> None:
    """Write a song with its vocal level, key or voice changed."""
    from streamsep.cli.progress import progress_bar, say
    from streamsep.cli.signals import terminate_as_interrupt
    from streamsep.files.formats import Encoding
    from streamsep.jobs.remix import Remix, remix_file

    shifts_voice = vocal_shift is not None or formant_shift is not None
    if shifts_voice and vocal_level == 0:
        raise click.UsageError("--vocal-level 0 leaves no voice to shift")
    remix = Remix(
        vocal_level=float(shifts_voice) if vocal_level is None else vocal_level,
        key=options["key"],
        vocal_shift=vocal_shift or 0.0,
        formant_shift=(vocal_shift or 0.0) if formant_shift is None else formant_shift,
        method=options["method"],
    )
    encoding = Encoding.for_path(output, options["bit_depth"], options["bit_rate"])
    with terminate_as_interrupt(), progress_bar(Path(song).name) as advance:
        notes = remix_file(
            song, output, remix, encoding=encoding, overwrite=options["overwrite"], progress=advance
        )
    for note in notes:
        say(note)
    say(f"Wrote {output}")
