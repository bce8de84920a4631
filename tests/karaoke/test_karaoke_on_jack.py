"""The real program and its real screen, on a pseudo-terminal and a JACK server."""

import json
import sys

import numpy as np
import pytest
import scipy.signal
import soundfile

from benchmarks.live_rig import PATIENCE_S, SAMPLE_RATE, JackDevice, Terminal, wait_until
from streamsep.karaoke.screen.panels import GOLD

STREAMSEP = (sys.executable, "-m", "streamsep")
RIGHT, UP = "\x1b[C", "\x1b[A"
TERMINAL_RESTORED = b"\x1b[?1049l"


@pytest.fixture
def song_path(song, tmp_path):
    soundfile.write(tmp_path / "first [live].wav", song.mix.T / 4, SAMPLE_RATE)
    return tmp_path / "first [live].wav"


def lit_text(terminal):
    terminal.text()
    rows = [terminal.screen.buffer[row] for row in range(2, terminal.screen.lines)]
    return "".join(cell.data for row in rows for cell in row.values() if cell.bg == GOLD.lstrip("#"))


def test_every_key_works_on_the_real_screen(jack, song, tmp_path):
    for name in ("1 [one].wav", "2 two.wav"):
        soundfile.write(tmp_path / name, np.zeros(600 * 8000, np.int16), 8000)
    (tmp_path / "1 [one].lrc").write_text("[00:00.00]<00:00.00>paper <05:00.00>lanterns<09:00.00>\n")
    command = [*STREAMSEP, "karaoke", tmp_path, "--mic", "singer", "--stats", tmp_path / "stats.json"]
    with JackDevice(jack, "singer", plays=1) as singer, Terminal(command, jack.environment) as terminal:
        singer.play(0.2 * np.sin(2 * np.pi * 6 / 512 * np.arange(512))[None], loop=True)
        for wanted in ("1 [one]", "song 1 of 2", "10:00", "paper lanterns", "You C5", "Output", "dropouts"):
            terminal.wait_for(wanted)
        wait_until(lambda: lit_text(terminal) == "paper", "the first word")
        terminal.press(RIGHT * 64)
        wait_until(lambda: lit_text(terminal) == "lanterns", "the second word")
        for keys, wanted in [
            (UP * 3, " 30% "),
            ("-" * 14 + "+", " -11 "),
            ("sdddd", " 4.5 "),
            ("]]", " 120% "),
            ("....", " 40% "),
            ("99990", " 70% "),
            ("zxxxx", "0.3 s later"),
            ("b", "BYPASS"),
            (" ", "PAUSED"),
            ("n", "2 two"),
            ("p", "1 [one]"),
        ]:
            terminal.press(keys)
            terminal.wait_for(wanted)
        terminal.press("q")
        assert terminal.wait_for_exit() == 0
    assert b"Played" in terminal.output.split(TERMINAL_RESTORED)[-1]
    assert json.loads((tmp_path / "stats.json").read_text())["blocks"] > 0


def test_live_has_the_screen_too_and_a_kill_gives_the_terminal_back(jack):
    with Terminal([*STREAMSEP, "live"], jack.environment, columns=120, rows=40) as terminal:
        terminal.wait_for("system -> system")
        terminal.press("nb")
        terminal.wait_for("BYPASS")
        assert "Next" not in terminal.text()
        terminal.process.kill()
        terminal.wait_for_exit()
    assert TERMINAL_RESTORED in terminal.output
    assert b"Traceback" not in terminal.output


def test_a_killed_performance_is_playable_and_has_no_voice(jack, launch, song, song_path, tmp_path):
    take, samples = tmp_path / "take.wav", 3 * SAMPLE_RATE
    song_path.with_suffix(".lrc").write_text("[00:00.50]paper lanterns\n")
    process = launch(
        jack,
        "-m",
        "streamsep",
        "karaoke",
        song_path,
        song_path,
        "--record",
        take,
        "--method",
        "online-nmf",
        "--strength",
        1,
        "--keep-loudness",
        "--buffer-ms",
        1000,
    )
    wait_until(lambda: take.stat().st_size > 6 * (samples + 2 * SAMPLE_RATE), "five seconds")
    process.kill()
    process.wait(PATIENCE_S)
    messages = process.printed()
    assert "Song 1 of 2: first [live]\n" in messages
    assert "  paper lanterns\n" in messages

    recorded, mix = 4 * soundfile.read(take)[0].T, song.mix[:, :samples]
    delay = scipy.signal.correlate(recorded[0, : 5 * SAMPLE_RATE], mix[0], "valid").argmax()
    start = song._replace(vocals=song.vocals[:, :samples])
    assert start.sdr_db(mix - recorded[:, delay : delay + samples]) > 1.5  # leaving it in scores 0
