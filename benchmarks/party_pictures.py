"""Takes the party's pictures: the real pages in Chromium, with the demo song playing on JACK.

The library is the demo song under several names, and the demo's own voice sings into the microphone.
"""

import argparse
import io
import tempfile
import time
from pathlib import Path

import numpy as np
from PIL import Image, ImageColor

from benchmarks.live_rig import JackDevice, JackServer, wait_until
from benchmarks.party_rig import PHONE, TELEVISION, Party, Phone, chromium, open_page
from streamsep.demo.song import synthesise_song
from streamsep.files.tags import Tags
from streamsep.files.writing import write_audio
from streamsep.lyrics.lrc import format_lrc

# Each title, who sings it, and the colours of its cover's sky, horizon and sea.
SONGS = {
    "Morning Light": ("The Altos", "#4a2a8a", "#ff8f6b", "#232a6b"),
    "Silver Sea": ("Table 4", "#12395c", "#9fe3e8", "#0c2340"),
    "Slow Waves": ("Birthday Kid", "#0f4d4a", "#f5e08a", "#0a2f3d"),
    "A Song for Me": ("The Altos", "#7a1f4f", "#ffb36b", "#3a1140"),
    "Sailed Away": ("Table 4", "#1d1b4f", "#c88cff", "#120f33"),
    "While I Play": (None, "#8a3a1f", "#ffd98a", "#40201a"),
    "You Can Sing It": (None, "#1f5a8a", "#ffc4d6", "#14284a"),
}
MOMENT_S = 8.6
PHONE_GAP_PIXELS = 60


def cover(sky, horizon, sea, side=720):
    """A sun over water."""
    sky, horizon, sea, sun = (np.array(ImageColor.getrgb(each)) for each in (sky, horizon, sea, "#fff3c9"))
    y, x = np.mgrid[0 : 1 : side * 1j, -0.5 : 0.5 : side * 1j][..., None]
    above = sky + (horizon - sky) * (y / 0.62) ** 1.6
    above += (sun - above) * np.clip((0.2 - np.hypot(x, y - 0.54)) * side, 0, 1)
    depth = np.clip((y - 0.62) / 0.38, 0, 1)
    ripples = np.clip(8 * np.sin(44 * depth**0.7), 0, 1) * np.clip(
        (0.22 - 0.16 * depth - abs(x)) * side, 0, 1
    )
    below = sea + (horizon - sea) * np.maximum(0.3 * (1 - depth) ** 2, ripples * (1 - 0.6 * depth))
    Image.fromarray(np.where(y < 0.62, above, below).astype(np.uint8)).save(png := io.BytesIO(), "PNG")
    return png.getvalue()


def write_library(folder, demo):
    for title, (_, *colours) in SONGS.items():
        tags = Tags({"title": title, "artist": "streamsep"}, cover(*colours))
        write_audio(folder / f"{title}.wav", demo.mix, demo.sample_rate, tags=tags)
        (folder / f"{title}.lrc").write_text(format_lrc(demo.lyrics, word_times=True))


def position_s(phone):
    clock = phone.latest["clock"]
    return clock["position_s"] + time.perf_counter() - clock["at_s"] if clock["is_running"] else 0.0


def photograph(page, **options):
    return Image.open(io.BytesIO(page.screenshot(**options))).convert("RGB")


def side_by_side(images):
    step = images[0].width + PHONE_GAP_PIXELS
    row = Image.new("RGBA", (step * len(images) - PHONE_GAP_PIXELS, images[0].height))
    for number, image in enumerate(images):
        row.paste(image, (number * step, 0))
    return row


def take_pictures(party, browser, microphone, demo):
    stage = open_page(browser, party.stage, **TELEVISION)
    with Phone(party.host, page="stage") as host:
        host.ask("pause", is_paused=True)
        for title, (singer, *_) in SONGS.items():
            if singer:
                host.add(title, singer)
        host.wait_for(readiness=1)
        host.ask("set", control="vocal_level", value=0.2)
        host.ask("pause", is_paused=False)
        wait_until(lambda: position_s(host) > 1, "the song")
        microphone.play(demo.vocals[:1, round(position_s(host) * demo.sample_rate) :])
        wait_until(lambda: position_s(host) > MOMENT_S, "the second line")
        pictures = {"stage": photograph(stage)}
        stage.wait_for_selector("#score")
        pictures["score"] = photograph(stage, animations="disabled")
        stage.close()

        remote, tabs = open_page(browser, party.host, **PHONE, device_scale_factor=2), []
        remote.get_by_label("Add Morning Light").tap()
        remote.get_by_label("Your name").fill("The Hosts")
        remote.get_by_text("Save").tap()
        host.ask("set", control="key", value=-2)
        wait_until(lambda: position_s(host) > 5, "the second song")
        for tab in ("songs", "queue", "sound"):
            remote.click(f"[data-tab={tab}]")
            tabs.append(photograph(remote))
        return pictures | {"remote": side_by_side(tabs)}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "folder", type=Path, help="for party-stage.webp, party-score.webp and party-remote.webp"
    )
    options, demo = parser.parse_args(), synthesise_song()
    with tempfile.TemporaryDirectory() as music, JackServer(patient=True) as server:
        write_library(Path(music), demo)
        with (
            JackDevice(server, "singer", plays=1) as microphone,
            Party(server.environment, music, "--lan", "--mic", "singer") as party,
            chromium() as browser,
        ):
            for name, picture in take_pictures(party, browser, microphone, demo).items():
                picture.save(options.folder / f"party-{name}.webp", quality=92)


if __name__ == "__main__":
    main()
