# ruff: noqa: E402  (the imports must wait for the skips)
import numpy as np
import pytest
import soundfile

torch = pytest.importorskip("torch", reason="needs the train extra")
pytest.importorskip("parselmouth", reason="needs the train extra")

from click.testing import CliRunner

from streamsep.dsp.cells import BIN_HZ, CELLS
from streamsep.dsp.stft import Framing, RollingIstft
from streamsep.pitch.candidates import CANDIDATES
from streamsep.stream.cues import CueTracker
from streamsep.stream.frames import FrameCodec
from streamsep.stream.refiner import network as runtime
from streamsep.stream.refiner.features import FEATURES, FeatureMaker
from streamsep.stream.refiner.polisher import POLISHED_BINS, Polisher
from streamsep.stream.refiner.weights import SHIPPED_WEIGHTS, read_weights
from training import network, schedule, streams, train
from training.clips import LONG_CHUNK_FRAMES
from training.examples import Mixer
from training.losses import audible_errors
from training.recordings import Corpus, Material, Source
from training.stages import validation_sdr_db
from training.weights import load_weights


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    """Seven gliding tones for singers, and seven noises for backing."""
    root = tmp_path_factory.mktemp("stems")
    times_s = np.arange(32000) / 8000
    for number in range(7):
        phase = 2 * np.pi * (150 + 20 * number + 5 * times_s) * times_s
        voice = 0.1 * sum(np.sin(partial * phase) / partial for partial in range(1, 8))
        for kind, audio in [
            ("voices", voice),
            ("backing", np.random.default_rng(number).normal(0, 0.1, 32000)),
        ]:
            (root / kind / str(number)).mkdir(parents=True)
            soundfile.write(root / kind / str(number) / "take.wav", audio, 8000)
    return root


def test_the_runtime_matches_the_training_model(song):
    spectra = FrameCodec(song.sample_rate, 2).analyse(song.mix[:, :100000]).spectra
    features, tracked = FeatureMaker().make(CueTracker().track(*spectra))
    weights = read_weights(SHIPPED_WEIGHTS)
    encoded = runtime.Encoder(weights)(features, tracked, np.zeros(len(features)))
    causal = runtime.Pass(weights, "causal", runtime.FORWARD_BLOCKS)(encoded)
    signals = runtime.Pass(weights, "causal", runtime.FORWARD_BLOCKS).listen(encoded).signals
    backward = runtime.Pass(weights, "backward", runtime.BACKWARD_BLOCKS)(signals.reversed())

    model = network.Refiner()
    load_weights(model, SHIPPED_WEIGHTS)
    inputs = torch.from_numpy(features)[:, None], torch.from_numpy(tracked)[:, None]
    with torch.no_grad():
        expected_causal, hidden, _ = model(*inputs, network.empty_memory(runtime.FORWARD_BLOCKS, 1))
        expected_backward = network.Prediction(*(part.flip(0) for part in model.look_back(hidden, *inputs)))

    for estimate, expected in [(causal, expected_causal), (backward, expected_backward)]:
        np.testing.assert_allclose(estimate.masks.swapaxes(0, 1), expected.masks[:, 0], atol=5e-4)
        np.testing.assert_allclose(
            estimate.pitch_posterior, expected.pitch_logits[:, 0].softmax(-1), atol=5e-4
        )
        np.testing.assert_allclose(estimate.activity, expected.voicing_logit[:, 0].sigmoid(), atol=5e-4)


def test_the_polisher_matches_its_training_model_however_the_frames_are_cut(song):
    mix = FrameCodec(song.sample_rate, 2).analyse(song.mix[:, :100000]).spectra
    masks = np.random.default_rng(0).random(mix.shape, np.float32)
    voice, polisher = mix * masks, Polisher(read_weights(SHIPPED_WEIGHTS))
    for frames in (np.s_[:, :1], np.s_[:, 1:50], np.s_[:, 50:]):
        polisher.polish(mix[frames], masks[frames], voice[frames])

    model = network.Refiner()
    load_weights(model, SHIPPED_WEIGHTS)
    low = (torch.from_numpy(part[..., :POLISHED_BINS].swapaxes(0, 1)[:, None]) for part in (mix, masks))
    expected = model.polisher(*low).detach().numpy()[:, 0].swapaxes(0, 1)
    np.testing.assert_allclose(voice[:, 1:, :POLISHED_BINS], expected, atol=1e-4 * np.abs(mix).max())
    assert np.abs(voice - mix * masks).max() > 0.01 * np.abs(mix).max()


def test_the_audible_error_is_that_of_the_samples():
    spectra = np.random.default_rng(0).normal(size=(2, 200, 2 * POLISHED_BINS)).astype("f4").view("c8")
    framing = Framing(2048, 1024)
    samples = RollingIstft(framing, 2).push(
        np.pad(spectra, ((0, 0), (0, 0), (0, framing.bins - POLISHED_BINS)))
    )
    power_per_frame = framing.hop_samples**2 * np.sum(np.mean(samples**2, axis=1))
    error = audible_errors(torch.from_numpy(spectra.swapaxes(0, 1)[:, None]))
    assert error.item() == pytest.approx(power_per_frame, rel=0.01)


def test_a_clip_with_only_a_trace_of_voice_is_not_scored():
    frames = 4
    power = torch.full((frames, 1, 2, CELLS), 0.5 / CELLS)
    sung = {
        "features": torch.zeros(frames, 1, FEATURES, CELLS),
        "tracked": torch.zeros(frames, 1, CANDIDATES),
        "power": power,
        "ideal_masks": torch.full_like(power, 0.3),
        "residual": torch.zeros_like(power),
    }
    trace = sung | {"ideal_masks": torch.full_like(power, 0.01)}
    model = network.Refiner()
    alone_db = validation_sdr_db(model, [sung], "causal")
    assert validation_sdr_db(model, [sung, trace], "causal") == alone_db


def test_no_singer_is_in_both_splits(folders):
    random = np.random.default_rng(0)
    corpora = [Corpus([Source(folders / "voices")], held_out) for held_out in (False, True)]
    training, validation = ({corpus.draw(random, 1)[0].path for _ in range(100)} for corpus in corpora)
    assert (len(training), len(validation), len(training | validation)) == (6, 1, 7)


@pytest.fixture(scope="module")
def material(folders):
    return Material.gather([Source(folders / "voices")], [Source(folders / "backing")], held_out=False)


def test_clips_are_seeded_and_their_targets_are_consistent(material):
    mixer = Mixer(material, 3)
    clips = [mixer.clip(number) for number in range(6)]
    assert all(np.isfinite(array).all() for clip in clips for array in clip)
    assert any((clip.pitch_hz > 0).any() for clip in clips)
    np.testing.assert_array_equal(mixer.clip(2).features, clips[2].features)
    assert not np.array_equal(clips[1].features, clips[2].features)
    assert clips[0].power.sum(axis=(1, 2)).mean() == pytest.approx(1, rel=1e-3)


def test_the_pitch_of_a_long_clip_is_where_each_window_shows_its_partials(material):
    mixer = Mixer(material, 3, long_window=True)
    clips = [mixer.clip(number) for number in range(4)]
    assert {len(array) for clip in clips for array in clip} == {mixer.clip_frames}
    for frames in np.split(np.arange(mixer.clip_frames), [6 * LONG_CHUNK_FRAMES]):
        pitch_hz = np.concatenate([clip.pitch_hz[frames] for clip in clips])
        loudest_hz = np.concatenate(
            [np.abs(clip.low_voice[frames, 0]).argmax(axis=1) * BIN_HZ for clip in clips]
        )
        partials = loudest_hz[pitch_hz > 0] / pitch_hz[pitch_hz > 0]
        assert np.median(np.abs(partials - partials.round())) < 0.05


def test_a_resumed_run_ends_with_the_same_weights(folders, tmp_path, monkeypatch):
    monkeypatch.setattr(streams, "STREAMS", 2)
    monkeypatch.setattr(schedule, "BATCHES", dict.fromkeys(schedule.BATCHES, (2, 8)))

    def run(name, offline_steps, polisher_steps, *extra):
        options = ["--voices", folders / "voices", "--backing", f"{folders / 'backing'}=2"]
        options += ["--causal-steps", 2, "--offline-steps", offline_steps, "--polisher-steps", polisher_steps]
        options += ["--run", tmp_path / name, "--workers", 0, "--validation-clips", 2, *extra]
        result = CliRunner().invoke(train.main, [str(option) for option in options], catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return read_weights(tmp_path / name / "refiner.npz")

    causal, offline, resumed = run("resumed", 0, 0), run("resumed", 2, 0), run("resumed", 2, 2)
    unbroken = run("unbroken", 2, 2)
    np.testing.assert_equal(resumed, unbroken)
    np.testing.assert_array_equal(resumed["causal.decode.weight"], causal["causal.decode.weight"])
    np.testing.assert_array_equal(resumed["backward.decode.weight"], offline["backward.decode.weight"])
    assert not np.array_equal(resumed["backward.decode.weight"], resumed["causal.decode.weight"])
    assert resumed["polisher.taps.weight"].any()
    assert not offline["polisher.taps.weight"].any()

    assert not any(name.startswith("long_window.") for name in unbroken)

    long = run("resumed", 2, 2, "--long-steps", 2)
    np.testing.assert_equal({name: long[name] for name in unbroken}, unbroken)
    for name in ("encode.weight", "backward.decode.weight"):
        assert 0 < np.abs(long[f"long_window.{name}"] - unbroken[name]).max() < 0.01

    polished = run("resumed", 2, 2, "--long-steps", 2, "--long-polisher-steps", 2)
    changed = {name for name in long if not np.array_equal(polished[name], long[name])}
    assert changed == {name for name in long if name.startswith("long_window.polisher.")}

    calibrated = run("calibrated", 2, 2, "--long-steps", 2, "--mask-scale", 0.5, "--mask-shift", -0.5)
    for layer in ("causal.decode", "backward.decode", "long_window.backward.decode"):
        weight, bias = (calibrated[name] - 0.5 * long[name] for name in (f"{layer}.weight", f"{layer}.bias"))
        np.testing.assert_allclose(weight, 0, atol=1e-3)
        np.testing.assert_allclose(bias, [-0.5] * 16 + [0] * 48, atol=1e-3)


def test_a_missing_folder_gets_one_line(tmp_path):
    options = ["--voices", str(tmp_path / "none"), "--backing", str(tmp_path), "--run", str(tmp_path)]
    result = CliRunner().invoke(train.main, options)
    assert (result.exit_code, result.output) == (1, f"Error: {tmp_path / 'none'}: no audio files found\n")


@pytest.mark.parametrize("start", [[], [f"--start-from={SHIPPED_WEIGHTS}"]], ids=["afresh", "shipped"])
def test_the_long_polisher_cannot_follow_the_short_windows_stages(tmp_path, start):
    options = [f"--{name}={tmp_path}" for name in ("voices", "backing", "run")]
    result = CliRunner().invoke(train.main, [*options, *start, "--long-polisher-steps=1"])
    assert result.exit_code == 2
    assert "needs --long-steps" in result.output
