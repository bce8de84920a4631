"""Build the training corpus in OUT from the checkouts and unpacked packages in SOURCES.

SOURCES holds repositories as owner/name/ and Debian packages as debian/package/. Nothing is downloaded.
Files that OUT already has are kept, so running the command again resumes it.
"""

from pathlib import Path

import click

from streamsep.errors import StreamsepError
from training.corpus.building import build
from training.corpus.credits import credit_tables
from training.corpus.manifest import MANIFEST, Manifest, read_manifest


@click.command(help=__doc__)
@click.argument("sources", type=click.Path(file_okay=False, path_type=Path))
@click.argument("out", type=click.Path(file_okay=False, path_type=Path))
@click.option(
    "--only", metavar="FOLDER", multiple=True, help="Such as voices/mir1k, or songs. May be repeated."
)
@click.option("--needs", is_flag=True, help="Build nothing: list each source, its revision and its files.")
@click.option("--credits", is_flag=True, help="Build nothing: print the credits, with the minutes in OUT.")
@click.option(
    "--manifest", "manifest_path", type=click.Path(path_type=Path), default=MANIFEST, help="Another manifest."
)
def main(
    sources: Path, out: Path, only: tuple[str, ...], needs: bool, credits: bool, manifest_path: Path
) -> None:
    try:
        manifest = _chosen(read_manifest(manifest_path), only)
        if needs:
            click.echo("\n".join(_needed_files(manifest)))
        elif credits:
            click.echo(credit_tables(manifest, out))
        else:
            for folder in build(manifest, sources, out):
                click.echo(f"{out / folder} is complete", err=True)
    except StreamsepError as error:
        raise click.ClickException(str(error)) from None


def _chosen(manifest: Manifest, names: tuple[str, ...]) -> Manifest:
    chosen = []
    for name in names:
        folders = [folder for folder in manifest.folders if Path(folder).is_relative_to(name)]
        if not folders:
            raise click.UsageError(f"--only {name}: the folders are {', '.join(manifest.folders)}")
        chosen += folders
    return manifest.only(chosen) if names else manifest


def _needed_files(manifest: Manifest) -> list[str]:
    return sorted(
        {
            f"{part.source}\t{part.revision}\t{ingredient.pattern}"
            for part in manifest.parts
            for ingredients in part.outputs.values()
            for ingredient in ingredients
        }
    )


if __name__ == "__main__":
    main()
