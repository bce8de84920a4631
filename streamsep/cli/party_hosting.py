"""What `streamsep party` does for the host: the addresses, the browser, the messages and the demo song."""

import os
import sys
import tempfile
import threading
import webbrowser
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import click
import segno

from streamsep.cli.progress import say
from streamsep.cli.realtime.status_lines import StatusLines
from streamsep.errors import FileError
from streamsep.files.atomic import write_text
from streamsep.karaoke.party.access import Access
from streamsep.karaoke.party.library import Library, Track
from streamsep.karaoke.party.link import PartyLink
from streamsep.karaoke.party.storage import party_folder
from streamsep.live.session import Session


class Face:
    """On a terminal only messages are printed, since status lines would scroll the addresses away."""

    def __init__(self, link: PartyLink, plain: bool, lines: StatusLines) -> None:
        self._link, self._lines = link, lines
        self._wants_status = plain or not sys.stderr.isatty()

    def serve(self, session: Session, wait_s: float) -> bool:
        self._link.attend(wait_s)
        if self._wants_status:
            return self._lines.serve(session, 0)
        self._lines.say_messages(session.notes, session.problems)
        return True


def print_addresses(access: Access) -> None:
    click.echo(f"Stage:          {access.stage_url}")
    click.echo(f"Host's remote:  {access.remote_url('host')}")
    click.echo(f"Guests' remote: {access.remote_url('guest')}")
    if not access.lan:
        say("Only this computer can join. --lan lets phones in.")
    elif sys.stderr.isatty():
        say("This code is the host's remote, for your own phone. The guests' is on the stage.")
        segno.make_qr(access.remote_url("host")).terminal(sys.stderr, compact=True, border=2)
    if others := access.lan[1:]:
        say(f"If phones cannot reach {access.lan[0]}, put {' or '.join(others)} in its place.")


def open_browser(url: str) -> None:
    """Not without a desktop, where Python would start a text browser in this terminal."""
    if sys.platform in ("darwin", "win32") or any(map(os.getenv, ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER"))):
        threading.Thread(
            target=webbrowser.open, args=(url,), daemon=True
        ).start()  # some browsers make it wait


@contextmanager
def writable_folder(sources: Sequence[Path]) -> Iterator[Path]:
    """For the index and the queue. If the usual one cannot be used, it lasts for this party only."""
    try:
        Library(folder := party_folder(sources)).close()
    except FileError as error:
        say(f"The index and the queue will not be kept: {error}")
    else:
        yield folder
        return
    with tempfile.TemporaryDirectory(prefix="streamsep-party-") as temporary:
        yield Path(temporary)


def demo_track(folder: Path) -> Track:
    from streamsep.demo.song import synthesise_song
    from streamsep.files.tags import Tags
    from streamsep.files.writing import write_audio
    from streamsep.lyrics.lrc import format_lrc

    track = Track(folder / "demo.flac", "Morning Light", "streamsep")
    if not track.path.exists():
        song, tags = synthesise_song(), Tags({"title": track.title, "artist": track.artist})
        write_text(track.path.with_suffix(".lrc"), format_lrc(song.lyrics, word_times=True))
        write_audio(track.path, song.mix, song.sample_rate, tags=tags)
    return track
