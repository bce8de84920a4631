"""The `demucs` method, on small untrained models that the tests make. Nothing here may reach the network."""

import logging
import shutil
import socket
import sys
import threading
import tracemalloc
from urllib.error import URLError

import numpy as np
import pytest
import soundfile
import soxr

import streamsep
from streamsep.errors import SettingError
from streamsep.evaluation.metrics import var_db
from streamsep.separation import separate_blocks

RATE = 16_000
SOURCES = ["drums", "vocals", "other"]


@pytest.fixture(autouse=True)
def no_network(monkeypatch):
    def refuse(*arguments, **keywords):
        pytest.fail("a test reached for the network")

    monkeypatch.setattr(socket, "getaddrinfo", refuse)
    monkeypatch.setattr(socket.socket, "connect", refuse)


@pytest.fixture(scope="module")
def repo(tmp_path_factory):
    pytest.importorskip("demucs", reason="needs the demucs extra")
    import torch
    from demucs.demucs import Demucs
    from demucs.hdemucs import HDemucs
    from demucs.htdemucs import HTDemucs

    folder = tmp_path_factory.mktemp("models")
    common = {"sources": SOURCES, "channels": 8, "depth": 2, "samplerate": RATE, "segment": 1}
    hybrid = common | {"nfft": 256}
    models = {
        "transformer": (HTDemucs, hybrid | {"t_layers": 1, "t_heads": 2}),
        "hybrid": (HDemucs, hybrid | {"depth": 4}),
        "waveform": (Demucs, common),
        "mono": (Demucs, common | {"audio_channels": 1}),
        "voiceless": (Demucs, common | {"sources": ["drums", "other"]}),
    }
    torch.manual_seed(0)
    for name, (kind, keywords) in models.items():
        package = {"klass": kind, "args": (), "kwargs": keywords, "state": kind(**keywords).state_dict()}
        torch.save(package, folder / f"{name}.th")
    (folder / "bag.yaml").write_text(
        "models: [transformer, hybrid, waveform]\nweights: [[1, 3, 0], [1, 1, 0], [0, 0, 1]]"
    )
    (folder / "damaged.th").write_bytes((folder / "hybrid.th").read_bytes()[:1000])
    return folder


@pytest.fixture(scope="module")
def mix(song):
    """3.4 s, so that the last chunk is short, and swelling, so that chunks differ in level."""
    audio = soxr.resample(song.mix.T, song.sample_rate, RATE).T[:, : round(3.4 * RATE)]
    return audio * np.linspace(0.2, 1, audio.shape[1], dtype=np.float32)


def our_vocals(audio, repo, model="waveform", sample_rate=RATE):
    return streamsep.separate(audio, sample_rate, "demucs", model=model, repo=repo).vocals


def their_vocals(audio, repo, model, sample_rate=RATE):
    import torch
    from demucs.api import Separator

    separator = Separator(model, repo, device="cpu", shifts=0)
    return separator.separate_tensor(torch.tensor(audio), sample_rate)[1]["vocals"].numpy()


@pytest.mark.parametrize("model", ["transformer", "hybrid", "waveform", "bag"])
def test_the_voice_is_that_of_demucs_itself(repo, mix, model):
    assert var_db(their_vocals(mix, repo, model), our_vocals(mix, repo, model)) > 40


def test_another_rate_is_converted_both_ways_without_a_shift(repo, mix):
    fast = soxr.resample(mix.T, RATE, 44100).T
    expected = soxr.resample(
        their_vocals(soxr.resample(fast.T, 44100, RATE).T, repo, "waveform").T, RATE, 44100
    ).T
    assert var_db(expected, our_vocals(fast, repo, sample_rate=44100)) > 40


@pytest.mark.parametrize("sample_rate", [8000, RATE, 44100.5])
@pytest.mark.parametrize("samples", [0, 1, 12_001, 16_000])
@pytest.mark.parametrize("model", ["transformer", "hybrid"])
def test_any_length_comes_back_exactly(repo, mix, model, sample_rate, samples):
    audio = mix[:, :samples]
    blocks = list(separate_blocks([audio], sample_rate, 2, "demucs", model=model, repo=repo))
    assert sum(stems.vocals.shape[1] for stems in blocks) == samples
    assert all(np.isfinite(stems).all() for stems in blocks)


def test_surround_is_the_front_pair_and_then_each_channel_alone(repo, mix):
    centre = mix[0, ::-1].copy()
    vocals = our_vocals(np.vstack([mix, centre, np.zeros_like(centre)]), repo)
    np.testing.assert_array_equal(vocals[:2], our_vocals(mix, repo))
    assert var_db(their_vocals(np.vstack([centre, centre]), repo, "waveform").mean(axis=0), vocals[2]) > 40
    assert not vocals[3].any()


def test_a_mono_model_takes_each_channel_alone(repo, mix):
    np.testing.assert_array_equal(our_vocals(mix, repo, "mono")[1], our_vocals(mix[1], repo, "mono"))


def test_strength_applies_and_the_stems_still_sum(repo, mix):
    stems = streamsep.separate(mix, RATE, "demucs", strength=4, model="waveform", repo=repo)
    assert not np.allclose(stems.vocals, our_vocals(mix, repo), atol=1e-4)
    np.testing.assert_allclose(stems.vocals + stems.accompaniment, mix, atol=1e-6)


def test_the_cut_of_the_blocks_makes_no_difference(repo, mix):
    blocks = separate_blocks(np.array_split(mix, 37, axis=1), RATE, 2, "demucs", model="waveform", repo=repo)
    np.testing.assert_array_equal(np.hstack([stems.vocals for stems in blocks]), our_vocals(mix, repo))


def test_memory_does_not_grow_with_the_song(repo, mix):
    def peak_bytes(repeats):
        stems = separate_blocks([mix] * repeats, RATE, 2, "demucs", model="waveform", repo=repo)
        tracemalloc.start()
        assert sum(block.vocals.shape[1] for block in stems) == repeats * mix.shape[1]
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    assert peak_bytes(6) < 1.3 * peak_bytes(2)


def test_the_command_writes_stems_and_a_rerun_skips_them(repo, mix, separate, tmp_path):
    soundfile.write(tmp_path / "song.wav", mix.T, RATE, "FLOAT")
    arguments = ["song.wav", "--method", "demucs", "--set", "model=bag", "--set", f"repo={repo}"]
    separate(*arguments)
    vocals = tmp_path / "stems" / "song" / "vocals.wav"
    np.testing.assert_allclose(soundfile.read(vocals)[0].T, our_vocals(mix, repo, "bag"), atol=1e-6)
    written = vocals.stat().st_mtime_ns
    separate(*arguments)
    assert vocals.stat().st_mtime_ns == written


def test_a_cancelled_run_stops_early_and_leaves_nothing(repo, mix, tmp_path):
    soundfile.write(tmp_path / "song.wav", np.tile(mix, 10).T, RATE)
    cancel, fractions = threading.Event(), []

    def progress(fraction):
        fractions.append(fraction)
        if fraction > 0.2:
            cancel.set()

    settings = {"method": "demucs", "model": "waveform", "repo": str(repo)}
    with pytest.raises(streamsep.CancelledError):
        streamsep.separate_file(
            tmp_path / "song.wav", tmp_path / "out", progress=progress, cancel=cancel, **settings
        )
    assert max(fractions) < 0.5
    assert not [path for path in tmp_path.glob("out/**/*") if path.is_file()]


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"model": "htdemucs"}, "has no Demucs model 'htdemucs'; it has bag, damaged"),
        ({"model": "hf://htdemucs"}, "has no Demucs model"),
        ({"model": "damaged"}, "cannot load the Demucs model 'damaged'"),
        ({"model": "voiceless"}, "gives no vocals, only drums, other"),
        ({"repo": "no such folder"}, "no such folder: is not a folder"),
        ({"repo": None, "model": "htdemux"}, "Demucs has no model 'htdemux'; it has .*htdemucs_ft"),
        ({"device": "gpu"}, "device must be cpu, cuda"),
        ({"device": "cuda:99"}, "cannot use the device 'cuda:99'"),
    ],
)
def test_a_bad_setting_gets_one_line(repo, mix, settings, cause):
    with pytest.raises(streamsep.StreamsepError, match=cause) as caught:
        streamsep.separate(mix, RATE, "demucs", **{"repo": repo, "model": "waveform"} | settings)
    assert "\n" not in str(caught.value)


def test_the_device_reaches_demucs(repo, mix, monkeypatch):
    from streamsep.offline import demucs_model

    def run_out_of_memory(*arguments, device, **keywords):
        raise RuntimeError(f"{device} is out of memory\nand much advice")

    monkeypatch.setattr(demucs_model, "_check_device", lambda device: None)
    monkeypatch.setattr(demucs_model, "apply_model", run_out_of_memory)
    with pytest.raises(streamsep.StreamsepError, match=r"cuda:1 is out of memory$"):
        streamsep.separate(mix, RATE, "demucs", model="waveform", repo=repo, device="cuda:1")


@pytest.fixture
def downloads(repo, monkeypatch, tmp_path, caplog):
    """Stand-ins for both of Demucs's downloaders. The second copies `downloads.served`, or fails."""
    from streamsep.offline import demucs_model

    class Downloads(list):
        served = None

    def from_hub(*arguments):
        downloads.append(list(caplog.messages))
        logging.getLogger("huggingface_hub.utils").warning("Retrying")
        raise OSError("no route")

    def from_server(url, destination, *arguments, **keywords):
        if downloads.served is None:
            raise URLError("no route")
        shutil.copy(downloads.served, destination)

    downloads = Downloads()  # what had been said before each attempt
    monkeypatch.setattr("huggingface_hub.hf_hub_download", from_hub)
    monkeypatch.setattr("huggingface_hub.constants.HF_HUB_CACHE", str(tmp_path / "hub"))
    monkeypatch.setattr("torch.hub.download_url_to_file", from_server)
    monkeypatch.setenv("TORCH_HOME", str(tmp_path / "torch"))
    yield downloads
    demucs_model._published_model.cache_clear()


def test_a_download_is_announced_beforehand_and_only_once(downloads, repo, mix, caplog):
    from streamsep.offline import demucs_model

    downloads.served = repo / "waveform.th"
    for _ in range(2):
        demucs_model._published_model.cache_clear()
        np.testing.assert_array_equal(streamsep.separate(mix, RATE, "demucs").vocals, our_vocals(mix, repo))
    (notice,) = downloads[0]
    assert "will now download the weights of htdemucs" in notice
    assert caplog.messages == [notice]


def test_a_failed_download_gets_one_line(downloads, mix, caplog, capsys):
    with pytest.raises(streamsep.StreamsepError, match=r"cannot download .*'htdemucs'.*no route.*repo"):
        streamsep.separate(mix, RATE, "demucs")
    assert len(caplog.messages) == 1
    assert capsys.readouterr().out == ""


def test_without_the_extra_it_says_what_to_install(monkeypatch):
    monkeypatch.delitem(sys.modules, "streamsep.offline.demucs_model", raising=False)
    for package in ("demucs", "huggingface_hub", "torch"):
        monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(streamsep.StreamsepError, match="pip install demucs"):
        streamsep.separate(np.zeros(RATE), RATE, "demucs")


def test_it_cannot_stream():
    with pytest.raises(SettingError, match="cannot stream"):
        streamsep.StreamSeparator(RATE, 2, "demucs")
