import numpy as np
import pytest
import soundfile
from click.testing import CliRunner

from streamsep import StreamsepError
from streamsep.cli.main import main
from streamsep.files.pitch_csv import read_pitch_csv
from streamsep.offline import voice_pitch


def run_pitch(*arguments):
    return CliRunner().invoke(main, ["pitch", *map(str, arguments)])


@pytest.mark.parametrize("method", ["auto", "online-nmf"])
def test_writes_the_track_of_a_song(song, tmp_path, method):
    soundfile.write(tmp_path / "mix.wav", song.mix.T, song.sample_rate, "FLOAT")
    assert run_pitch(tmp_path / "mix.wav", "-o", tmp_path / "f0.csv", "--method", method).exit_code == 0
    track = voice_pitch.track_voice_pitch([song.mix], song.sample_rate, 2, method)
    assert track.f0_hz.any()
    np.testing.assert_allclose(read_pitch_csv(tmp_path / "f0.csv"), track[:2], atol=0.01)


def test_silence_is_unsung_from_start_to_end(tmp_path):
    soundfile.write(tmp_path / "silence.wav", np.zeros(16000), 8000)
    assert run_pitch(tmp_path / "silence.wav", "-o", tmp_path / "f0.csv").exit_code == 0
    assert (tmp_path / "f0.csv").read_text().startswith("time_s,f0_hz\n0.0000,0.00\n")
    times_s, f0_hz = read_pitch_csv(tmp_path / "f0.csv")
    assert times_s[-1] == pytest.approx(2, abs=0.025)
    assert not f0_hz.any()


def test_never_overwrites_its_input(tmp_path):
    soundfile.write(tmp_path / "a.wav", np.zeros(800), 8000)
    result = run_pitch(tmp_path / "a.wav", "-o", tmp_path / "a.wav")
    assert result.exit_code == 1
    assert soundfile.info(tmp_path / "a.wav").frames == 800


def test_decoding_in_stretches_equals_decoding_whole(song, monkeypatch):
    blocks = [song.mix[:1, ::4]] * 7
    in_stretches = voice_pitch.track_voice_pitch(blocks, 11025, 1, "online-nmf")
    monkeypatch.setattr(voice_pitch, "_SETTLING_FRAMES", 10**6)
    whole = voice_pitch.track_voice_pitch(blocks, 11025, 1, "online-nmf")
    assert whole.f0_hz.any()
    np.testing.assert_array_equal(in_stretches.f0_hz, whole.f0_hz)


@pytest.mark.parametrize(
    "data",
    [
        b"time_s,f0_hz\n0.5,0\n1.0,220.5\n",
        b"\xef\xbb\xbftime_s;f0_hz\r\n0,5;0\r\n1,0;220,5\r\n\r\n",
        "0.5\t-110\n1.0\t220.5\n".encode("utf-16"),
        b'f0_hz,time_s\n,0.5\n"220.5","1.0"\n',
        b"A title\nf0,time\n0,0.5\n220.5,1\n",
        b"Time_s   F0_Hz\n0.5   --undefined--\n1.0   220.5\n",
        b"time frequency\n0.5  nan\n1.0  220.5\n",
    ],
)
def test_reads_tracks_as_other_programs_save_them(tmp_path, data):
    (tmp_path / "f0.csv").write_bytes(data)
    np.testing.assert_array_equal(read_pitch_csv(tmp_path / "f0.csv"), [[0.5, 1.0], [0, 220.5]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no pitch track"),
        ("0,\n1,\n", "no pitch track"),
        ("time_ms,f0\n0,1\n", "in seconds"),
        ("time_s,f0_hz\nn/a,1\n1,1\n", "line 2"),
        ("0,1\n1,x\n", "line 2"),
        ("1,100\n0,100\n", "does not follow"),
    ],
)
def test_a_bad_track_is_explained(tmp_path, text, message):
    (tmp_path / "f0.csv").write_text(text)
    with pytest.raises(StreamsepError, match=f"f0.csv: .*{message}"):
        read_pitch_csv(tmp_path / "f0.csv")
