"""`streamsep live`"""

from pathlib import Path
from typing import Any

import click

from streamsep.cli.realtime.options import read_options, session_options
from streamsep.live.settings import LIVE_BUFFER_MS


@click.command("live")
@click.option("--input", "input_device", metavar="DEV", help="Number, or part of a name.")
@click.option("--system", is_flag=True, help="Take the voice out of all that the computer plays.")
@session_options(LIVE_BUFFER_MS)
def command(
    system: bool, seconds: float | None, stats_path: Path | None, plain: bool, **options: Any
) -> None:
    """Remove the voice between two sound devices.

    `streamsep devices` lists them. Without --input and --output, the system's defaults are used.
    """
    if system and options["input_device"] is not None:
        raise click.UsageError("--system chooses its own input; leave --input out")
    from streamsep.cli.realtime.running import run
    from streamsep.live.session import Session
    from streamsep.live.system import system_session

    run((system_session if system else Session)(*read_options(options)), seconds, stats_path, plain)
