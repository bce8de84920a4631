import shutil

import numpy as np
import pytest
import soundfile

from benchmarks.ardour_rig import ENGINE_RUNNING, LUA, NO_ENGINE, Ardour
from streamsep.hosts.plugin.installation import install
from tests.hosts.engine_reference import engine_stems

pytestmark = [
    pytest.mark.real_host,
    pytest.mark.skipif(not shutil.which(LUA), reason="needs Ardour 7 (Debian's ardour)"),
]
SETTINGS = 'set("strength", 3) set("vocal level", 25) sleep(0.2)'


@pytest.fixture
def ardour(bundle, tmp_path):
    install(tmp_path / ".vst3")
    ardour = Ardour(tmp_path)
    ardour.scan()
    return ardour


def bounced(ardour):
    left_first = sorted(ardour.project.rglob("bounced*.wav"))
    return np.array([soundfile.read(path, dtype="float32")[0] for path in left_first])


@pytest.mark.parametrize("channels", [2, 1])
def test_a_saved_project_exports_and_bounces_what_the_engine_gives(ardour, music, channels):
    audio = music[:channels]
    ardour.create_project(audio, SETTINGS)
    reports = ardour.open_project(f"""
        report("strength", get("strength"))
        report("latency", plugin():signal_latency())
        export({audio.shape[1]})
        report("engine", get("engine"))
        track():bounce_range(0, {audio.shape[1]}, ARDOUR.InterThreadInfo(), plugin(), true, "bounced", false)
        Session:save_state("", false, false, false, false, false)
    """)
    assert reports == {"strength": pytest.approx(3), "latency": 9482, "engine": ENGINE_RUNNING}
    vocals, accompaniment = engine_stems(audio, strength=3)
    expected = accompaniment + vocals / 4
    np.testing.assert_allclose(bounced(ardour), expected, atol=1e-4)
    pan_gain = 1 if channels == 2 else 10 ** (-3 / 20)
    np.testing.assert_allclose(
        ardour.exported(), np.broadcast_to(pan_gain * expected, music.shape), atol=1e-4
    )


def test_automation_is_saved_and_lands_on_its_beat(ardour, music):
    automate = """
        local points = ARDOUR.LuaAPI.plugin_automation(plugin(), index_of("vocal level"))
        for _, point in ipairs({{0, 0}, {20000, 0}, {20001, 100}, {50000, 100}}) do
            points:add(Temporal.timepos_t(point[1]), point[2], false, false)
        end
        local parameter = Evoral.Parameter(ARDOUR.AutomationType.PluginAutomation, 0, index_of("vocal level"))
        local control = plugin():to_automatable():automation_control(parameter, false)
        control:set_automation_state(ARDOUR.AutoState.Play)
    """
    ardour.create_project(music, automate)
    ardour.open_project(f"export({music.shape[1]})")
    np.testing.assert_allclose(ardour.exported()[:, :20000], engine_stems(music)[1][:, :20000], atol=1e-4)
    np.testing.assert_allclose(ardour.exported()[:, 21000:], music[:, 21000:], atol=1e-4)


def test_ardour_shows_the_engine_while_it_plays_and_when_its_python_has_gone(ardour, music, tmp_path):
    wait_for = 'while get("engine") ~= {} do sleep(0.05) end'.format
    ardour.create_project(music, wait_for(ENGINE_RUNNING))
    record = tmp_path / ".vst3/streamsep.vst3/Contents/Resources/engine.txt"
    record.write_text(record.read_text().replace("python=", "python=/gone"))
    assert ardour.open_project(f'{wait_for(NO_ENGINE)} report("engine", get("engine"))') == {
        "engine": NO_ENGINE
    }
