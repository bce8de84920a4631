"""Whatever an effect raises comes out of the call that ran it."""

import gc
import signal
import traceback
from concurrent.futures import ThreadPoolExecutor

import pytest
from numpy.testing import assert_array_equal
from pedalboard import Chain, Mix, Pedalboard, Reverb

from streamsep.hosts.bridge import slots
from tests.hosts.toy_effects import RATE, LateGain, noise, run_python


@pytest.fixture(params=["main thread", "worker thread"])
def on_a_thread(request):
    with ThreadPoolExecutor(1) as worker:
        yield lambda call: call() if request.param == "main thread" else worker.submit(call).result()


def failing_with(error):
    def fail_in_effect(block):
        raise error

    return LateGain(on_block=fail_in_effect)


@pytest.mark.parametrize("error_type", [ValueError, KeyboardInterrupt, SystemExit, StopIteration])
@pytest.mark.parametrize(
    "contain", [lambda e: e, lambda e: Pedalboard([Mix([Chain([e]), LateGain()]), LateGain(), Reverb()])]
)
def test_the_very_exception_reaches_the_caller_once(on_a_thread, contain, error_type):
    error = error_type("no good")
    board = contain(failing_with(error))

    def call():
        try:
            board(noise(2, 20000), RATE, 64)
        except BaseException as caught:
            return caught

    assert on_a_thread(call) is error
    report = "".join(traceback.format_exception(error))
    assert report.count("in fail_in_effect") == 1
    assert report.count("in call") == 1
    assert len(report.splitlines()) < 30


def test_an_effect_works_again_after_an_error(on_a_thread):
    effect, audio = failing_with(ValueError("once")), noise(2, 2000)

    def call():
        with pytest.raises(ValueError, match="once"):
            effect(audio, RATE)
        effect.on_block = None
        return effect(audio, RATE)

    assert_array_equal(on_a_thread(call), audio)


def test_an_effect_that_cannot_prepare_says_so_every_time(on_a_thread):
    class Unprepared(LateGain):
        def _prepare(self, sample_rate, channels):
            raise LookupError(f"no model for {sample_rate} Hz")

    board = Pedalboard([Unprepared()])
    for reset in (True, False, False):
        with pytest.raises(LookupError, match="no model for 44100 Hz"):
            on_a_thread(lambda reset=reset: board(noise(1000), RATE, reset=reset))


def test_ctrl_c_stops_every_effect_in_the_board():
    blocks_first, blocks_second = [], []

    def interrupt_third(block):
        blocks_first.append(block)
        if len(blocks_first) == 3:
            signal.raise_signal(signal.SIGINT)

    board = Pedalboard([LateGain(on_block=interrupt_third), LateGain(on_block=blocks_second.append)])
    with pytest.raises(KeyboardInterrupt):
        board(noise(2, RATE), RATE, 512)
    assert (len(blocks_first), len(blocks_second)) == (3, 2)


def test_ctrl_c_during_the_search_for_dropped_effects_is_not_lost(monkeypatch):
    LateGain()
    monkeypatch.setattr(slots, "_reclaim_dropped", lambda: signal.raise_signal(signal.SIGINT))
    # Hypothesis has a callback too, in which Python would print the exception and drop it.
    callbacks = gc.callbacks[:]
    gc.callbacks[:] = [c for c in callbacks if slots._after_collection in getattr(c, "args", ())]
    try:
        with pytest.raises(KeyboardInterrupt):
            gc.collect()
    finally:
        gc.callbacks[:] = callbacks


def test_signals_at_random_moments_all_arrive():
    result = run_python("""
        import random, signal
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        board, audio, caught = Pedalboard([LateGain(), Reverb()]), noise(2, 2000), 0
        random.seed(0)
        for _ in range(300):
            try:
                signal.setitimer(signal.ITIMER_REAL, random.uniform(1e-5, 2e-3))
                while True:
                    board(audio, RATE, 32)
            except KeyboardInterrupt:
                caught += 1
        print(caught)
    """)
    assert (result.stdout, result.stderr) == ("300\n", "")


@pytest.mark.parametrize(
    ("action", "status", "last_line"),
    [("signal.raise_signal(signal.SIGINT)", -signal.SIGINT, ["KeyboardInterrupt"]), ("sys.exit(3)", 3, [])],
)
def test_an_uncaught_exception_ends_the_program_as_usual(action, status, last_line):
    result = run_python(f"""
        import signal, sys
        signal.signal(signal.SIGINT, signal.default_int_handler)
        Pedalboard([LateGain(on_block=lambda _: {action})])(noise(9000), RATE)
        print("went on")
    """)
    assert (result.returncode, result.stdout, result.stderr.splitlines()[-1:]) == (status, "", last_line)


def test_with_no_python_caller_the_exception_is_printed():
    result = run_python("""
        import atexit
        atexit.register(LateGain(on_block=lambda _: 1 / 0), noise(100), RATE, reset=False)
    """)
    assert "ZeroDivisionError" in result.stderr
