"""`streamsep pitch`: the pitch of the voice through a song."""

from pathlib import Path

import click

from streamsep.cli import options as shared
from streamsep.methods import STREAMING_METHODS


@click.command("pitch")
@click.argument("song", type=click.Path(path_type=Path, readable=False))
@click.option(
    "-o",
    "--output",
    required=True,
    type=click.Path(path_type=Path),
    metavar="FILE.csv",
    help="The file to write.",
)
@shared.method_option(STREAMING_METHODS, "The model that listens")
@shared.audio_track_option
@shared.duration_option
@click.option("--overwrite", is_flag=True, help="Replace FILE.csv if it exists.")
def command(
    song: Path, output: Path, method: str, audio_track: int | None, duration: float | None, overwrite: bool
) -> None:
    """Write the pitch of the voice as CSV.

    The columns are time_s and f0_hz, which is 0 where nobody sings.
    """
    shared.refuse_standard_output(output)

    from streamsep.cli.progress import progress_bar, say
    from streamsep.files.atomic import check_output
    from streamsep.files.pitch_csv import write_pitch_csv
    from streamsep.files.reading import open_audio
    from streamsep.offline.voice_pitch import track_voice_pitch

    check_output(output, song, overwrite=overwrite)
    with (
        open_audio(song, duration_s=duration, audio_track=audio_track) as reader,
        progress_bar(song.name) as advance,
    ):
        track = track_voice_pitch(reader.blocks(advance), reader.sample_rate, reader.channels, method)
    write_pitch_csv(output, track.times_s, track.f0_hz)
    for note in reader.notes:
        say(note)
    say(f"Wrote {output}")
