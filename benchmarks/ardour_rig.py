"""Ardour with no window, for the plugin's benchmark and tests. It has a home folder of its own."""

import json
import os
import subprocess
import xml.etree.ElementTree as ElementTree
from pathlib import Path

import soundfile

from benchmarks.live_rig import PATIENCE_S, SAMPLE_RATE

LUA = "ardour7-lua"
ENGINE_RUNNING, NO_ENGINE = 2, 4  # values of the plugin's `engine`
_PROGRAMS = Path("/usr/lib/ardour7")
_TRACK = "song"
_PRESET = "5d0c1a52-7e64-4b1f-9a30-6c2f8e41b7d3"
# No preset of Ardour's own uses its format for 32-bit float WAV.
_PRESET_XML = f"""<ExportPreset id="{_PRESET}" name="float">
    <ExportFormat id="20b4ab09-6452-4cb3-bd66-b921cdbd2942"/>
    <ExportFilename><Field name="session" enabled="0"/><Field name="timespan" enabled="1"/></ExportFilename>
</ExportPreset>"""

_HELPERS = f"""
function track() return Session:route_by_name("{_TRACK}"):to_track() end
function plugin() return track():nth_plugin(0) end
function index_of(name)
    local inner = plugin():to_insert():plugin(0)
    for index = 0, inner:parameter_count() - 1 do
        if inner:parameter_label(index) == name then return index end
    end
    error("no parameter is called " .. name)
end
function set(name, value) assert(ARDOUR.LuaAPI.set_processor_param(plugin(), index_of(name), value)) end
function get(name) return (ARDOUR.LuaAPI.get_processor_param(plugin(), index_of(name))) end
function report(name, value) print(string.format('report {{"%s": %s}}', name, value)) io.stdout:flush() end
function export(samples)
    local job = Session:simple_export()
    job:set_name("export")
    job:set_range(0, samples)
    assert(job:set_preset("{_PRESET}"))
    assert(job:run_export())
end
"""


class Ardour:
    """Finds the plugin that is installed in `home`/.vst3."""

    def __init__(self, home, environment=os.environ):
        self._home, self.project = home, home / "project"
        kept = {name: value for name, value in environment.items() if not name.startswith("XDG_C")}
        # With its vector routines, Ardour 7.3 can corrupt its own heap in an export.
        self._environment = kept | {"HOME": str(home), "ARDOUR_FPU_FLAGS": "0"}
        presets = home / ".config" / "ardour7" / "export"
        presets.mkdir(parents=True, exist_ok=True)
        (presets / "float.preset").write_text(_PRESET_XML)

    def scan(self):
        subprocess.run(
            [_PROGRAMS / "ardour-vst3-scanner", self._home / ".vst3" / "streamsep.vst3"],
            env=self._environment | {"LD_LIBRARY_PATH": str(_PROGRAMS)},
            capture_output=True,
            check=True,
        )

    def create_project(self, audio, lua=""):
        """Save a project that has `audio` on one track, with the plugin, and `lua` done to it."""
        channels = len(audio)
        self._run(f"""
            assert(create_session({json.dumps(str(self.project))}, "project", {SAMPLE_RATE}))
            Session:new_audio_track({channels}, {channels}, nil, 1, "{_TRACK}",
                                    ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal, true)
            track():set_strict_io(true) -- as Ardour's window does for a new track
            local added = ARDOUR.LuaAPI.new_plugin(Session, "streamsep", ARDOUR.PluginType.VST3, "")
            assert(not added:isnil(), "Ardour does not list the plugin")
            assert(track():add_processor_by_index(added, 0, nil, true) == 0)
            -- Ardour connects a new track on another thread, and may not have finished.
            for channel = 0, 1 do
                local port = track():output():audio(channel)
                port:connect(Session:master_out():input():audio(channel):name())
                assert(port:connected())
            end
            {lua}
            Session:save_state("", false, false, false, false, false)
        """)
        self._add_region(audio)

    def open_project(self, lua, backend="None (Dummy)", **waiting):
        """Run `lua` on the saved project, in a new process. Returns what it gave to `report`."""
        return self._run(
            f"""
            assert(AudioEngine:set_backend("{backend}", "streamsep-rig", ""))
            assert(load_session({json.dumps(str(self.project))}, "project"))
            {lua}
            """,
            **waiting,
        )

    def exported(self):
        return soundfile.read(self.project / "export" / "export.wav", dtype="float32")[0].T

    def _run(self, lua, timeout_s=PATIENCE_S):
        script = self._home / "script.lua"
        script.write_text(f"{_HELPERS}\n{lua}\nclose_session()\nreport('finished', 1)\n")
        result = subprocess.run(
            [LUA, script], env=self._environment, capture_output=True, text=True, timeout=timeout_s
        )
        reports = {}
        for line in result.stdout.splitlines():
            if line.startswith("report "):
                reports |= json.loads(line.removeprefix("report "))
        if not reports.pop("finished", False):
            raise RuntimeError(f"Ardour failed:\n{result.stdout}{result.stderr}")
        return reports

    def _add_region(self, audio):
        """Without its window Ardour cannot import a file, so this is written into the project."""
        path = self.project / "project.ardour"
        project = ElementTree.parse(path)
        sources = {}
        for channel, samples in enumerate(audio):
            name, number = f"song-{channel}.wav", str(900_000 + channel)
            soundfile.write(
                self.project / "interchange/project/audiofiles" / name, samples, SAMPLE_RATE, "FLOAT"
            )
            source = {"name": name, "type": "audio", "flags": "", "id": number, "channel": "0", "origin": ""}
            ElementTree.SubElement(project.find("Sources"), "Source", source)
            sources |= {f"source-{channel}": number, f"master-source-{channel}": number}
        region = {"name": "song", "id": "900100", "type": "audio", "channels": str(len(audio)), "start": "0"}
        region |= {
            "position": "0",
            "length": str(audio.shape[1]),
            "fade-in-active": "0",
            "fade-out-active": "0",
        }
        ElementTree.SubElement(project.find("Playlists/Playlist"), "Region", region | sources)
        project.write(path)
