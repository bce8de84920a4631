from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from streamsep.karaoke.party.library import Track
from streamsep.karaoke.party.queue import Entry, Queue
from streamsep.karaoke.party.scoring import Reading, score
from streamsep.karaoke.party.show import APPLAUSE_S, CALL_S, LONGEST_CALL_S, Show
from streamsep.karaoke.song import Ending, Sheet, Song
from streamsep.live.settings import KaraokeControls
from streamsep.pitch.notes import Note

MELODY = (Note(1, 2, 60), Note(2, 3, 64), Note(5, 7, 67))
ONE, TWO = Song(Path("one")), Song(Path("two"))


def tune(time_s):
    return next((note.pitch for note in MELODY if note.start_s <= time_s < note.end_s), None)


@pytest.mark.parametrize(
    ("voice", "marks"),
    [
        (tune, 100),
        (lambda t: tune(t) and tune(t) - 24.3, 100),
        (lambda t: tune(t) or 61, 100),
        (lambda t: tune(t) and tune(t) + 13, 50),
        (lambda t: tune(t) if t < 4 else None, 50),
        (lambda t: 60 if t < 1.5 else tune(t - 0.08) or tune(t), 100),
        (lambda t: tune(t) and tune(t) + 6, 0),
        (lambda t: None, 0),
    ],
    ids=["exact", "octaves", "in the rests", "a semitone off", "half", "a little late", "wrong", "silent"],
)
def test_the_score_is_for_the_tune_in_any_octave(voice, marks):
    assert score([Reading(t, voice(t)) for t in np.arange(0.025, 8, 0.05)], MELODY) == marks


def test_there_is_no_score_without_a_melody():
    assert score([Reading(t, 60) for t in np.arange(0, 8, 0.05)], ()) is None


class Evening:
    def __init__(self, queue, has_microphone=True):
        for singer, song in (("Alto", ONE), ("Bass", TWO)):
            queue.add(Entry(Track(song.path, song.path.name, ""), singer, "phone", has_lyrics=False))
        self.orders = []
        self.show = Show(queue, self.orders, KaraokeControls(key=1), has_microphone)
        self.wait(1)

    def wait(self, seconds, **news):
        """Returns the orders so far."""
        report = self.show.report
        self.show.follow(replace(report, at_s=report.at_s + seconds, **{"endings": (), "sheet": None} | news))
        orders, self.orders[:] = self.orders[:], []
        return orders

    def start(self):
        return self.wait(CALL_S, readiness=1)

    def sing(self, key):
        self.start()
        self.wait(0, sheet=Sheet(title="", artist="", melody=MELODY), controls=KaraokeControls(key=key))
        for time_s in np.arange(0.025, 8, 0.05):
            sung_hz = 440 * 2 ** ((tune(time_s) + key - 69) / 12) if tune(time_s) else 0.0
            self.wait(0.05, position_s=time_s + 0.3, microphone_hz=sung_hz, microphone_lag_s=0.3)
        return self.wait(0, endings=(Ending(ONE, True, None),))


@pytest.fixture
def queue(tmp_path):
    with closing(Queue(tmp_path, pytest.fail)) as queue:
        yield queue


@pytest.fixture
def evening(queue):
    return Evening(queue)


def test_a_singer_is_scored_in_the_key_that_is_heard_and_the_next_is_called(evening):
    show = evening.show
    assert evening.sing(key=-4) == [("set", "key", 1)]
    assert (show.phase, show.result.entry.singer, show.result.score) == ("applause", "Alto", 100)
    evening.wait(APPLAUSE_S)
    assert (show.phase, show.on_stage.singer) == ("calling", "Bass")
    assert evening.start() == [("play", TWO), ("prepare", [])]


def test_there_is_no_score_without_a_microphone(queue):
    evening = Evening(queue, has_microphone=False)
    evening.sing(key=0)
    assert (evening.show.phase, evening.show.result.score) == ("applause", None)


def test_the_call_waits_a_while_for_a_song_to_be_prepared(evening):
    assert evening.wait(CALL_S, readiness=0.5) == []
    assert ("play", ONE) in evening.wait(LONGEST_CALL_S - CALL_S)


@pytest.mark.parametrize("hold", [{"controls": KaraokeControls(paused=True)}, {"is_device_lost": True}])
def test_a_pause_or_a_lost_device_holds_the_call(evening, hold):
    evening.wait(100, readiness=1, **hold)
    assert evening.show.phase == "calling"


def test_a_skipped_song_ends_without_applause(evening):
    evening.start()
    evening.show.remove(evening.show.on_stage)
    assert ("end",) in evening.wait(0, endings=(Ending(ONE, False, None),))
    assert (evening.show.phase, evening.show.on_stage.singer) == ("calling", "Bass")


def test_a_song_that_fails_is_passed_over(evening):
    evening.start()
    evening.wait(0, endings=(Ending(ONE, False, "one: is empty"),))
    assert evening.show.result.has_failed
    assert [entry.singer for entry in evening.show.queue.entries] == ["Bass"]


def test_a_called_song_gives_way_but_a_playing_one_does_not(evening):
    show = evening.show
    show.move(show.queue.entries[1], -5)
    assert evening.start()[0] == ("play", TWO)
    show.move(show.queue.entries[1], 0)
    show.move(show.queue.entries[0], 1)
    assert show.on_stage.singer == "Bass"


def test_pasted_lyrics_reach_the_song_that_plays_and_one_that_waits(evening):
    evening.start()
    for entry in evening.show.queue.entries:
        evening.show.paste(entry, f"{entry.singer} la")
    assert evening.wait(0) == [("lyrics", "Alto la"), ("prepare", [replace(TWO, lyrics_text="Bass la")])]
