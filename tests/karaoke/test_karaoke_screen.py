"""The screen at several sizes, with a status made up to fill it."""

import asyncio
import multiprocessing
from dataclasses import replace

import pytest

from streamsep.karaoke.screen.app import Screen
from streamsep.live.settings import KaraokeControls
from streamsep.live.status import LyricsView, SongStatus, Stats, Status

CROWDED = Status(
    route="Speakers",
    elapsed_s=70,
    controls=KaraokeControls(key=-12, vocal_level=2, bypass=True, volume=0.7, lyrics_delay_s=-0.3),
    stats=Stats(late_blocks=3, xruns=7, latency_ms=180),
    recent_load=0.08,
    peaks={"music": 1.5, "voice": 0.0, "mic": 0.1, "output": 0.5},
    singer_hz=440,
    microphone_hz=222,
    recording=True,
    problems=("broken.mp3: is damaged",),
    song=SongStatus(
        title="[bold]A\x1b[2J " + "very " * 40 + "long title",
        place=(2, 12),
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


def drawn(size, first=CROWDED, then=None):
    async def draw():
        ours, theirs = multiprocessing.Pipe()
        app = Screen(theirs, first)
        async with app.run_test(size=size) as pilot:
            for status in (first, *[then or first] * 2):  # a request shows that the last answer was taken
                await asyncio.to_thread(ours.recv)
                ours.send(status)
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
        *("9 0 Volume", "70%", "z x 0.3 s earlier"),
    ):
        assert wanted in text
    assert "\x1b" not in text
    assert "Zeile\ufffd 8" in text.split("line [red]8")[1].splitlines()[1]


@pytest.mark.parametrize(
    ("size", "has_faders", "has_meters"),
    [((80, 20), True, True), ((50, 20), True, False), ((80, 12), False, False), ((20, 7), False, False)],
)
def test_in_a_small_terminal_the_lyrics_come_first(size, has_faders, has_meters):
    text = "\n".join(drawn(size))
    assert [wanted for wanted in ("1:10", "line [red]8", "line [red]9") if wanted not in text] == []
    assert ("Strength" in text, "-20 dB" in text, "Singer" in text) == (has_faders, has_meters, False)


def test_long_lines_and_remarks_do_not_push_the_sung_line_out():
    lines = (("before " * 20,), ("the line being sung goes on ", "to its end"), ("next",))
    lyrics = LyricsView(lines=lines, current_line=1, remark="remark " * 30)
    text = "\n".join(drawn((24, 12), replace(CROWDED, song=replace(CROWDED.song, lyrics=lyrics))))
    assert [wanted for wanted in ("the line", "its end", "next", "remark") if wanted not in text] == []


def test_an_error_leaves_the_screen_after_a_while():
    later = replace(CROWDED, elapsed_s=CROWDED.elapsed_s + 11, notes=("next.mkv: has gaps",))
    text = "\n".join(drawn((80, 24), then=later))
    assert ("is damaged" in text, "has gaps" in text) == (False, True)
