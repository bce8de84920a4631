"""The screen at several sizes, with a status made up to fill it."""

import asyncio
import multiprocessing

import pytest

from streamsep.karaoke.screen.app import Screen
from streamsep.live.settings import Controls
from streamsep.live.status import LyricsView, SongStatus, Stats, Status

CROWDED = Status(
    route="Speakers",
    elapsed_s=70,
    controls=Controls(key=-12, vocal_level=2, bypass=True),
    stats=Stats(late_blocks=3, xruns=7, latency_ms=180),
    recent_load=0.08,
    peaks={"music": 1.5, "voice": 0.0, "mic": 0.1, "output": 0.5},
    singer_hz=440,
    microphone_hz=222,
    recording=True,
    problems=("broken.mp3: is damaged",),
    song=SongStatus(
        title="[bold]A\x1b[2J " + "very " * 40 + "long title",
        number=2,
        count=12,
        position_s=70,
        duration_s=None,
        lyrics=LyricsView(
            lines=tuple(("line ", "[red]", str(number)) for number in range(17)),
            translations=tuple((f"Zeile\x1b {number}",) for number in range(17)),
            current_line=8,
            words_sung=2,
            word_is_lit=True,
        ),
    ),
)


def drawn(size):
    async def draw():
        ours, theirs = multiprocessing.Pipe()
        app = Screen(theirs, CROWDED)
        async with app.run_test(size=size) as pilot:
            for _ in range(2):  # the second request shows that the first answer was taken
                await asyncio.to_thread(ours.recv)
                ours.send(CROWDED)
            await pilot.pause()
            return [strip.text for strip in app.screen._compositor.render_strips()]

    return asyncio.run(draw())


@pytest.mark.parametrize("size", [(80, 24), (160, 50)])
def test_everything_fits(size):
    text = "\n".join(drawn(size))
    for wanted in (
        *("[bold]A", "BYPASS", "REC", "song 2 of 12", "1:10", "?:??", "line [red]8", "line [red]9"),
        *("Singer A4", "You A3", "in tune (+16 cents)", "-20 dB", "200%", "-12", "Reverb", "Strength"),
        *("load 8%", "late blocks 3", "dropouts 7", "is damaged", "Pause", "Quit"),
    ):
        assert wanted in text
    assert "\x1b" not in text
    assert "Zeile\ufffd 8" in text.split("line [red]8")[1].splitlines()[1]


def test_a_tiny_terminal_still_shows_the_position():
    assert "1:10" in drawn((20, 5))[1]
