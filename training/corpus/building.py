"""Writes the files of a manifest that a corpus still lacks."""

import glob
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import soundfile

from streamsep.errors import FileError, StreamsepError
from streamsep.files.atomic import atomic_path
from training.corpus.manifest import Ingredient, Manifest, Part
from training.corpus.preparation import prepare


def build(manifest: Manifest, sources: Path, corpus: Path) -> Iterator[str]:
    """Yield each folder once it is complete. Every source file is looked for before any work starts."""
    pending = [
        (part, corpus / output, [file for item in ingredients for file in _find(item, part, sources)])
        for part in manifest.parts
        for output, ingredients in part.outputs.items()
        if not (corpus / output).exists()
    ]
    for folder in manifest.folders:
        for part, path, files in pending:
            if part.folder == folder:
                _write(path, files, part)
        if folder in manifest.rendered_songs:
            _render(corpus / folder, manifest.rendered_songs[folder])
        yield folder


def _find(ingredient: Ingredient, part: Part, sources: Path) -> list[tuple[Path, float]]:
    root = sources / part.source
    if not root.is_dir():
        raise FileError(f"{part.source} at {part.revision} is missing: it is expected in {root}")
    # Only * is a wildcard: titles hold brackets and question marks.
    paths = sorted(root.glob("*".join(map(glob.escape, ingredient.pattern.split("*")))))
    if not paths:
        raise FileError(
            f"{part.source} at {part.revision} is incomplete: {root / ingredient.pattern} is missing"
        )
    return [(path, ingredient.gain_db) for path in paths]


def _write(path: Path, files: list[tuple[Path, float]], part: Part) -> None:
    audio = prepare(files, part.preparation)
    with atomic_path(path) as temporary:
        try:
            soundfile.write(temporary, audio.T, part.preparation.sample_rate, "PCM_16")
        except soundfile.LibsndfileError as error:
            raise FileError(f"{path}: cannot be written: {error.error_string}") from None


def _render(folder: Path, songs: int) -> None:
    command = [sys.executable, "-m", "training.render_backing", str(folder), "--songs", str(songs)]
    run = subprocess.run(command, stderr=subprocess.PIPE, text=True, errors="replace")
    if run.returncode:
        last_line = run.stderr.strip().rpartition("\n")[2].removeprefix("Error: ")
        raise StreamsepError(f"{folder}: cannot be rendered: {last_line}")
