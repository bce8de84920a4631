"""The `streamsep` program: finds the commands and turns errors into one line."""

import difflib
import errno
import importlib
import pkgutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from streamsep.cli import commands
from streamsep.errors import OUT_OF_MEMORY, SettingError, StreamsepError, is_out_of_memory
from streamsep.text import printable

INTERRUPTED_STATUS = 130


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(module.name for module in pkgutil.iter_modules(commands.__path__))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        return importlib.import_module(f"{commands.__name__}.{cmd_name}").command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        names = self.list_commands(ctx)
        if args[0] not in names and not ctx.resilient_parsing:
            for nearest in difflib.get_close_matches(args[0].lower(), names, n=1):
                ctx.fail(f"No such command {args[0]!r}. Did you mean {nearest!r}?")
        return super().resolve_command(ctx, args)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with _errors_as_one_line():
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with _errors_as_one_line():
            return super().invoke(ctx)


@contextmanager
def _errors_as_one_line() -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        raise click.exceptions.Exit(INTERRUPTED_STATUS) from None
    except (click.exceptions.NoArgsIsHelpError, BrokenPipeError):
        raise  # click shows the help for one, and ends quietly on the other
    except click.UsageError as error:
        raise click.UsageError(printable(error.format_message()), error.ctx) from None
    except SettingError as error:
        raise click.UsageError(str(error)) from None
    except (click.ClickException, StreamsepError) as error:
        raise click.ClickException(printable(str(error))) from None
    except Exception as error:
        if _wraps_interrupt(error):
            raise click.exceptions.Exit(INTERRUPTED_STATUS) from None
        if is_out_of_memory(error):
            raise click.ClickException(OUT_OF_MEMORY) from None
        if not isinstance(error, OSError):
            raise
        if error.errno == errno.EINVAL and error.filename is None and sys.platform == "win32":
            raise BrokenPipeError(errno.EPIPE, "the pipe was closed") from None  # as Windows reports that
        cause = f"{error.filename}: {error.strerror}" if error.filename else str(error)
        raise click.ClickException(printable(cause)) from None


def _wraps_interrupt(error: BaseException | None) -> bool:
    """Ctrl-C while a compiled kernel hands back its result arrives as the cause of a SystemError."""
    while isinstance(error, SystemError):
        error = error.__cause__
    return isinstance(error, KeyboardInterrupt)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "show_default": True})
@click.version_option(package_name="streamsep", prog_name="streamsep")
def main() -> None:
    """Take the singing voice out of music, live or from files.

    \b
    A karaoke file:  streamsep remix song.mp3 -o karaoke.mp3
    Singing along:   streamsep karaoke song.mp3
    Stems:           streamsep separate song.mp3
    """
