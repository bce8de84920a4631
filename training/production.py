"""Random studio treatment, to make a few dry recordings sound like many records.

Audio is stereo (2, samples) at the training rate. Spectra are (2, frames, bins) on the engine's framing.
"""

from collections.abc import Callable

import numpy as np
import pedalboard
from numpy.random import Generator
from scipy import ndimage, signal

from streamsep.audio import Floats, Spectra
from streamsep.dsp.cells import engine_framing
from streamsep.dsp.stft import istft, stft
from training.recordings import SAMPLE_RATE

FRAMING = engine_framing(SAMPLE_RATE)
FREQUENCIES_HZ = FRAMING.frequencies_hz(SAMPLE_RATE)
_OCTAVES = np.log2(np.maximum(FREQUENCIES_HZ, 30) / 1000)
_ENVELOPE_BINS = 21  # wider than the gap between partials, so the envelope does not follow them

# The share of a stem's energy in each band, in dB, as is usual on records.
_BAND_EDGES_HZ = np.array([25, 100, 200, 400, 800, 1600, 3200, 5300, 8000, 11000, 16000])
VOICE_BALANCE_DB = np.array([-32, -18, -7, -5, -5, -10, -16, -22, -23, -28])
BACKING_BALANCE_DB = np.array([-5, -5, -8, -11, -13, -14, -17, -21, -25, -26])


# Gives a recorded impulse response, if there are any.
Rooms = Callable[[Generator], Floats | None]


def gain(db: float | np.ndarray) -> Floats:
    return np.float32(10) ** np.float32(db / 20)


def rms(audio: np.ndarray) -> np.float32:
    return np.float32(np.sqrt(np.vdot(audio, audio).real / audio.size) + 1e-9)


def is_mono(audio: Floats) -> bool:
    return bool(rms(audio[0] - audio[1]) < 0.02 * rms(audio))


def frame_powers(spectra: Spectra) -> Floats:
    return (spectra.real**2 + spectra.imag**2).sum(axis=(0, 2))


def hiss(shape: tuple[int, ...], random: Generator) -> Spectra:
    """The spectra of an idle line input, relative to the music's level."""
    noise = random.standard_normal((*shape, 2), np.float32).view(np.complex64)[..., 0]
    return noise * gain(random.uniform(-75, -45))


def move_to_one_side(vocals: Spectra, band: Spectra, random: Generator) -> None:
    """Pan mid and side spectra in place, as on a record of the 1960s."""
    position = np.float32(random.choice([-1, 1]) * min(random.uniform(0.3, 1.5), 1))
    vocals[1] = position * vocals[0] + (1 - abs(position)) * vocals[1]
    vocals /= np.sqrt(1 + position**2)
    if random.random() < 0.3:
        band[1] = -position * band[0] + (1 - abs(position)) * band[1]


def random_eq(random: Generator, depth_db: float, tilt_db_per_octave: float = 0.0) -> Floats:
    """A gain for each bin: a tilt, and a smooth curve through random points an octave apart."""
    knots = np.arange(-6, 6) + random.random()
    curve_db = np.interp(_OCTAVES, knots, random.normal(0, depth_db, len(knots)))
    return gain(curve_db + tilt_db_per_octave * np.maximum(_OCTAVES, -2))


def mixing_eq(spectra: Spectra, usual_balance_db: np.ndarray, random: Generator) -> Floats:
    """A gain for each bin that moves a stem some way toward the usual balance, as a mixing engineer would.

    Without it, the network learns the tone of each source: that treble belongs to the voice, for instance.
    """
    power = (spectra.real**2 + spectra.imag**2).sum(axis=(0, 1)) + 1e-20
    bands = np.add.reduceat(power, np.searchsorted(FREQUENCIES_HZ, _BAND_EDGES_HZ[:-1]))
    correction_db = np.clip(usual_balance_db - 10 * np.log10(bands / bands.sum()), -15, 15)
    # Lifting a band that should be nearly empty would only raise rumble under a high voice.
    correction_db[:2] = np.minimum(correction_db[:2], np.maximum(8 + usual_balance_db[:2] / 2, 0))
    centres = np.log2(np.sqrt(_BAND_EDGES_HZ[:-1] * _BAND_EDGES_HZ[1:]) / 1000)
    return gain(random.uniform(0.3, 1) * np.interp(_OCTAVES, centres, correction_db))


def produce_voice(dry: Floats, random: Generator, rooms: Rooms) -> Floats:
    """Timbre first, then dynamics and distortion, then the extra voices, then the room."""
    stereo_stem = not is_mono(dry)
    voice = _recolour(dry if stereo_stem else dry[:1], random)
    voice *= 0.1 / rms(voice)
    if random.random() < 0.08:
        voice = _roughen(voice, random)
    if random.random() < 0.7:
        squeeze = pedalboard.Compressor(
            random.uniform(-38, -20), random.uniform(2, 8), random.uniform(1, 15), random.uniform(40, 200)
        )
        voice = squeeze(voice, SAMPLE_RATE)
    if random.random() < 0.25:
        voice = np.tanh(voice * np.float32(random.uniform(0.3, 2.5) / rms(voice)))
    centre = voice.mean(axis=0)
    voice = voice.copy() if stereo_stem else pan(centre, random.normal(0, 0.25) * (random.random() < 0.2))
    if random.random() < 0.4:
        level = gain(random.uniform(-12, 5))
        for position in (
            random.choice([-1, 1]) * random.uniform(0, 1) * np.array([1, -1])[: random.integers(1, 3)]
        ):
            voice += level * pan(_double(centre, random), position)
    if random.random() < 0.25:
        for _ in range(random.integers(1, 3)):
            harmony = _transpose(centre, random.choice([-12, -8, -5, -4, -3, 3, 4, 5, 7]))
            voice += gain(random.uniform(-12, 0)) * pan(harmony, random.uniform(-0.9, 0.9))
    if random.random() < 0.25:
        voice += _echoes(centre, random)
    return (
        reverberate(voice, random, rooms, wet_db=random.uniform(-26, -7)) if random.random() < 0.7 else voice
    )


def produce_backing(backing: Floats, random: Generator, rooms: Rooms) -> Floats:
    backing = backing * (0.1 / rms(backing))
    if random.random() < 0.08:
        backing = np.tanh(backing * np.float32(random.uniform(4, 20)))
    mid, side = (backing[0] + backing[1]) / 2, (backing[0] - backing[1]) / 2
    if rms(side) < 0.02 * rms(mid):
        side = np.roll(mid, random.integers(100, 900)) * np.float32(random.uniform(0, 0.5))
    side *= random.choice([-1, 1]) * gain(random.uniform(-8, 4))
    backing = np.stack([mid + side, mid - side])
    return (
        reverberate(backing, random, rooms, wet_db=random.uniform(-18, -6))
        if random.random() < 0.15
        else backing
    )


def reverberate(audio: Floats, random: Generator, rooms: Rooms, wet_db: float) -> Floats:
    recorded = rooms(random) if random.random() < 0.5 else None
    if recorded is not None:
        wet = signal.oaconvolve(audio.mean(axis=0, keepdims=True), recorded, axes=1)[:, : audio.shape[1]]
    elif random.random() < 0.4:
        room = pedalboard.Reverb(random.uniform(0.2, 0.9), random.random(), 1.0, 0.0, random.uniform(0.5, 1))
        wet = room(audio, SAMPLE_RATE)
    else:
        decay_s = random.uniform(0.3, 2.5)
        times_s = np.arange(int(0.7 * decay_s * SAMPLE_RATE)) / SAMPLE_RATE
        response = random.standard_normal((2, len(times_s))) * gain(-60 * times_s / decay_s)
        response[:, times_s < random.uniform(0.005, 0.06)] = 0
        response = signal.lfilter([1], [1, -random.uniform(0, 0.8)], response).astype(np.float32)
        wet = signal.oaconvolve(audio.mean(axis=0, keepdims=True), response, axes=1)[:, : audio.shape[1]]
    return audio + wet * (gain(wet_db) * rms(audio) / rms(wet))


def through_mp3(audio: Floats, quality: float) -> Floats:
    peak = np.abs(audio).max() + np.float32(1e-9)
    return pedalboard.MP3Compressor(quality)(audio / (2 * peak), SAMPLE_RATE) * (2 * peak)


def _recolour(voice: Floats, random: Generator) -> Floats:
    spectra = stft(voice, FRAMING)
    if random.random() < 0.6:
        spectra *= _formant_shift(spectra, 2 ** random.uniform(-0.2, 0.2))
    _restore_top_octaves(spectra, random)
    low_cut = 1 / np.sqrt(1 + (random.uniform(40, 160) / (FREQUENCIES_HZ + 1)) ** 4)
    spectra *= (
        mixing_eq(spectra, VOICE_BALANCE_DB, random) * random_eq(random, 3.5, random.uniform(-1, 1)) * low_cut
    )
    return istft(spectra, FRAMING, voice.shape[1])


def _formant_shift(spectra: Spectra, ratio: float) -> Floats:
    """The gains that stretch each frame's spectral envelope along the frequency axis."""
    envelope = np.abs(spectra).mean(axis=0)
    for _ in range(2):
        envelope = ndimage.uniform_filter1d(envelope, _ENVELOPE_BINS)
    envelope = np.abs(envelope) + np.float32(1e-4 * envelope.mean() + 1e-12)
    origins = np.minimum(np.arange(FRAMING.bins) / ratio, FRAMING.bins - 1).round().astype(int)
    return np.clip(envelope[:, origins] / envelope, 0.25, 4)


def _restore_top_octaves(spectra: Spectra, random: Generator) -> None:
    """Continue a band-limited voice upward with noise that follows its top band.

    Otherwise the network would learn that nothing above 8 kHz is ever a voice, and leave every "s" behind.
    """
    magnitudes = np.abs(spectra)
    long_term = ndimage.uniform_filter1d(magnitudes.mean(axis=(0, 1)), 9)
    presence = long_term[(FREQUENCIES_HZ > 2000) & (FREQUENCIES_HZ < 5000)].mean()
    edge = int(0.92 * np.flatnonzero(long_term >= 0.015 * presence)[-1])
    if not 4000 < FREQUENCIES_HZ[edge] < 12000:
        return
    top_band = magnitudes[:, :, int(0.75 * edge) : edge].mean(axis=2, keepdims=True)
    slope = gain(random.uniform(-18, -3) * (_OCTAVES[edge:] - _OCTAVES[edge]))
    noise = random.standard_normal((spectra.shape[1], 2 * len(slope)), np.float32).view(np.complex64)
    spectra[:, :, edge:] += top_band * slope * noise


def _roughen(voice: Floats, random: Generator) -> Floats:
    """Irregular modulation at some tens of hertz, as in a growl."""
    samples = voice.shape[1]
    points = int(samples / SAMPLE_RATE * random.uniform(80, 300))
    flutter = np.interp(
        np.linspace(0, points - 1, samples), np.arange(points), random.standard_normal(points)
    )
    return voice * (1 + random.uniform(0.3, 0.9) * flutter).astype(np.float32)


def pan(mono: Floats, position: float) -> Floats:
    return np.stack([mono * np.float32(1 - max(position, 0)), mono * np.float32(1 + min(position, 0))])


def _delayed(mono: Floats, delays_samples: np.ndarray) -> Floats:
    places = np.arange(len(mono))
    return np.interp(places - delays_samples, places, mono).astype(np.float32)


def _double(mono: Floats, random: Generator) -> Floats:
    """A second take: the same line with timing, and so pitch, that wanders."""
    points = 4 * len(mono) // SAMPLE_RATE + 2
    delays = random.uniform(0.012, 0.035) + random.normal(0, 0.002, points)
    return _delayed(
        mono, SAMPLE_RATE * np.interp(np.linspace(0, points - 1, len(mono)), range(points), delays)
    )


def _transpose(mono: Floats, semitones: float) -> Floats:
    """Shift the pitch but not the timing, by resampling overlapped grains."""
    grain = 2048
    ratio = 2 ** (semitones / 12)
    phase = (np.arange(len(mono)) * (1 - ratio) / grain) % 1
    fade = np.sin(np.pi * phase).astype(np.float32) ** 2
    return fade * _delayed(mono, grain * phase) + (1 - fade) * _delayed(mono, grain * ((phase + 0.5) % 1))


def _echoes(mono: Floats, random: Generator) -> Floats:
    echoes = np.zeros((2, len(mono)), np.float32)
    step = int(random.uniform(0.07, 0.45) * SAMPLE_RATE)
    level_db, spread = random.uniform(-20, -8), random.random()
    for repeat in range(1, 4):
        echo = mono[: -repeat * step] * gain(level_db - 7 * (repeat - 1))
        echoes[:, repeat * step :] += pan(echo, spread * (-1) ** repeat)
    return echoes
