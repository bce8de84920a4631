import io
import shlex
import shutil
import subprocess
import threading

import numpy as np
import pytest
from click.testing import CliRunner

import streamsep
from streamsep.cli.main import main
from streamsep.files.reading import read_audio
from streamsep.files.wav_reading import read_header
from streamsep.jobs.piping import separate_pipe
from tests.files.media_files import PROGRAM, RATE, load, music, save, snr_db

MUSIC = music(1)


class Trickle(io.BytesIO):
    """Delivers pieces that end in the middle of a sample."""

    def read1(self, size):
        return super().read1(min(size, 1001))


class Unseekable(io.BytesIO):
    def seekable(self):
        return False


@pytest.mark.parametrize(("channels", "stem"), [(1, "vocals"), (2, "accompaniment"), (6, "accompaniment")])
def test_the_output_is_the_aligned_stem_under_an_exact_header(tmp_path, channels, stem):
    path = save(tmp_path / "song.wav", music(0.4, channels), subtype="PCM_24", endian="BIG")
    sink = Unseekable()
    separate_pipe(Trickle(path.read_bytes() + b"LIST\0\0\0\4INFO"), sink, "auto", stem)
    expected = getattr(streamsep.separate(load(path), RATE, "hybrid"), stem)
    np.testing.assert_allclose(load(io.BytesIO(sink.getvalue())), expected, atol=1e-4)
    assert read_header(io.BytesIO(sink.getvalue()), "").data_bytes == expected.nbytes


@pytest.mark.parametrize(
    ("keep", "cause"), [(0, "is empty or not WAV"), (30, "header is cut off"), (90_000, "is cut off after")]
)
def test_bad_input_gets_one_line(tmp_path, keep, cause):
    result = CliRunner().invoke(main, ["pipe"], input=save(tmp_path / "song.wav", MUSIC).read_bytes()[:keep])
    (line,) = result.stderr.splitlines()
    assert result.exit_code == 1
    assert line.startswith("Error: standard input: ")
    assert cause in line


def test_output_comes_as_input_arrives_and_a_closed_pipe_ends_it_quietly(tmp_path):
    data = save(tmp_path / "song.wav", music(2, 1, 8000), 8000, "PCM_16").read_bytes()
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen([*PROGRAM, "pipe"], **pipes) as process:
        watchdog = threading.Timer(120, process.kill)
        watchdog.start()
        process.stdin.write(data[: 44 + 2 * 800])  # 100 ms, of which the latency holds back at most 50
        process.stdin.flush()
        read_header(process.stdout, "")
        assert len(process.stdout.read(4 * 400)) == 4 * 400
        process.stdout.close()
        process.stdin.write(data[44 + 2 * 800 : 9000])
        process.stdin.flush()
        assert process.stderr.read() == b""
        watchdog.cancel()
    assert process.returncode == 0


@pytest.mark.skipif(not shutil.which("ffmpeg"), reason="needs the ffmpeg program")
def test_between_two_ffmpeg_commands(tmp_path):
    save(tmp_path / "song.flac", MUSIC, subtype="PCM_16", format="FLAC")
    line = f"ffmpeg -i song.flac -f wav - | {shlex.join(PROGRAM)} pipe | ffmpeg -i - karaoke.flac"
    subprocess.run(["bash", "-o", "pipefail", "-c", line], cwd=tmp_path, check=True, stdin=subprocess.DEVNULL)
    engine = streamsep.StreamSeparator(RATE, 2)
    delayed = [engine.process(read_audio(tmp_path / "song.flac")[0]), engine.flush()]
    expected = np.hstack([stems.accompaniment for stems in delayed])[:, engine.latency_samples :]
    assert snr_db(expected, load(tmp_path / "karaoke.flac")) > 60


def test_strength_applies_and_a_small_loss_gets_a_warning(tmp_path):
    data = save(tmp_path / "song.wav", MUSIC).read_bytes()[: -8 * 4410]
    result = CliRunner().invoke(main, ["pipe", "--strength", "4", "--method", "online-nmf"], input=data)
    assert (result.exit_code, result.stderr) == (0, "standard input: is cut off after 0.9 s of 1.0\n")
    expected = streamsep.separate(MUSIC[:, :-4410], RATE, "online-nmf", strength=4).accompaniment
    np.testing.assert_allclose(load(io.BytesIO(result.stdout_bytes)), expected, atol=1e-4)
