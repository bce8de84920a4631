import shutil
import time
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from streamsep.karaoke.party.library import Track
from streamsep.karaoke.party.queue import KEPT_FOR_S, Entry, Queue


@pytest.fixture
def queue(tmp_path):
    with closing(Queue(tmp_path / "party", pytest.fail)) as queue:
        yield queue


def add(queue, titles):
    """Each title begins with its singer's name."""
    for title in titles.split():
        queue.add(Entry(Track(Path(title), title, ""), title[0], "phone", has_lyrics=False))


def order(queue):
    return " ".join(entry.track.title for entry in queue.entries)


def test_singers_take_turns_however_their_names_are_typed(queue):
    add(queue, "A1 á2 a3 B1 B2 C1")
    assert order(queue) == "A1 B1 C1 á2 B2 a3"


def test_a_newcomer_goes_before_anyones_second_song(queue):
    add(queue, "A1 B1")
    queue.finish()
    add(queue, "A2 C1")
    assert order(queue) == "B1 C1 A2"


def test_a_latecomer_does_not_catch_up_on_missed_rounds(queue):
    add(queue, "A1 A2 A3 A4")
    queue.finish()
    queue.finish()
    add(queue, "B1 B2 B3")
    assert order(queue) == "A3 B1 A4 B2 B3"


def test_a_singer_who_takes_a_song_back_keeps_the_turn(queue):
    add(queue, "A1 A2 B1 B2 B3 C1")
    queue.remove(queue.entries[1])
    assert order(queue) == "A1 B2 C1 A2 B3"


def test_the_hosts_order_outlasts_later_songs(queue):
    add(queue, "A1 A2 A3 B1")
    queue.move(queue.entries[3], 1)
    add(queue, "C1")
    assert order(queue) == "A1 A3 B1 C1 A2"


@given(st.lists(st.sampled_from("ABC-"), max_size=20))
def test_nobody_waits_longer_than_this_round_and_the_next(tmp_path_factory, steps):
    with closing(Queue(tmp_path_factory.mktemp("queue"), pytest.fail)) as queue:
        waited = {singer: [] for singer in "ABC"}  # who has sung since each began to wait
        for step in [*steps, *"-" * len(steps)]:
            if step != "-":
                add(queue, step)
            elif queue.entries:
                singer = queue.entries[0].singer
                queue.finish()
                waited[singer] = []
                for other in {entry.singer for entry in queue.entries} - {singer}:
                    waited[other].append(singer)
                    assert waited[other].count(singer) <= 2


def test_the_files_hold_everything_at_any_moment(queue, tmp_path):
    add(queue, "A1 B1 B2")
    queue.finish()
    queue.paste(queue.entries[0].track, "la la")
    with closing(Queue(shutil.copytree(tmp_path / "party", tmp_path / "crashed"), pytest.fail)) as restored:
        assert (restored.entries, restored.pasted) == (queue.entries, queue.pasted)
        add(restored, "A2")
        assert order(restored) == "B1 B2 A2"


def test_the_next_party_has_the_lyrics_but_not_the_queue(queue, tmp_path, monkeypatch):
    add(queue, "A1")
    queue.paste(queue.entries[0].track, "la la")
    queue.close()
    later = SimpleNamespace(time=lambda: time.time() + KEPT_FOR_S + 1)
    monkeypatch.setattr("streamsep.karaoke.party.queue.time", later)
    with closing(Queue(tmp_path / "party", pytest.fail)) as next_week:
        assert (next_week.entries, list(next_week.pasted.values())) == ([], ["la la"])


def test_a_second_party_on_the_same_music_keeps_out_of_the_first_ones_queue(queue, tmp_path):
    add(queue, "A1")
    warnings = []
    with closing(Queue(tmp_path / "party", warnings.append)) as second:
        add(second, "B1")
        assert order(second) == "B1"
    assert warnings == [
        f"The queue will not be saved: {tmp_path / 'party' / 'queue.sqlite'}: is in use by another party"
    ]


def test_the_party_goes_on_when_the_disk_is_full(tmp_path):
    warnings = []
    with closing(Queue(tmp_path, warnings.append)) as queue:
        queue._database.execute("PRAGMA max_page_count = 1")
        add(queue, "A" * 10_000)
        assert len(queue.entries) == 1
    assert "disk is full" in warnings[0]
