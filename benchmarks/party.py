"""A party with a large library, a room full of phones, and how closely the stage's words follow the sound.

Needs a quiet machine, Chromium, and the right to real-time priority. Takes about five minutes.
"""

import argparse
import json
import random
import statistics
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import numpy as np
from mutagen import flac

from benchmarks.live_rig import PERIOD, SAMPLE_RATE, JackDevice, JackServer, wait_until
from benchmarks.material import song
from benchmarks.party_rig import TELEVISION, Party, Phone, chromium, open_page
from streamsep.files.writing import write_audio
from streamsep.karaoke.cache import FOLDER_VARIABLE

SYLLABLES = "la mor sé ni ko rü ban te shi vo añ del ri mu son ga li øy na the".split()  # noqa: SIM905
SONGS_PER_ARTIST = 20
ACTION_EVERY_S = 1.0  # for each phone, which is far busier than a guest
CLICKS = 20

# The time at which each word first has some colour. By text, since a new sheet brings new elements.
NOTE_WIPES = """() => {
    window.wipes = new Map();
    new MutationObserver((changes) => changes.forEach(({ target }) => {
        const hasColour = target.style.getPropertyValue("--sung") > 0;
        if (hasColour && !wipes.has(target.textContent)) wipes.set(target.textContent, Date.now() / 1000);
    })).observe(document.getElementById("lines"), { subtree: true, attributeFilter: ["style"] });
}"""


def made_up_name(rng, words):
    return " ".join("".join(rng.choices(SYLLABLES, k=rng.randint(1, 3))) for _ in range(words)).title()


def write_library(folder, count):
    """Tagged FLAC files of 50 ms, a folder for each artist."""
    rng, seed = random.Random(0), folder / "seed.flac"
    write_audio(seed, np.zeros((1, 400), np.float32), 8000)
    silence = seed.read_bytes()
    seed.unlink()
    for number in range(count):
        if number % SONGS_PER_ARTIST == 0:
            artist, album = made_up_name(rng, 2), folder / str(number)
            album.mkdir()
        (path := album / f"{number}.flac").write_bytes(silence)
        tags = flac.FLAC(path)
        tags.update(title=made_up_name(rng, rng.randint(1, 4)), artist=artist)
        tags.save(padding=lambda _: 0)


def search_ms(phone, rng):
    """As a guest types: from nothing to two words."""
    text = made_up_name(rng, 2)[: rng.randint(0, 10)]
    started_s = time.perf_counter()
    assert "songs" in phone.ask("search", text=text, offset=0)
    return 1000 * (time.perf_counter() - started_s)


def spread(values_ms):
    return f"median {statistics.median(values_ms):.0f} ms, from {min(values_ms):.0f} to {max(values_ms):.0f}"


def time_opening(server, music, count):
    """Seconds from the command to a search of all `count` songs."""
    started_s = time.perf_counter()
    with Party(server.environment, music) as party, Phone(party.guest) as phone:
        while phone.latest["party"]["song_count"] < count:
            time.sleep(0.02)
        search_ms(phone, random.Random(0))
        return time.perf_counter() - started_s


def be_a_guest(phone, number, seconds):
    """Searches, adds songs and takes them back, and moves the volume. Returns the searches' times."""
    rng, times_ms, end_s = random.Random(number), [], time.monotonic() + seconds
    while time.monotonic() < end_s:
        time.sleep(rng.uniform(0, 2 * ACTION_EVERY_S))
        times_ms.append(search_ms(phone, rng))
        if rng.random() < 0.2:
            added = phone.add(rng.choice(SYLLABLES), f"Guest {number}")
            if "entry" in added and rng.random() < 0.7:
                phone.ask("remove", entry=added["entry"])
            phone.ask("set", control="volume", value=rng.uniform(0.5, 1))
    return times_ms


def crowd(server, long_song, phones, seconds):
    """Returns the counts of the audio process, and the searches' times. The library is the song's folder."""
    music, stats_path = long_song.parent, long_song.with_name("stats.json")
    for earlier_queue in Path(server.environment[FOLDER_VARIABLE]).glob("party/*/queue.sqlite*"):
        earlier_queue.unlink()
    with Party(server.environment, music, "--stats", stats_path) as party, ExitStack() as stack:
        host = stack.enter_context(Phone(party.host, page="stage"))
        host.add(long_song.stem, "Host")
        host.wait_for(phase="singing")
        guests = [stack.enter_context(Phone(party.guest)) for _ in range(phones)]
        with ThreadPoolExecutor(phones) as pool:
            times_ms = pool.map(be_a_guest, guests, range(phones), [seconds] * phones)
        assert host.latest["party"]["queue"][0]["singer"] == "Host"
    return json.loads(stats_path.read_text()), [each for guest in times_ms for each in guest]


class Speakers(JackDevice):
    """Notes when each block arrives."""

    def __init__(self, server):
        self.arrivals_s = []
        super().__init__(server, "speakers", hears=2)

    def _process(self, frames):
        self.arrivals_s.append(time.time())
        super()._process(frames)

    def click_times_s(self):
        level = np.abs(self.heard()[0])
        loud = np.flatnonzero(level > level.max() / 2)
        onsets = loud[np.diff(loud, prepend=-SAMPLE_RATE) > SAMPLE_RATE / 2]
        return np.array(self.arrivals_s)[onsets // PERIOD] + onsets % PERIOD / SAMPLE_RATE


def wipe_lags_ms(server, folder):
    """A click begins each word. For each, the time from its reaching the speakers to the page's change."""
    clicks = np.zeros((1, (CLICKS + 3) * SAMPLE_RATE), np.float32)
    clicks[0, 2 * SAMPLE_RATE : -SAMPLE_RATE : SAMPLE_RATE] = 0.8
    write_audio(path := folder / "clicks.wav", clicks, SAMPLE_RATE)
    lines = (f"[00:{2 + n:02}.00]<00:{2 + n:02}.00>click{n}<00:{2 + n:02}.90>\n" for n in range(CLICKS))
    path.with_suffix(".lrc").write_text("".join(lines))
    with (
        Speakers(server) as speakers,
        Party(server.environment, path, "--output", "speakers", "--vocal-level", 1) as party,
        Phone(party.host) as host,
        chromium() as browser,
    ):
        stage = open_page(browser, party.stage, **TELEVISION)
        stage.evaluate(NOTE_WIPES)
        host.add("clicks", "Host")
        wait_until(lambda: host.latest["party"]["phase"] == "applause", "the last click")
        return 1000 * (np.array(stage.evaluate("[...wipes.values()]")) - speakers.click_times_s())


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--songs", type=int, default=20_000)
    parser.add_argument("--phones", type=int, default=30)
    parser.add_argument("--seconds", type=float, default=60, help="of each run with phones")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name, JackServer() as server:
        folder = Path(name)
        for music, count in ((small := folder / "small", 1), (large := folder / "large", options.songs)):
            music.mkdir()
            write_library(music, count)
        time_opening(server, small, 1)  # compiles the kernels
        first_s, second_s = (time_opening(server, large, options.songs) for _ in range(2))
        small_s = time_opening(server, small, 1)
        print(f"From the command to a search of {options.songs:,} songs")
        print(f"  the first time   {first_s:5.1f} s")
        print(
            f"  the second time  {second_s:5.1f} s, {second_s / small_s:.2f} times as long as with one song"
        )

        write_audio(long_song := large / "Long song.wav", song(options.seconds + 30), SAMPLE_RATE)
        for phones in (1, options.phones):
            stats, times_ms = crowd(server, long_song, phones, options.seconds)
            print(f"{phones} phone(s) for {options.seconds:g} s")
            print(f"  {len(times_ms)} searches: {spread(times_ms)}")
            print(f"  late blocks {stats['late_blocks']} of {stats['blocks']}, dropouts {stats['xruns']}")
        print(f"The wipe follows the sound by: {spread(wipe_lags_ms(server, folder))}")


if __name__ == "__main__":
    main()
