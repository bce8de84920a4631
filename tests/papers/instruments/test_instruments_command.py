import numpy as np
import pytest
import soundfile
from click.testing import CliRunner

from streamsep.cli.main import main
from streamsep.files.reading import read_audio
from streamsep.files.tags import Tags, read_tags
from streamsep.files.writing import write_audio


@pytest.fixture
def run(duet_file, monkeypatch):
    monkeypatch.chdir(duet_file.parent)

    def invoke(arguments, typed=None):
        command = ["instruments", "duet.wav", "--set", "excerpt_s=1.3", *arguments.split()]
        return CliRunner().invoke(main, command, input=typed, catch_exceptions=False)

    return invoke


@pytest.fixture
def speakers(studio):
    """Simulated devices, which keep what was played."""
    studio.plugged_in, studio.played = [("Speakers", 0, 2, 48000, "Simulated")], []
    studio.play = lambda frames, rate, **_: studio.played.append((frames, rate))
    return studio


def stems_in(folder):
    return [
        read_audio(f"{folder}/duet/{name}.wav")[0][0] for name in ("instrument-1", "instrument-2", "residual")
    ]


def test_count_writes_stems_that_sum_to_the_song_and_can_be_reused(run, duet):
    result = run("--count 2 -o first --save pair.json")
    assert (result.exit_code, result.stdout) == (0, "")
    assert duet.worst_sdr_db(stems_in("first")[:2]) > 15
    np.testing.assert_allclose(sum(stems_in("first")), duet.mix, atol=1e-5)
    assert run("--load pair.json -o second").exit_code == 0
    assert duet.worst_sdr_db(stems_in("second")[:2]) > 15


def test_stems_have_the_bit_depth_asked_for_and_the_tags_of_the_song(run):
    write_audio("duet.wav", *read_audio("duet.wav"), tags=Tags({"title": "Duet"}))
    assert run("--count 1 --format flac --bit-depth 16").exit_code == 0
    assert soundfile.info("stems/duet/residual.flac").subtype == "PCM_16"
    assert read_tags("stems/duet/instrument-1.flac").text["title"] == "Duet"


def test_the_dialogue_plays_asks_and_can_be_repeated_with_flags(run, duet, speakers):
    result = run("-o asked", typed="many\nr\n2\n2\ns\n")
    assert (result.exit_code, result.stdout) == (0, "")
    assert "Type a number" in result.stderr
    assert [(frames.shape, rate) for frames, rate in speakers.played] == [((62400, 2), 48000)] * 4
    np.testing.assert_array_equal(speakers.played[0][0], speakers.played[1][0])
    assert duet.worst_sdr_db(stems_in("asked")[:2]) > 12

    flags = result.stderr.partition("without questions: ")[2].splitlines()[0]
    for folder, answers in [("timed", flags), ("counted", "--answer 2 --answer 2")]:
        assert run(f"-o {folder} {answers}").exit_code == 0
        np.testing.assert_array_equal(stems_in(folder), stems_in("asked"))
    assert len(speakers.played) == 4


def test_a_dialogue_with_no_answers_writes_nothing(run, speakers, tmp_path):
    result = run("", typed="")
    assert result.exit_code == 1
    assert "no excerpt was answered" in result.stderr
    assert not (tmp_path / "stems").exists()


def test_no_sound_device_is_one_line(run, speakers):
    speakers.query_devices = list
    result = run("")
    assert result.exit_code == 1
    (line,) = result.stderr.splitlines()
    assert "no output device" in line
    assert "--count" in line


def test_results_and_inputs_are_not_overwritten(run):
    assert run("--count 2").exit_code == 0
    assert "already exists" in run("--count 1").stderr
    assert "instrument-2.wav: is from an earlier run" in run("--count 1 --overwrite").stderr
    assert "is an input" in run("--count 1 --overwrite --save duet.wav").stderr


@pytest.mark.parametrize(
    "arguments",
    ["--count 0", "--count 2 --load a", "--answer two", "--answer 9=1", "--answer 1 " * 4, "--set seed=x"],
)
def test_wrong_usage(run, arguments):
    assert run(arguments).exit_code == 2


def test_settings_are_listed(run):
    assert "harmonics=12\n" in run("--list-settings --set harmonics=12").stdout
