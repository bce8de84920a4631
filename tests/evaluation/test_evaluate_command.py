import json

import numpy as np
import pytest
import soundfile
from click.testing import CliRunner

from streamsep.cli.main import main
from tests.papers.paper_signals import RATE, chord, drums, sung_track, voice

VOICE, BAND = voice(1.5), 0.5 * chord(1.5) + 0.1 * drums(1.5)


def write(folder, rate=RATE, **stems):
    folder.mkdir(parents=True, exist_ok=True)
    for name, audio in stems.items():
        soundfile.write(folder / f"{name}.wav", audio, rate, "FLOAT")
    return folder


def evaluate(*arguments):
    return CliRunner().invoke(main, ["evaluate", *map(str, arguments)], catch_exceptions=False)


def means(*arguments):
    methods = json.loads(evaluate(*arguments, "--json").stdout)["methods"]
    return {name: scores["mean"] for name, scores in methods.items()}


@pytest.fixture
def true(tmp_path):
    return write(tmp_path / "true" / "a", vocals=VOICE, accompaniment=BAND)


def test_a_table_of_songs_and_their_mean(true, tmp_path):
    write(true.parent / "more" / "b", vocals=VOICE, mixture=VOICE + BAND)
    write(tmp_path / "made" / "a", vocals=0.9 * VOICE)
    write(tmp_path / "made" / "more" / "b", vocals=0.99 * VOICE)
    rows = [
        line.split() for line in evaluate(true.parent, "--estimates", tmp_path / "made").stdout.splitlines()
    ]
    assert [row[1:3] for row in rows] == [
        ["song", "plain"],
        ["a", "20.00"],
        ["more/b", "40.00"],
        ["mean", "30.00"],
    ]


def test_one_file_against_the_stems_of_a_band(tmp_path):
    song = write(tmp_path / "song", vocals=VOICE, bass=BAND / 2, drums=BAND / 4, other=BAND / 4)
    scores = means(song, "--estimates", write(tmp_path, mix=VOICE + BAND) / "mix.wav")["estimates"]
    assert scores["nsdr_db"] == pytest.approx(0, abs=0.01)
    assert scores["var_db"] == pytest.approx(20 * np.log10(VOICE.std() / BAND.std()), abs=0.01)


def test_undefined_scores_are_null(true, tmp_path):
    scores = means(true, "--estimates", write(tmp_path / "made", vocals=0 * VOICE))["estimates"]
    assert (scores["var_db"], scores["sdr_db"]) == (0, None)
    assert scores["pitch_error_hz"] == pytest.approx(274, abs=20)


def test_methods_run_with_settings_labels_and_a_chosen_balance(true):
    np.savetxt(
        true / "pitch.csv", np.transpose(sung_track(1.5)), "%.3f", ",", header="time_s,f0_hz", comments=""
    )
    labelled = means(
        true, "--method", "binary-mask", "--method", "sinusoidal", "--pitch-labels", "--voice-db", 30
    )
    assert min(labelled["binary-mask"]["var_db"], labelled["sinusoidal"]["var_db"]) > 10
    one_partial = means(
        true, "--method", "sinusoidal", "--pitch-labels", "--voice-db", 30, "--set", "partials=1"
    )
    # The first of eight partials that fall off as 1/n holds 65% of the energy.
    assert one_partial["sinusoidal"]["var_db"] == pytest.approx(4.6, abs=0.3)


@pytest.mark.parametrize(
    ("stems", "message"),
    [
        ({"vocals": VOICE[:RATE]}, "lasts 1.00 s"),
        ({"vocals": VOICE, "rate": 8000}, "at 8000 Hz"),
        ({"vocals": np.column_stack([VOICE, VOICE])}, "2 channel"),
        ({"singer": VOICE}, "no audio file named vocals"),
    ],
)
def test_an_estimate_that_does_not_fit_is_explained(true, tmp_path, stems, message):
    result = evaluate(true, "--estimates", write(tmp_path / "made", **stems))
    assert (result.exit_code, result.stdout) == (1, "")
    assert message in result.stderr


def test_strength_reaches_the_method(true):
    plain, strong = (means(true, "--method", "online-nmf", "--strength", n)["online-nmf"] for n in (1, 5))
    assert strong["accompaniment_sir_db"] > plain["accompaniment_sir_db"] + 1


def test_a_songs_name_stays_text(tmp_path):
    song = write(tmp_path / "red\x1b[31m", vocals=VOICE, accompaniment=BAND)
    table = evaluate(song, "--estimates", song).stdout
    assert "red" in table
    assert "[31m" in table
    assert "\x1b" not in table


def test_a_bad_song_does_not_stop_the_others(true):
    (write(true.parent / "0", accompaniment=BAND) / "vocals.wav").write_text("not audio")
    result = evaluate(true.parent, "--method", "binary-mask", "--json")
    report = json.loads(result.stdout)
    assert result.exit_code == 1
    assert list(report["methods"]["binary-mask"]["songs"]) == ["a"]
    assert report["failures"] == result.stderr.splitlines()


@pytest.mark.parametrize(
    "options",
    [
        ["--method", "multistage-nmf", "--pitch-labels"],
        ["--method", "pitch-nmf", "--set", "colour=red"],
        ["--estimates", "made", "--voice-db", "0"],
        ["--estimates", "made", "--set", "partials=3"],
        ["--voice-db", "nan"],
        ["--strength", "0"],
        ["--estimates", "made", "--strength", "2"],
    ],
)
def test_wrong_usage(true, options):
    assert evaluate(true, *options).exit_code == 2


def test_a_folder_without_songs(tmp_path):
    assert "holds no song" in evaluate(tmp_path).stderr
