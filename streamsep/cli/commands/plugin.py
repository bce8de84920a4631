"""`streamsep plugin`"""

from pathlib import Path

import click

from streamsep.text import printable

_folder_option = click.option(
    "--to",
    "folder",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="The folder for the plugin, if not your own VST3 folder.",
)


@click.group("plugin")
def command() -> None:
    """Install the VST3 for Ardour, Reaper and other hosts."""


@command.command()
@_folder_option
def install(folder: Path | None) -> None:
    """Install the plugin, to be run by this Python.

    Do so again after you update or move streamsep.
    """
    from streamsep.hosts.plugin import installation, splitter

    bundle = installation.install(folder.expanduser() if folder else installation.users_folder())
    splitter.compile_kernels()
    click.echo(printable(f"Installed {bundle}. Have your host scan for plugins."), err=True)


@command.command()
@_folder_option
def uninstall(folder: Path | None) -> None:
    """Remove what `install` put there."""
    from streamsep.hosts.plugin import installation

    bundle = installation.uninstall(folder.expanduser() if folder else installation.users_folder())
    remark = ", but for files that streamsep did not put there" if bundle.exists() else ""
    click.echo(printable(f"Removed {bundle}{remark}."), err=True)
