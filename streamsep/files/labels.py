"""Label files, which Audacity reads with File > Import > Labels."""

from collections.abc import Iterable

from streamsep.files.atomic import PathLike, write_text


def write_labels(path: PathLike, stretches_s: Iterable[tuple[float, float]]) -> None:
    """One line for each sung stretch: its start and end in seconds, and its name, separated by tabs."""
    write_text(path, "".join(f"{start_s:.6f}\t{end_s:.6f}\tsinging\n" for start_s, end_s in stretches_s))
