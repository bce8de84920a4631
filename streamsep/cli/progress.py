"""Progress bars and messages, on standard error."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn
from rich.table import Column

from streamsep.text import printable

# File names hold brackets and colons, which must not be read as markup or emoji codes.
_console = Console(stderr=True, markup=False, emoji=False, highlight=False)


def say(message: str) -> None:
    """Print one line, unwrapped and free of control codes, above any progress bar."""
    _console.print(printable(message), soft_wrap=True)


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """Yield a function that takes the fraction done. The bar shows only on a terminal."""
    with Progress(
        TextColumn("{task.description}", markup=False, table_column=Column(no_wrap=True, max_width=40)),
        BarColumn(),
        TaskProgressColumn(),
        TimeRemainingColumn(),
        console=_console,
        transient=True,
        disable=not _console.is_terminal,
    ) as progress:
        task = progress.add_task(printable(label), total=1.0)
        yield lambda fraction: progress.update(task, completed=fraction)
