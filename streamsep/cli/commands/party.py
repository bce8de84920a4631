"""`streamsep party`"""

from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

import click

from streamsep.cli.realtime.options import karaoke_options, read_karaoke_options


@click.command("party")
@click.argument("folders", metavar="[FOLDER]...", nargs=-1, type=click.Path(path_type=Path))
@click.option("--lan", is_flag=True, help="Let phones on this computer's network join.")
@click.option("--port", type=click.IntRange(0, 65535), metavar="N", help="If left out, 8642 or a free one.")
@click.option("--no-browser", is_flag=True, help="Do not open the stage.")
@karaoke_options
def command(
    folders: tuple[Path, ...],
    lan: bool,
    port: int | None,
    no_browser: bool,
    seconds: float | None,
    stats_path: Path | None,
    plain: bool,
    **options: Any,
) -> None:
    """Karaoke night: a stage for the television, and a remote for every phone.

    Guests choose from the songs under each FOLDER, which may also be a playlist or one song. With none, the
    demo song is played.
    """
    from streamsep.cli.party_hosting import Face, demo_track, open_browser, print_addresses, writable_folder
    from streamsep.cli.realtime.running import run
    from streamsep.files.atomic import refuse_to_overwrite
    from streamsep.jobs.finding import MEDIA_EXTENSIONS
    from streamsep.karaoke.machine import Machine
    from streamsep.karaoke.party import network
    from streamsep.karaoke.party.access import Access
    from streamsep.karaoke.party.indexing import check_sources
    from streamsep.karaoke.party.link import PartyLink
    from streamsep.karaoke.party.messages import Plan

    setup, controls, song_options = read_karaoke_options(options)
    check_sources(folders)
    if stats_path:
        could_be_a_song = stats_path.suffix.lower() in MEDIA_EXTENSIONS
        refuse_to_overwrite(stats_path, *folders, *([stats_path] if could_be_a_song else []))
    lan_addresses = network.lan_addresses() if lan else []
    machine = Machine(setup, controls, song_options)
    with ExitStack() as stack:
        sockets = list(map(stack.enter_context, network.listen([network.LOOPBACK, *lan_addresses], port)))
        folder = stack.enter_context(writable_folder(folders))
        opener = None if folders else demo_track(folder)
        plan = Plan(
            access=Access(sockets[0].getsockname()[1], tuple(lan_addresses)),
            sockets=sockets,
            folder=folder,
            controls=controls,
            has_microphone=setup.microphone is not None,
            encoding=song_options.encoding,
            opener=opener,
        )
        sources = [opener.path] if opener else [path.parent.resolve() / path.name for path in folders]
        link = stack.enter_context(PartyLink(machine, plan, sources))
        print_addresses(plan.access)
        if not no_browser:
            open_browser(plan.access.stage_url)
        run(machine, seconds, stats_path, plain, partial(Face, link, plain))
