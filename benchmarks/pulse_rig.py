"""Private PulseAudio and PipeWire servers, each with two null sinks in place of sound cards."""

import subprocess
import tempfile
import threading
from pathlib import Path

import numpy as np

from benchmarks.live_rig import PATIENCE_S, environment_without_servers, wait_until

RATE = 8000  # of the players and recorders
PROGRAMS = {
    "PulseAudio": ("pulseaudio",),
    "PipeWire": ("dbus-daemon", "pipewire", "wireplumber", "pipewire-pulse"),
}
_RAW = ("--raw", "--format=float32le", "--channels=2", f"--rate={RATE}", "--latency-msec=100")


class PulseServer:
    """Programs started with `environment` see it, and no other."""

    def __init__(self, kind):
        self._kind, self._processes = kind, []
        self._temporary = tempfile.TemporaryDirectory()  # pytest's folders are too long for a socket's name
        self._folder = folder = Path(self._temporary.name)
        homes = ("HOME", "XDG_CONFIG_HOME", "XDG_STATE_HOME", "PULSE_STATE_PATH")
        self.environment = environment_without_servers(folder)
        self._own_environment = self.environment | dict.fromkeys(homes, str(folder))
        self._own_environment |= {
            "PULSE_RUNTIME_PATH": str(folder / "pulse"),
            "DBUS_SESSION_BUS_ADDRESS": f"unix:path={folder}/bus",
            "DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={folder}/no-bus",
        }

    def start(self):
        if self._kind == "PulseAudio":
            modules = ("module-native-protocol-unix auth-anonymous=1", "module-stream-restore")
            self._run("pulseaudio", "-n", "--exit-idle-time=-1", *(f"--load={module}" for module in modules))
        else:
            self._start_pipewire()
        wait_until(lambda: self._pactl("info").returncode == 0, self._kind)
        self.plug_in("speakers")
        self.plug_in("headphones")

    def _start_pipewire(self):
        scripts = self._folder / "wireplumber"
        for name in ("main.lua.d", "bluetooth.lua.d"):
            (scripts / name).mkdir(parents=True, exist_ok=True)
        # WirePlumber 0.4 would otherwise take the machine's real cards.
        (scripts / "main.lua.d/89-no-cards.lua").write_text(
            "".join(f"{kind}_monitor.enable = function() end\n" for kind in ("alsa", "v4l2", "libcamera"))
        )
        (scripts / "bluetooth.lua.d/90-enable-all.lua").write_text("")
        self._run("dbus-daemon", "--session", f"--address=unix:path={self._folder}/bus")
        self._run("pipewire")
        wait_until(lambda: all((self._folder / name).exists() for name in ("bus", "pipewire-0")), "PipeWire")
        self._run("wireplumber")
        self._run("pipewire-pulse")

    def stop(self):
        while self._processes:
            process = self._processes.pop()
            process.terminate()
            process.wait(PATIENCE_S)

    def plug_in(self, name):
        quick = ("norewinds=1",) if self._kind == "PulseAudio" else ()
        self.pactl("load-module", "module-null-sink", f"sink_name={name}", "rate=48000", *quick)
        wait_until(lambda: name in self.sinks().values(), name)

    def unplug(self, name):
        (module,) = (row[0] for row in self._rows("modules") if f"sink_name={name} " in " ".join(row))
        self.pactl("unload-module", module)

    def pactl(self, *arguments):
        return self._pactl(*arguments, check=True).stdout.strip()

    def default_sink(self):
        return self.pactl("get-default-sink")

    def sinks(self):
        return {row[0]: row[1] for row in self._rows("sinks")}

    def playing_on(self):
        """The sink of each stream, oldest first."""
        sinks = self.sinks()
        return [sinks.get(row[1]) for row in sorted(self._rows("sink-inputs"), key=lambda row: int(row[0]))]

    def play_level(self, level, *options):
        """Play a constant, which shows by its sign and size which way it came."""
        (self._folder / f"{level}.raw").write_bytes(
            np.full(2 * PATIENCE_S * RATE, level, np.float32).tobytes()
        )
        streams = len(self.playing_on())
        self._run("pacat", *_RAW, f"--client-name=player {level}", *options, self._folder / f"{level}.raw")
        wait_until(lambda: len(list(filter(None, self.playing_on()))) > streams, "the player")

    def wait_for_level(self, sink, level):
        recorder = self._run("parec", *_RAW, f"--device={sink}.monitor", stdout=subprocess.PIPE)
        deadline = threading.Timer(PATIENCE_S, recorder.terminate)
        deadline.start()
        with recorder:
            while data := recorder.stdout.read(4096):
                if np.allclose(np.frombuffer(data, np.float32), level, atol=0.01):
                    break
            recorder.terminate()
        deadline.cancel()
        assert data, f"{sink} never played {level}"

    def _choose_speakers(self):
        return (
            self._pactl("set-default-sink", "speakers").returncode == 0 and self.default_sink() == "speakers"
        )

    def _rows(self, kind):
        return [line.split("\t") for line in self.pactl("list", "short", kind).splitlines()]

    def _pactl(self, *arguments, check=False):
        command = ["pactl", *arguments]
        return subprocess.run(
            command,
            env=self._own_environment,
            capture_output=True,
            text=True,
            check=check,
            timeout=PATIENCE_S,
        )

    def _run(self, *command, stdout=subprocess.DEVNULL):
        process = subprocess.Popen(
            command, env=self._own_environment, stdout=stdout, stderr=subprocess.DEVNULL
        )
        self._processes.append(process)
        return process

    def __enter__(self):
        try:
            self.start()
            wait_until(self._choose_speakers, "the default sink")
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *exception):
        self.stop()
        self._temporary.cleanup()
