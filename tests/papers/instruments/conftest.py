from typing import NamedTuple

import numpy as np
import pytest

from streamsep.files.writing import write_audio

NUMBERS = np.arange(1, 21)
TIMBRES = {"reed": np.where(NUMBERS % 2, 1, 0.03) / NUMBERS**1.5, "bowed": 1 / NUMBERS}


class Duet(NamedTuple):
    high: np.ndarray
    low: np.ndarray
    sample_rate: int

    @property
    def mix(self):
        return self.high + self.low

    def worst_sdr_db(self, stems):
        pairs = zip(self[:2], stems, strict=True)
        return min(10 * np.log10(np.sum(true**2) / np.sum((true - stem) ** 2)) for true, stem in pairs)


def play_melody(timbre, pitches_hz, sample_rate=22050):
    """Half a second for each pitch."""
    times_s = np.arange(sample_rate // 2) / sample_rate
    fade = np.minimum(1, np.minimum(times_s, times_s[::-1]) / 0.02)
    notes = [
        (TIMBRES[timbre] * (NUMBERS * pitch_hz < sample_rate / 2))
        @ np.sin(2 * np.pi * pitch_hz * NUMBERS[:, None] * times_s)
        * fade
        for pitch_hz in pitches_hz
    ]
    return 0.2 * np.concatenate(notes).astype(np.float32)


def play_duet(sample_rate=22050, transposed=1.0):
    high = play_melody("bowed", transposed * np.array([440, 494, 523, 466, 415, 440, 494, 392]), sample_rate)
    low = play_melody("reed", transposed * np.array([185, 208, 220, 196, 175, 185, 139, 165]), sample_rate)
    return Duet(high, low, sample_rate)


@pytest.fixture(scope="session")
def melody():
    return play_melody


@pytest.fixture(scope="session")
def make_duet():
    return play_duet


@pytest.fixture(scope="session")
def duet():
    return play_duet()


@pytest.fixture
def duet_file(duet, tmp_path):
    write_audio(tmp_path / "duet.wav", duet.mix, duet.sample_rate)
    return tmp_path / "duet.wav"
