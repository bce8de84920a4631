import numpy as np
import pytest

from streamsep import StreamsepError
from streamsep.dsp.partials import shift_partials
from streamsep.stream.key_shift import KeyShifter
from streamsep.stream.vocoder import PhaseVocoder

RATE = 44100


def sine(frequency_hz, seconds=1.0, rate=RATE):
    return 0.5 * np.sin(2 * np.pi * frequency_hz * np.arange(round(seconds * rate)) / rate).astype(np.float32)


def strongest_hz(audio, rate=RATE):
    return np.abs(np.fft.rfft(audio * np.hanning(len(audio)), 2**19)).argmax() * rate / 2**19


def level_db(audio, reference):
    return 20 * np.log10(np.std(audio) / np.std(reference) + 1e-12)


def play(shifter, audio, block_samples, changes=()):
    """Run `audio` through in blocks, setting the semitones at the samples that `changes` gives."""
    changes = dict(changes)
    starts = sorted({*range(0, audio.shape[-1], block_samples), *changes})
    output = []
    for start, block in zip(starts, np.split(audio, starts[1:], axis=-1), strict=True):
        shifter.semitones = changes.get(start, shifter.semitones)
        output.append(shifter.process(block))
    return np.concatenate(output, axis=-1)


@pytest.mark.parametrize("rate", [8000, 22050, 44100, 48000, 192000])
@pytest.mark.parametrize(
    ("frequency_hz", "semitones"), [(55, -12), (41.2, 1), (440, 0.5), (905, 7), (1000, -5), (1500, 12)]
)
def test_a_tone_lands_on_its_pitch_at_its_level(rate, frequency_hz, semitones):
    shifter = KeyShifter(rate, 1, semitones=semitones)
    tone = sine(frequency_hz, rate=rate)
    shifted = shifter.process(tone)[rate // 4 :]
    assert 1200 * np.log2(strongest_hz(shifted, rate) / frequency_hz) == pytest.approx(100 * semitones, abs=5)
    assert abs(level_db(shifted, tone)) < 0.5
    assert 0 < shifter.latency_samples <= 0.1 * rate


def test_unused_it_passes_the_input_with_no_delay(song):
    shifter = KeyShifter(RATE, 2)
    np.testing.assert_array_equal(play(shifter, song.mix, 4000), song.mix)
    assert shifter.latency_samples == 0


def test_the_delay_is_what_it_says():
    shifter = KeyShifter(RATE, 1, semitones=4)
    burst = sine(2000) * np.exp(-(((np.arange(RATE) - 20000) / 900) ** 2))
    power = shifter.process(burst) ** 2
    assert np.average(np.arange(RATE), weights=power) == pytest.approx(
        20000 + shifter.latency_samples, abs=10
    )


def test_the_vocoder_returns_to_its_input_when_the_shift_ends(song):
    vocoder = PhaseVocoder(RATE, 2)
    vocoder.process(song.mix[:, :RATE], 3)
    output = vocoder.process(song.mix[:, RATE : 3 * RATE], 0)[:, RATE:]
    expected = song.mix[:, 2 * RATE - vocoder.latency_samples :][:, :RATE]
    assert level_db(output - expected, expected) < -40


def test_real_music_keeps_its_level_and_stereo_image(song):
    mono = song.mix[0, : 2 * RATE]
    left, right = KeyShifter(RATE, 2, semitones=-3).process(np.array([mono, -0.5 * mono]))
    np.testing.assert_allclose(right, -0.5 * left, atol=1e-5)
    assert abs(level_db(left, mono)) < 1.5
    left, right = KeyShifter(RATE, 2, semitones=5).process(song.mix)
    width_db = level_db(song.mix[0] - song.mix[1], song.mix.sum(axis=0))
    assert level_db(left - right, left + right) == pytest.approx(width_db, abs=0.5)


@pytest.mark.parametrize("block_samples", [17, 512, 5000])
def test_block_size_does_not_matter(song, block_samples):
    audio = song.mix[:, :RATE]
    changes = {3000: 2, 14001: -7, 20000: 0, 20500: 1, 25000: 0, 30000: 12, 30100: 0, 33000: -1}
    shifter = KeyShifter(RATE, 2)
    expected = play(shifter, audio, RATE, changes)
    shifter.semitones = 0
    shifter.reset()
    assert shifter.process(audio[:, :0]).shape == (2, 0)
    np.testing.assert_allclose(play(shifter, audio, block_samples, changes), expected, atol=1e-4)


def test_changes_make_no_click_and_no_gap():
    shifter = KeyShifter(RATE, 1)
    changes = {9000: 3, 30000: -12, 40000: 12, 50000: 0, 50700: 2, 60000: 0, 70000: 5, 71000: 0}
    output = play(shifter, sine(220, seconds=2), 256, changes)
    # A tone at 440 Hz bends by 0.002 a sample; a click bends by its whole height.
    assert np.abs(np.diff(output, 2)).max() < 0.004
    assert output.reshape(-1, 882).std(axis=1).min() > 0.15
    assert shifter.latency_samples == 0


def test_bad_samples_leave_no_trace():
    tone = sine(440)
    tone[5000:5003] = np.nan, np.inf, 1e38
    output = KeyShifter(RATE, 1, semitones=2).process(tone)
    assert np.isfinite(output).all()
    assert strongest_hz(output[RATE // 2 :]) == pytest.approx(493.88, abs=0.5)


def test_nothing_is_compiled_while_it_plays(song):
    shifter = KeyShifter(RATE, 2, semitones=1)
    compiled = len(shift_partials.signatures)
    for block in (song.mix[:, :512], song.mix[:, :5000].astype(float), np.asfortranarray(song.mix[:, :2000])):
        shifter.process(block)
    assert len(shift_partials.signatures) == compiled


@pytest.mark.parametrize("semitones", [12.1, -13, np.nan, "2", None])
def test_a_shift_out_of_range_is_refused(semitones):
    with pytest.raises(StreamsepError, match="-12 to 12"):
        KeyShifter(RATE, 1).semitones = semitones
