"""Where the results of each input go."""

import string
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from streamsep.errors import SettingError
from streamsep.files.atomic import PathLike
from streamsep.files.windows_names import storable_base, storable_folder
from streamsep.jobs.job import EXTRA_EXTENSIONS, STEMS, Job, Request

DEFAULT_TEMPLATE = "{name}/{stem}"
_FIELDS = ("name", "stem", "method")


class Song(NamedTuple):
    source: PathLike
    folder: Path  # the output folder, with the song's place in a mirrored tree


class NamedSong(NamedTuple):
    source: PathLike
    base: Path  # the path of its result, less the extension


def check_template(template: str, request: Request, songs: int) -> None:
    """Raise SettingError unless `template` gives every result its own path inside the output folder."""
    try:
        fields = {parsed[1:] for parsed in string.Formatter().parse(template) if parsed[1] is not None}
    except ValueError:
        raise SettingError(f"the template {template!r} has an unmatched brace") from None
    if not fields <= {(field, "", None) for field in _FIELDS}:
        raise SettingError(f"the template {template!r} may hold only {{name}}, {{stem}} and {{method}}")
    names = {field[0] for field in fields}
    if "stem" not in names and len(request.stems) > 1:
        raise SettingError("the template needs {stem}, unless only one stem is written")
    if "name" not in names and songs > 1:
        raise SettingError("the template needs {name} when there are several inputs")
    if Path(template).anchor or ".." in Path(template).parts or not Path(template).name:
        raise SettingError(f"the template {template!r} must name a file inside the output folder")


def name_jobs(songs: Sequence[Song], request: Request, template: str = DEFAULT_TEMPLATE) -> list[Job]:
    check_template(template, request, len(songs))
    template = template.removesuffix(f".{request.encoding.format}")
    return [
        Job(
            song.source,
            {
                part: storable_base(
                    song.folder, Path(template.format(name=name, stem=part, method=request.method))
                )
                for part in (*STEMS, *EXTRA_EXTENSIONS)
            },
            request,
        )
        for song, name in zip(songs, _distinct_names(songs), strict=True)
    ]


def name_songs(songs: Sequence[Song]) -> list[NamedSong]:
    """For work that gives each song a file of its own name."""
    names = _distinct_names(songs)
    return [
        NamedSong(song.source, storable_base(song.folder, Path(name)))
        for song, name in zip(songs, names, strict=True)
    ]


def song_name(source: PathLike) -> str:
    """The file's name less its extension, unless that leaves only dots, which would name another folder."""
    path = Path(source).absolute()
    return path.stem if path.stem.strip(".") else f"_{path.name}"


def _distinct_names(songs: Sequence[Song]) -> list[str]:
    """File names less their extensions. Namesakes all get a suffix, whatever their order."""
    paths = [Path(song.source).absolute() for song in songs]
    names = [song_name(path) for path in paths]
    namesakes = defaultdict(list)
    for index, (song, name) in enumerate(zip(songs, names, strict=True)):
        namesakes[_place(song.folder, name)].append(index)
    for group in namesakes.values():
        if len(group) > 1:
            describe = _what_tells_apart([paths[index] for index in group])
            for index in group:
                names[index] += f" ({describe(paths[index])})"
    # Numbers settle the rest, such as a suffixed name that another file has anyway.
    taken: Counter[str] = Counter()
    for index in sorted(range(len(songs)), key=lambda index: paths[index]):
        folder, name = songs[index].folder, names[index]
        while taken[_place(folder, names[index])]:
            taken[_place(folder, name)] += 1
            names[index] = f"{name} {taken[_place(folder, name)]}"
        taken[_place(folder, names[index])] += 1
    return names


def _what_tells_apart(paths: Sequence[Path]) -> Callable[[Path], str]:
    def extension(path: Path) -> str:
        return path.suffix[1:] or "no extension"

    def folder(path: Path) -> str:
        return path.parent.name

    def both(path: Path) -> str:
        return f"{folder(path)}, {extension(path)}"

    distinct = (way for way in (extension, folder) if len({_key(way(path)) for path in paths}) == len(paths))
    return next(distinct, both)


def _place(folder: Path, name: str) -> str:
    return _key(storable_folder(folder, Path(name)))


def _key(name: PathLike) -> str:
    """Many file systems ignore case, and how an accent is encoded."""
    return unicodedata.normalize("NFC", str(name)).casefold()
