"""Effects live as long as they are used and no longer, on any thread and in any process."""

import copy
import gc
import pickle
import tracemalloc
import weakref
from concurrent.futures import ThreadPoolExecutor

import pytest
from numpy.testing import assert_array_equal
from pedalboard import Chain, Mix, Pedalboard

from streamsep import StreamsepError
from streamsep.hosts.bridge import slots
from tests.hosts.toy_effects import RATE, LateGain, noise, run_python


def test_a_board_keeps_its_effect_whole_and_then_lets_it_go():
    board = Pedalboard([Mix([Chain([LateGain(2.0)])])])
    gc.collect()
    LateGain()
    effect = weakref.ref(board[0][0][0])
    assert type(effect()) is LateGain

    board[0][0][0].gain = 4.0
    other = Pedalboard([board[0][0][0]])
    del board
    gc.collect()
    assert_array_equal(other(noise(1000), RATE), 4 * noise(1000))

    del other[0]
    gc.collect()
    assert effect() is None


def test_a_reused_plugin_remembers_nothing():
    used = LateGain(5.0)
    used(noise(1000, 2), 8000, reset=False)
    address = id(used)
    del used
    fresh = next(effect for effect in [LateGain() for _ in range(slots.MAX_SPARES)] if id(effect) == address)
    assert_array_equal(fresh(noise(2, 1000), 8000, reset=False), noise(2, 1000)[:, :-80])


def create_and_drop(count):
    for _ in range(count):
        Pedalboard([LateGain()])(noise(2, 64), RATE)


def test_a_thousand_effects_leak_nothing():
    create_and_drop(10)
    gc.collect()
    tracemalloc.start()
    try:
        create_and_drop(500)
        with ThreadPoolExecutor(1) as worker:
            worker.submit(create_and_drop, 500).result()
        gc.collect()
        kept_bytes, _ = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert kept_bytes < 30_000


def test_a_thousand_effects_at_once_are_all_unloaded():
    def loaded():
        gc.collect()
        return sum(type(thing) in (slots.Shell, LateGain) for thing in gc.get_objects())

    before = loaded()
    board = Pedalboard([LateGain() for _ in range(1000)])
    assert loaded() >= 1000
    del board
    assert loaded() <= before + slots.MAX_SPARES


def test_a_thread_that_runs_out_of_spares_is_told_what_to_do():
    kept = [LateGain()]
    with ThreadPoolExecutor(1) as worker, pytest.raises(StreamsepError, match="main thread"):
        worker.submit(lambda: [kept.append(LateGain()) for _ in range(1000)]).result()
    assert len(kept) > slots.MIN_SPARES


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, lambda e: pickle.loads(pickle.dumps(e))])
def test_a_copy_has_the_parameters_and_a_stream_of_its_own(duplicate):
    original, audio = LateGain(2.0), noise(1000)
    original(audio, RATE, reset=False)
    twin = duplicate(original)
    original.gain = 0.0
    assert_array_equal(twin(audio, RATE, reset=False), 2 * audio[:-441])


SCRIPTS = {
    "effects still alive": """
        board = Pedalboard([LateGain(), Mix([LateGain()])])
        board(noise(1000), RATE)
    """,
    "daemon threads still processing": """
        import threading
        started = threading.Semaphore(0)
        for _ in range(3):
            board = Pedalboard([LateGain(on_block=lambda _: started.release())])
            threading.Thread(target=board, args=(noise(10**6), RATE, 1), daemon=True).start()
        for _ in range(3000):
            started.acquire()
    """,
    "used while Python shuts down": """
        class Late:
            def __init__(self):
                self.board, self.audio = Pedalboard([LateGain(2.0)]), noise(1000)
                self.board(self.audio, RATE)
            def __del__(self):
                assert self.board(self.audio, 44100)[5] == 2 * self.audio[5]
        late = Late()
    """,
    "first used on a worker": """
        from concurrent.futures import ThreadPoolExecutor
        from streamsep.hosts.bridge.library import BUNDLE
        with ThreadPoolExecutor(4) as pool:
            assert all(pool.map(lambda gain: LateGain(gain)(np.ones(9), RATE)[0] == gain, range(300)))
        effects = [LateGain() for _ in range(300)]
        load_plugin(str(BUNDLE))
    """,
    "forked and spawned": """
        import multiprocessing, os
        effect = LateGain(2.0)
        effect(noise(1000), RATE)
        if (child := os.fork()) == 0:
            assert effect(np.ones(9), RATE)[0] == 2 and [LateGain() for _ in range(200)]
            raise SystemExit
        assert os.waitpid(child, 0)[1] == 0
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            assert pool.apply(effect, (np.ones(9), RATE))[0] == 2
    """,
}


@pytest.mark.parametrize("name", SCRIPTS)
def test_exit_is_clean_and_silent(name, monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    result = run_python(SCRIPTS[name])
    assert (result.returncode, result.stdout, result.stderr) == (0, "", "")
