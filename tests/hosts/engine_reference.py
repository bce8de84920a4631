import numpy as np

from streamsep import StreamSeparator


def engine_stems(audio, sample_rate=44100, method="auto", strength=1):
    """What the streaming engine makes of `audio`, aligned with it: (vocals, accompaniment)."""
    engine = StreamSeparator(sample_rate, len(np.atleast_2d(audio)), method, strength)
    return np.concatenate([engine.process(audio), engine.flush()], axis=-1)[..., engine.latency_samples :]
