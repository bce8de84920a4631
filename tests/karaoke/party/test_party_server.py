"""The real server on the loopback address, with a stand-in for the audio process."""

import asyncio
import http.client
import io
import json
import multiprocessing
import socket
import threading
import time
from contextlib import ExitStack, closing, suppress
from urllib.parse import urlsplit

import aiohttp
import numpy as np
import pytest
from PIL import Image

from benchmarks.live_rig import PATIENCE_S, wait_until
from benchmarks.party_rig import Phone
from streamsep.files.tags import Tags
from streamsep.files.writing import write_audio
from streamsep.karaoke.party import limits
from streamsep.karaoke.party.access import Access
from streamsep.karaoke.party.covers import cover_jpeg
from streamsep.karaoke.party.indexing import update_index
from streamsep.karaoke.party.library import Library
from streamsep.karaoke.party.messages import Plan, Report
from streamsep.karaoke.party.network import LOOPBACK, listen
from streamsep.karaoke.party.server import serve
from streamsep.live.settings import KaraokeControls
from tests.files.media_files import film, music, small_song

STAND_IN_LAN = "192.168.7.7"  # only ever named in headers


@pytest.fixture(scope="module")
def songs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("secret-music")
    small_song(folder / "Bare.wav")
    small_song(folder / "Worded.wav").with_suffix(".lrc").write_text("[00:00.10]paper lanterns\n")
    film(folder / "Film.mkv", {0: music(0.3, 1, 8000)}, seconds=1)
    Image.new("RGB", (1500, 1500), "red").save(png := io.BytesIO(), "PNG")
    for title, cover in (("Covered", png.getvalue()), ("Drawing", b"<svg><script>alert(1)</script></svg>")):
        write_audio(folder / f"{title}.flac", np.zeros((1, 400), np.float32), 8000, tags=Tags({}, cover))
    return folder


class Server:
    """The machine is paused, so the queue stands still."""

    def __init__(self, stack, songs, folder):
        with closing(Library(folder)) as library:
            update_index(library, [songs])
        sockets = listen([LOOPBACK], 0)
        self.access = Access(sockets[0].getsockname()[1], lan=(STAND_IN_LAN,))
        self._stack, self._controls, self._is_over = stack, KaraokeControls(paused=True), False
        plan = Plan(access=self.access, sockets=sockets, folder=folder, controls=self._controls)
        ours, theirs = multiprocessing.Pipe()
        for job, arguments in ((self._serve, (theirs, plan)), (self._answer, (ours,))):
            (thread := threading.Thread(target=job, args=arguments)).start()
            stack.callback(thread.join)
        stack.callback(setattr, self, "_is_over", True)

    def address(self, role):
        return self.access.remote_url(role).replace(STAND_IN_LAN, LOOPBACK)

    def phone(self, role="guest", **options):
        return self._stack.enter_context(Phone(self.address(role), **options))

    def get(self, path, role="guest", method="GET", **headers):
        with closing(http.client.HTTPConnection(LOOPBACK, self.access.port, timeout=PATIENCE_S)) as client:
            client.request(
                method, (urlsplit(self.address(role)).path if role else "") + path, headers=headers
            )
            response = client.getresponse()
            response.body = response.read()
            return response

    def _serve(self, connection, plan):
        with suppress(EOFError, ConnectionError):
            asyncio.run(serve(connection, plan))

    def _answer(self, connection):
        with connection:
            while not self._is_over:
                for verb, *arguments in connection.recv():
                    if verb == "set":
                        setattr(self._controls, *arguments)
                connection.send(Report(controls=self._controls, at_s=time.perf_counter(), is_indexing=False))


@pytest.fixture
def server(songs, tmp_path):
    with ExitStack() as stack:
        yield Server(stack, songs, tmp_path)


def wait_for_singers(phone, *singers):
    wait_until(lambda: tuple(entry["singer"] for entry in phone.latest["party"]["queue"]) == singers, singers)


def test_every_route_needs_a_token(server):
    access, song = server.access, server.phone().find("bare")
    assert access.host_token != access.guest_token != Access(0).guest_token
    for route in ("", "stage", "assets/base.css", "socket", f"cover/{song}", f"video/{song}", "nothing"):
        for token in ("", "/wrong", f"/{access.guest_token[:-1]}", "/%C3%A9%ff"):
            assert server.get(f"{token}/{route}", role=None).status == 403
    for route, kind in (("", "text/html"), ("stage", "text/html"), ("assets/stage.js", "text/javascript")):
        response = server.get(route)
        assert (response.status, response.headers.get_content_type()) == (200, kind)
        assert "default-src 'none'" in response.headers["Content-Security-Policy"]


@pytest.mark.parametrize(
    ("host", "origin", "status"),
    [
        ("localhost:{}", None, 200),
        (STAND_IN_LAN + ":{}", f"http://{STAND_IN_LAN}:{{}}", 200),
        ("rebound.example:{}", None, 403),
        ("rebound.example:{}", "http://rebound.example:{}", 403),
        ("127.0.0.1:1", None, 403),
        ("127.0.0.1:{}", "http://other.example", 403),
        ("127.0.0.1:{}", "http://127.0.0.1:1", 403),
        ("127.0.0.1:{}", "null", 403),
    ],
)
def test_host_and_origin_must_be_ours(server, host, origin, status):
    given = {"Host": host, "Origin": origin}
    headers = {name: value.format(server.access.port) for name, value in given.items() if value}
    assert server.get("", "host", **headers).status == status
    assert server.get("socket", "host", **headers).status == (400 if status == 200 else 403)


def test_no_path_goes_in_or_out(server, songs):
    guest = server.phone(page="stage")
    for route in (
        "assets/..%2Fsite.py",
        "assets/../site.py",
        "cover/Covered.flac",
        f"cover/{songs}/Bare.wav",
    ):
        assert server.get(route).status == 404
    assert (
        "no longer in the library" in guest.ask("add", song=str(songs / "Bare.wav"), singer="Alto")["error"]
    )
    guest.add("bare", "Alto")
    wait_for_singers(guest, "Alto")
    told = json.dumps([guest.latest, guest.ask("search", text="", offset=0)])
    assert "Bare" in told
    assert not any(secret in told for secret in (songs.name, ".wav", server.access.host_token))


def test_guests_change_their_own_songs_and_the_host_changes_any(server):
    alto, bass, host = server.phone(secret="a" * 16), server.phone(), server.phone("host")
    first, second = (alto.add(title, "Alto")["entry"] for title in ("bare", "worded"))
    third = bass.add("bare", "Bass")["entry"]
    wait_for_singers(host, "Alto", "Bass", "Alto")
    assert "a" * 16 not in json.dumps(bass.latest)
    for do, arguments in (("remove", {}), ("paste", {"lyrics": "la"})):
        assert bass.ask(do, entry=first, **arguments) == {"error": "That is someone else's song."}
    for do, arguments in [
        ("move", {"entry": third, "place": 0}),
        ("pause", {"is_paused": False}),
        ("hurry", {}),
        ("set", {"control": "paused", "value": 0}),
        ("set", {"control": "lyrics_delay_s", "value": 1}),
    ]:
        assert bass.ask(do, **arguments) == {"error": "Only the host can do that."}
    host.ask("move", entry=third, place=0)
    wait_for_singers(bass, "Bass", "Alto", "Alto")
    server.phone(secret="a" * 16).ask("remove", entry=second)  # the same phone, awake again
    host.ask("remove", entry=third)
    wait_for_singers(bass, "Alto")
    assert host.ask("remove", entry=third) == {"error": "That song has left the queue."}


def test_anyone_sets_the_faders_within_their_range(server):
    guest, other = server.phone(), server.phone()
    for control, value in (("key", -3), ("vocal_level", 0.4), ("volume", 0.5)):
        assert guest.ask("set", control=control, value=value) == {}
    for value in (99, float("nan"), "1", None, 10**400):
        assert "must be a number" in guest.ask("set", control="volume", value=value)["error"]
    other.wait_for(controls={"key": -3, "vocal_level": 0.4, "volume": 0.5, "lyrics_delay_s": 0})


def test_lyrics_are_pasted_only_where_there_are_none(server):
    guest = server.phone()
    bare, worded = (guest.add(title, "Alto") for title in ("bare", "worded"))
    assert (bare["needs_lyrics"], worded["needs_lyrics"]) == (True, False)
    for entry, lyrics, cause in [
        (worded, "la", "has lyrics of its own"),
        (bare, " \n", "empty"),
        (bare, "la la\n" * (limits.LYRICS_LINES + 1), "at most 500 lines"),
        (bare, "歌" * (limits.LYRICS_CHARACTERS + 1), "at most 20,000 characters"),
    ]:
        assert cause in guest.ask("paste", entry=entry["entry"], lyrics=lyrics)["error"]
    assert guest.ask("paste", entry=bare["entry"], lyrics="la \ud83c\r\nla") == {}
    wait_until(
        lambda: [e["lyrics"] for e in guest.latest["party"]["queue"]] == ["pasted", "own"], "the lyrics"
    )
    assert not guest.add("bare", "Bass")["needs_lyrics"]


def test_names_and_queues_have_limits(server, monkeypatch):
    monkeypatch.setattr(limits, "SONGS_PER_GUEST", 1)
    monkeypatch.setattr(limits, "QUEUE_SONGS", 3)
    guest, host = server.phone(), server.phone("host")
    assert "at most 30" in guest.add("bare", "x" * 31)["error"]
    assert "Give the singer a name" in guest.add("bare", " \u200b\n")["error"]
    assert "at most 100" in guest.ask("search", text="x" * 101, offset=0)["error"]
    assert "offset" in guest.ask("search", text="\ud800", offset=10**30)["error"]
    guest.add("bare", " Alto\n\x1b\ud800 ")
    assert "songs waiting" in guest.add("film", "Alias")["error"]
    host.add("film", "Bass")
    assert "already has that song" in host.add("film", "BASS")["error"]
    host.add("bare", "Bass")
    assert "queue is full" in host.add("worded", "Bass")["error"]
    wait_for_singers(host, "Alto \ufffd\ufffd", "Bass", "Bass")


@pytest.mark.parametrize(
    "text",
    [
        "not JSON",
        "[1]",
        '{"do": "time"}',
        "[" * 100_000,
        json.dumps({"number": 0, "x": "x" * limits.MESSAGE_BYTES}),
    ],
    ids=["text", "list", "no number", "deep", "large"],
)
def test_a_message_that_no_page_would_send_ends_that_connection_alone(server, text):
    sender, other = server.phone(), server.phone()
    with suppress(ConnectionError):
        sender.send(text)
    wait_until(lambda: sender.is_closed, "the server to hang up")
    assert other.ask("add", song=["bare"]) == {"error": "That request was not understood."}


def test_a_flood_is_refused_and_the_host_still_gets_in(server, monkeypatch):
    for name, value in (
        ("MESSAGE_BURST", 3),
        ("MESSAGES_PER_S", 0),
        ("REQUEST_BURST", 3),
        ("REQUESTS_PER_S", 0),
    ):
        monkeypatch.setattr(limits, name, value)
    monkeypatch.setattr(limits, "GUEST_PAGES", 1)
    guest = server.phone()
    assert ["error" in guest.ask("time") for _ in range(4)] == [False, False, False, True]
    with pytest.raises(aiohttp.WSServerHandshakeError, match="503"):
        server.phone()
    assert [server.get("/wrong/", role=None).status, server.get("").status] == [403, 429]
    assert "now_s" in server.phone("host").ask("time")


def test_a_body_is_refused_before_it_is_sent(server):
    assert server.get("", method="POST", **{"Content-Length": str(10**10)}).status == 413


def test_what_is_not_http_leaves_no_trace(server, caplog):
    with socket.create_connection((LOOPBACK, server.access.port), PATIENCE_S) as client:
        client.sendall(b"\x16\x03\x01 as if HTTPS\r\n\r\n")
        assert b" 400 " in client.recv(100)
    assert server.get("", Cookie="x" * 10_000).status == 400
    assert caplog.records == []


def test_covers_are_drawn_anew_and_videos_are_the_hosts(server, songs):
    guest = server.phone()
    covered, drawing, video = map(guest.find, ("covered", "drawing", "film"))
    assert server.get(f"cover/{covered}").status == 404  # not in the queue
    for title in ("covered", "drawing", "film"):
        guest.add(title, "Alto")
    cover = Image.open(io.BytesIO(server.get(f"cover/{covered}").body))
    assert (cover.format, cover.size) == ("JPEG", (720, 720))
    assert cover.getpixel((0, 0)) == pytest.approx((255, 0, 0), abs=3)
    assert server.get(f"cover/{drawing}").status == server.get(f"video/{covered}", "host").status == 204
    assert server.get(f"video/{video}").status == 403
    part = server.get(f"video/{video}", "host", Range="bytes=10-19")
    assert (part.status, part.body) == (206, (songs / "Film.mkv").read_bytes()[10:20])


def test_a_folders_cover_serves_a_song_without_one(tmp_path):
    song = small_song(tmp_path / "song.wav")
    (tmp_path / "cover.jpg").write_bytes(b"damaged")
    assert cover_jpeg(song) is None
    Image.new("P", (8, 8)).save(tmp_path / "Folder.png")
    assert cover_jpeg(song).startswith(b"\xff\xd8")
