"""The real program on a JACK server, and its pages in Chromium."""

import io
import re
import shutil
import socket

import numpy as np
import psutil
import pytest
import segno
from PIL import Image

from benchmarks.live_rig import PATIENCE_S, PERIOD, JackDevice, wait_until
from benchmarks.party_rig import PHONE, Party, Phone, chromium, open_page
from streamsep.demo.song import synthesise_song
from streamsep.files.tags import Tags
from streamsep.files.writing import write_audio
from streamsep.lyrics.lrc import format_lrc
from tests.files.media_files import encode, film, music, small_song

pytestmark = pytest.mark.real_host
playwright = pytest.importorskip("playwright.sync_api", reason="needs Playwright")
expect = playwright.expect
expect.set_options(timeout=1000 * PATIENCE_S)

SMALL_TELEVISION = {"viewport": {"width": 640, "height": 360}}  # quick to draw without a graphics card
MARKUP = "<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def browser():
    if not shutil.which("chromium"):
        pytest.skip("needs Chromium")
    with chromium() as browser:
        yield browser


@pytest.fixture
def visit(browser):
    pages = []

    def open_(address):
        pages.append(
            open_page(browser, address, **(SMALL_TELEVISION if address.endswith("stage") else PHONE))
        )
        return pages[-1]

    yield open_
    for page in pages:
        page.close()


def add(remote, title, name=None):
    remote.get_by_label(f"Add {title}").tap()
    if name:
        remote.get_by_label("Your name").fill(name)
        remote.get_by_role("button", name="Save").tap()


def open_tab(remote, name):
    remote.tap(f"[data-tab={name}]")


def wipes(stage):
    return stage.locator(".word").evaluate_all("words => words.map(w => +w.style.getPropertyValue('--sung'))")


def wait_for_colour(stage, red, green, blue):
    stage.wait_for_function(
        """wanted => {
            const canvas = document.getElementById("melody");
            const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width + 1, canvas.height + 1);
            return data.some((_, at) => at % 4 === 0 && wanted.every((value, n) => data[at + n] === value));
        }""",
        arg=[red, green, blue],
    )


def test_a_guest_finds_a_song_sings_it_and_is_scored(jack, visit, tmp_path):
    demo = synthesise_song()
    Image.new("RGB", (50, 50), "teal").save(cover := io.BytesIO(), "PNG")
    tags = Tags({"title": "Déjà Vu", "artist": MARKUP}, cover.getvalue())
    write_audio(tmp_path / "one.wav", demo.mix[:, : 7 * demo.sample_rate], demo.sample_rate, tags=tags)
    (tmp_path / "one.lrc").write_text(format_lrc(demo.lyrics[:1], word_times=True))
    small_song(tmp_path / "Other.wav")
    # Half of the line is on C#4. The guest holds C#3 throughout.
    drone = 0.2 * np.sin(2 * np.pi * 103 / (64 * PERIOD) * np.arange(64 * PERIOD))
    with (
        JackDevice(jack, "singer", plays=1) as microphone,
        Party(jack.environment, tmp_path, "--lan", "--mic", "singer") as party,
        Phone(party.host, page="stage") as host,
    ):
        microphone.play(drone[None], loop=True)
        stage, remote = visit(party.stage), visit(party.guest)
        code = segno.make_qr(party.guest).svg_data_uri(border=3, light="#fff", omitsize=True)
        expect(stage.locator("#qr-code")).to_have_attribute("src", code)
        expect(stage.locator("#invitation")).to_have_text("2 songs to choose from.")
        host.ask("pause", is_paused=True)
        remote.get_by_label("Search by title or artist").fill("DEJA")
        expect(remote.locator("#results li")).to_have_text([f"Déjà Vu{MARKUP}"])
        add(remote, "Déjà Vu", name="<b>Alto</b>")
        expect(stage.locator("#call-singer")).to_have_text("<b>Alto</b>")
        host.wait_for(readiness=1)
        host.ask("hurry")  # it starts, and stays paused at 0:00

        expect(stage.locator("#credits")).to_have_text(f"<b>Alto</b> · {MARKUP}")
        expect(stage.locator(".line[data-turn=now]")).to_have_text("Morning light on silver sea")
        expect(stage.locator("#count-in .lit")).to_have_count(3)
        expect(stage.locator("#cover img")).to_be_visible()
        wait_for_colour(stage, 207, 198, 232)  # a coming note
        assert wipes(stage) == [0] * 5
        host.ask("pause", is_paused=False)
        wait_until(lambda: host.latest["clock"]["position_s"] > 1, "the song")
        host.ask("pause", is_paused=True)
        wait_for_colour(stage, 255, 107, 157)  # the microphone
        host.ask("pause", is_paused=False)
        host.wait_for(phase="applause")
        host.ask("pause", is_paused=True)
        expect(stage.locator("#dial")).to_be_visible()
        assert 30 < int(stage.locator("#score").text_content()) < 75
        assert stage.complaints == remote.complaints == []
        assert party.stop() == 0


def test_the_host_runs_the_queue_and_the_stage_follows_the_sound(jack, visit, tmp_path):
    film(tmp_path / "Film.mp4", {0: music(200, 1, 8000)}, codec="aac", seconds=200)
    encode(tmp_path / "Old film.avi", music(0.1), "avi", "pcm_s16le", video=True)
    small_song(tmp_path / "Tune.wav", seconds=200)
    (tmp_path / "Tune.lrc").write_text("[00:00.00]<00:00.00>slow <00:50.00>a < b<03:00.00>\n")
    with Party(jack.environment, tmp_path) as party, Phone(party.host, page="stage") as watcher:
        stage, host, guest = visit(party.stage), visit(party.host), visit(party.guest)
        host.get_by_label("Pause").tap()
        expect(stage.locator("#banner")).to_have_text("Paused")
        add(guest, "Film", name="Alto")
        guest.get_by_label("Lyrics", exact=True).fill("[00:00.00]pasted on a phone")
        guest.get_by_role("button", name="Use these").tap()
        expect(guest.locator("#toast")).to_have_text("The lyrics are saved.")
        add(host, "Tune", name="Bass")
        for remote in (host, guest):
            open_tab(remote, "queue")
        host.get_by_label("Move Tune up").tap()
        expect(guest.locator("#entries .title")).to_have_text(["Tune", "Film"])
        expect(guest.locator("#entries .round, #now .round")).to_have_count(1)  # to remove their own
        expect(stage.locator("#next")).to_have_text("NextAlto · Film")

        open_tab(guest, "sound")
        for _ in range(2):
            guest.get_by_label("Key down").tap()
        guest.get_by_label("Volume", exact=True).fill("0.5")
        watcher.wait_for(controls={"key": -2, "vocal_level": 0, "volume": 0.5, "lyrics_delay_s": 0})
        stage.keyboard.press("s")
        stage.keyboard.press(" ")
        wait_until(lambda: watcher.latest["clock"]["position_s"] > 1, "the song")
        host.get_by_label("Pause").tap()
        expect(stage.locator("#banner")).to_have_text("Paused")
        wait_until(
            lambda: abs(50 * wipes(stage)[0] - watcher.latest["clock"]["position_s"]) < 0.05, "the wipe"
        )
        expect(stage.locator("#chips")).to_have_text("Key \u22122")
        expect(stage.locator(".line")).to_have_text("slow a < b")
        expect(stage.locator("#video")).to_be_hidden()

        host.get_by_label("Skip").tap()
        expect(stage.locator("#call-title")).to_have_text("Film")
        stage.keyboard.press("s")
        host.get_by_label("Play").tap()
        expect(stage.locator(".line")).to_have_text("pasted on a phone")
        expect(stage.locator("#chips")).to_be_empty()
        expect(stage.locator("#video")).to_be_visible()
        stage.wait_for_function("() => document.getElementById('video').currentTime > 1")
        assert stage.complaints == host.complaints == guest.complaints == []

        watcher.ask("pause", is_paused=True)
        watcher.add("old film", "Bass")
        expect(stage.locator("#next")).to_contain_text("Old film")
        stage.keyboard.press("n")
        expect(stage.locator("#call-title")).to_have_text("Old film")
        stage.keyboard.press("s")
        expect(stage.locator("#no-lyrics")).to_be_visible()
        stage.wait_for_function(
            "() => (video => video.error || video.readyState)(document.getElementById('video'))"
        )
        expect(stage.locator("#cover")).to_be_visible()


def test_the_demo_party_outlasts_a_sleeping_phone_and_a_crash(jack, visit):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with Party(jack.environment, "--port", port) as party, Phone(party.host) as host:
        host.ask("pause", is_paused=True)
        stage, remote = visit(party.stage), visit(party.guest)
        expect(stage.locator("#closed-door")).to_contain_text("start the party with --lan")
        expect(stage.locator("#qr-code")).to_be_hidden()
        add(remote, "Morning Light", name="Alto")
        open_tab(remote, "queue")
        expect(remote.locator("#entries .singer")).to_have_text(["Everyone", "Alto"])

        # A sleeping phone's socket looks open, and carries nothing.
        lines = []
        remote.route_web_socket(re.compile("socket"), lambda line: lines.append(line.connect_to_server()))
        remote.reload()
        expect(remote.locator("#queue-count")).to_have_text("2")
        lines[0].on_message(lambda message: None)
        host.add("morning", "Bass")
        remote.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
        expect(remote.locator("#queue-count")).to_have_text("3")
        assert len(lines) > 1

        children = psutil.Process(party.process.pid).children()
        party.process.kill()
        expect(stage.locator("#banner")).to_have_text("Reconnecting…")
        wait_until(lambda: not any(map(is_alive, children)), "its processes to end")
    with Party(jack.environment, "--port", port) as party, Phone(party.host) as host:
        host.ask("pause", is_paused=True)
        expect(stage.locator("#banner")).to_have_text("This party has ended")
        remote.goto(party.guest)
        open_tab(remote, "queue")
        expect(remote.locator("#entries .singer")).to_have_text(["Everyone", "Alto", "Bass"])
        remote.get_by_label("Remove Morning Light").tap()
        expect(remote.locator("#entries .singer")).to_have_text(["Everyone", "Bass"])


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
