"""`streamsep evaluate`: scores against true stems."""

from pathlib import Path

import click

from streamsep.cli.options import strength_option
from streamsep.methods import METHODS
from streamsep.strength import check_strength

_LARGEST_VOICE_DB = 60


@click.command()
@click.argument("songs", type=click.Path(path_type=Path))
@click.option(
    "--estimates",
    type=click.Path(path_type=Path),
    help="Score these stems: a folder laid out like SONGS, or one file of vocals.",
)
@click.option(
    "--method",
    "methods",
    type=click.Choice(METHODS),
    multiple=True,
    help="Run and score this method; repeatable. Without --estimates, the default is auto.",
)
@click.option(
    "--set", "pairs", metavar="NAME=VALUE", multiple=True, help="A setting of the methods; repeatable."
)
@strength_option()
@click.option(
    "--voice-db", type=float, metavar="DB", help="Remix first, with the voice this far above the backing."
)
@click.option(
    "--pitch-labels", is_flag=True, help="Give the methods each song's pitch.csv as its pitch track."
)
@click.option("--json", "as_json", is_flag=True, help="Print JSON, which also scores the accompaniment.")
def command(
    songs: Path,
    estimates: Path | None,
    methods: tuple[str, ...],
    pairs: tuple[str, ...],
    strength: float,
    voice_db: float | None,
    pitch_labels: bool,
    as_json: bool,
) -> None:
    """Score separated vocals against true stems.

    SONGS is a folder with audio files named vocals and accompaniment, or a folder of such folders.

    Plain SDR is the true voice's energy over that of the error. BSS Eval SDR first forgives a gain or a short
    filter, and SIR, SAR and NSDR are BSS Eval's too.
    """
    if estimates is None:
        methods = methods or ("auto",)
    elif voice_db is not None:
        raise click.UsageError("--voice-db changes the mix, so it cannot be used with --estimates")
    if (pairs or pitch_labels or strength != 1) and not methods:
        raise click.UsageError("--set, --strength and --pitch-labels need a --method")
    if voice_db is not None and not abs(voice_db) <= _LARGEST_VOICE_DB:
        raise click.UsageError(f"--voice-db must be from -{_LARGEST_VOICE_DB} to {_LARGEST_VOICE_DB}")

    from streamsep.cli.progress import progress_bar, say
    from streamsep.evaluation import report
    from streamsep.evaluation.runs import Contenders, evaluate_folder
    from streamsep.registry import check_takes_pitch_track, parse_settings

    if pitch_labels:
        for method in methods:
            check_takes_pitch_track(method)
    contenders = Contenders(
        methods={method: parse_settings(method, pairs) for method in methods},
        estimates=estimates,
        voice_db=voice_db,
        use_pitch_labels=pitch_labels,
        strength=check_strength(strength),
    )
    failures = []

    def warn(line: str) -> None:
        failures.append(line)
        say(line)

    with progress_bar("scoring") as advance:
        results = evaluate_folder(songs, contenders, advance, warn)
    if as_json:
        click.echo(report.as_json(results, failures))
    elif results:
        click.echo(report.as_table(results))
    if failures:
        raise SystemExit(1)
