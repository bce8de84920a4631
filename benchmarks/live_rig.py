"""A studio with no hardware, for the benchmark and the tests: a JACK dummy server and a terminal."""

import fcntl
import itertools
import multiprocessing
import os
import pty
import struct
import subprocess
import tempfile
import termios
import threading
import time
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pyte

SAMPLE_RATE = 44100
PERIOD = 512
PATIENCE_S = 120


def wait_until(condition, what):
    deadline = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"gave up waiting for {what}")
        time.sleep(0.05)
    return result


def _claim_server_name():
    """Names are reused, since a killed server keeps one of JACK's eight places until its name returns."""
    for number in range(8):
        name = f"streamsep-rig-{os.getuid()}-{number}"
        claim = (Path(tempfile.gettempdir()) / f"{name}.lock").open("w")
        try:
            fcntl.flock(claim, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            claim.close()
        else:
            return name, claim
    raise RuntimeError("eight JACK servers are running already")


def environment_without_servers(folder):
    """PortAudio tries every sound server that it can find, so each is looked for in `folder` alone.

    The cache goes there too, so that no song has been prepared before.
    """
    return os.environ | {
        "STREAMSEP_CACHE_DIR": f"{folder}/cache",
        "JACK_DEFAULT_SERVER": f"none-{Path(folder).name}",
        "JACK_NO_AUDIO_RESERVATION": "1",
        "JACK_NO_START_SERVER": "1",
        "PULSE_SERVER": f"unix:{folder}/pulse/native",
        "PIPEWIRE_RUNTIME_DIR": str(folder),
        "PIPEWIRE_REMOTE": "pipewire-0",
        "XDG_RUNTIME_DIR": str(folder),
    }


class JackServer:
    """A private server, in real time if that is allowed. Programs started with `environment` see its devices.

    A `patient` server waits for slow clients, so that a busy machine loses no samples.
    """

    def __init__(self, patient=False):
        self.name, self._claim = _claim_server_name()
        self._folder = tempfile.TemporaryDirectory()
        self.environment = environment_without_servers(self._folder.name) | {"JACK_DEFAULT_SERVER": self.name}
        self._waiting = ["--sync", "--timeout", "300"] if patient else []
        self.log = Path(self._folder.name) / "jackd.log"
        self.start()

    def start(self):
        driver = ["-d", "dummy", "-r", str(SAMPLE_RATE), "-p", str(PERIOD)]
        # Left behind by a killed run, it would hold a name that the next run takes for free.
        ending_with_us = ["setpriv", "--pdeathsig", "TERM"]
        command = [*ending_with_us, "jackd", "-n", self.name, "-R", *self._waiting, *driver]
        with self.log.open("w") as log:
            logged = {"env": self.environment, "stdout": log, "stderr": log}
            # It inherits Python's indifference to SIGPIPE, which a killed client would otherwise end it with.
            self._process = subprocess.Popen(command, restore_signals=False, **logged)
            if subprocess.run(["jack_wait", "--wait", "--timeout", "30"], **logged).returncode:
                self.stop()
                raise RuntimeError("jackd did not start")

    def stop(self):
        self._process.terminate()
        self._process.wait()

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.stop()
        self._claim.close()
        self._folder.cleanup()


class JackDevice:
    """Appears as a sound device called `name`. It plays what `play` is given, and can keep what it hears."""

    def __init__(self, server, name, plays=0, hears=0):
        import jack

        self._client = jack.Client(name, servername=server.name, no_start_server=True)
        self._outputs = [self._client.outports.register(f"out_{n}") for n in range(plays)]
        self._inputs = [self._client.inports.register(f"in_{n}") for n in range(hears)]
        self._to_play, self._heard = iter(()), []
        self._client.set_process_callback(self._process)
        self._client.activate()

    def play(self, audio, loop=False):
        """Start playing (channels, samples), and forget what was heard before."""
        padded = np.pad(audio, ((0, 0), (0, -audio.shape[1] % PERIOD))).astype(np.float32)
        blocks = np.split(padded, padded.shape[1] // PERIOD, axis=1)
        self._to_play = itertools.cycle(blocks) if loop else iter(blocks)
        self.forget()

    def listen_to(self, port, channel):
        self._client.connect(port, self._inputs[channel])

    def forget(self):
        self._heard = []

    @property
    def heard_s(self):
        return len(self._heard) * PERIOD / SAMPLE_RATE

    def heard(self):
        return np.concatenate(list(self._heard), axis=1)

    def latest(self, seconds):
        silence = np.zeros((len(self._inputs), PERIOD), np.float32)
        return np.concatenate(self._heard[-round(seconds * SAMPLE_RATE / PERIOD) :] or [silence], axis=1)

    def _process(self, frames):
        block = next(self._to_play, None)
        for channel, port in enumerate(self._outputs):
            port.get_array()[:] = 0 if block is None else block[channel]
        if self._inputs:
            self._heard.append(np.array([port.get_array() for port in self._inputs]))

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self._client.close()


class Source:
    """A JackDevice that plays `audio`, in a process where no other thread can keep Python's lock from it.

    With `joins_in`, it is also a pair of speakers, and its audio keeps time from the first sound in them.
    """

    def __init__(self, server, name, audio, loop=False, joins_in=False):
        context = multiprocessing.get_context("spawn")
        self._connection, theirs = context.Pipe()
        self._process = context.Process(
            target=_serve, args=(theirs, server.name, name, audio, loop, joins_in), daemon=True
        )
        self._process.start()
        theirs.close()
        self._connection.recv()

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self._connection.send("stop")
        self._process.join()


def _serve(connection, server_name, name, audio, loop, joins_in):
    with JackDevice(SimpleNamespace(name=server_name), name, len(audio), hears=2 * joins_in) as device:
        if not joins_in:
            device.play(audio, loop)
        connection.send("ready")
        if joins_in:
            wait_until(lambda: device.latest(0.1).any(), "the first sound")
            missed_samples = len(np.trim_zeros(device.latest(1)[0], "f"))
            device.play(audio[:, missed_samples:], loop)
        connection.recv()


class Terminal:
    """Runs a command on a pseudo-terminal, and keeps what it shows in `screen`, a pyte.Screen."""

    def __init__(self, command, environment, columns=80, rows=24):
        self.screen = pyte.Screen(columns, rows)
        self._decoder = pyte.ByteStream(self.screen)
        self.output, self._decoded_bytes = bytearray(), 0
        self._ours, theirs = pty.openpty()
        fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", rows, columns, 0, 0))
        unwanted = ("COLUMNS", "LINES", "NO_COLOR")
        environment = {name: value for name, value in environment.items() if name not in unwanted}
        environment |= {"TERM": "xterm-256color", "COLORTERM": "truecolor", "PYTHONUTF8": "1"}
        self.process = subprocess.Popen(
            command, env=environment, stdin=theirs, stdout=theirs, stderr=theirs, start_new_session=True
        )
        os.close(theirs)
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def press(self, keys):
        os.write(self._ours, keys.encode())

    def text(self):
        news = bytes(self.output[self._decoded_bytes :])
        self._decoded_bytes += len(news)
        self._decoder.feed(news)
        return "\n".join(self.screen.display)

    def wait_for(self, wanted):
        wait_until(lambda: wanted in self.text() or self.process.poll() is not None, repr(wanted))
        assert wanted in self.text(), f"{wanted!r} is not in:\n{self.text()}"

    def wait_for_exit(self):
        """Wait until every process that holds the terminal has gone. Returns the exit status."""
        self._reader.join(PATIENCE_S)
        assert not self._reader.is_alive(), "something still holds the terminal"
        return self.process.wait(PATIENCE_S)

    def _read(self):
        try:
            while data := os.read(self._ours, 65536):
                self.output += data
        except OSError:  # how Linux says that the other end is closed
            pass

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.process.terminate()
        self.wait_for_exit()
        os.close(self._ours)
