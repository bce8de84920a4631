import numpy as np
import pytest

from streamsep.dsp.loudness import integrated_lufs


@pytest.mark.parametrize("sample_rate", [8000, 44100, 96000])
def test_loudness_is_that_of_the_standards_tone_whatever_silence_surrounds_it(sample_rate):
    tone = 10 ** (-23 / 20) * np.sin(2 * np.pi * 997 * np.arange(8 * sample_rate) / sample_rate)
    blocks = np.array_split(np.pad(tone, 2 * sample_rate).astype(np.float32)[None], 37, axis=1)
    assert integrated_lufs(blocks, sample_rate) == pytest.approx(-23, abs=0.3)
