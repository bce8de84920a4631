"""The options of the commands that read lyrics."""

import click

from streamsep.cli.options import Decorator


def _language(text: str) -> str:
    from streamsep.lyrics.languages import named_languages

    named_languages(text)
    return text


def _encoding(text: str) -> str:
    from streamsep.lyrics.decoding import check_encoding

    check_encoding(text)
    return text


language_option: Decorator = click.option(
    "--language",
    type=_language,
    metavar="CODE",
    help="Of the lyrics, such as es or ko,en. Detected if left out.",
)
encoding_option: Decorator = click.option(
    "--encoding",
    type=_encoding,
    metavar="NAME",
    help="Of the lyrics file, such as cp1250. Detected if left out.",
)
