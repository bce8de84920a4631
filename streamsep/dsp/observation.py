"""Turns each frame's spectrum into what the models look at: a few measures for each cell, free of level."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from streamsep.audio import Floats, Spectra
from streamsep.dsp.cells import CELL_EDGES, CELLS, HOP_S, LOWEST_VOICE_CELL
from streamsep.dsp.jit import kernel

LEVEL_MEMORY_FRAMES = 2.0 / HOP_S
# The running level stays this near to the current frame, so a burst or a gap is soon forgotten.
MAX_DB_ABOVE_LEVEL = 15.0
MAX_DB_BELOW_LEVEL = 35.0
_FRAMES_KEPT_AFTER_A_DROP = 4.0
# A rise of this much is music that starts after the hiss of an idle input.
_START_DB = 30.0
_SILENT_POWER = 1e-18


class Observation(NamedTuple):
    """Arrays of (frames, cells). Magnitudes are relative to the music's running level."""

    mid: Floats
    side: Floats
    balance: Floats  # 0 for centred or diffuse sound, 1 for sound on the left only, and -1 on the right
    steadiness: Floats  # 1 where a partial holds its frequency exactly, around 0 for noise and glides
    stillness: Floats  # the steadiness, sharpened so that only near-exact partials count
    glide: Floats  # positive where a partial rises, and negative where it falls


def mid_and_side(spectra: Spectra) -> tuple[Spectra, Spectra]:
    """Half the sum and half the difference of the channels. Mono has no side."""
    return (spectra[0] + spectra[-1]) * np.float32(0.5), (spectra[0] - spectra[-1]) * np.float32(0.5)


class Observer:
    def __init__(self) -> None:
        self._earlier_phasors = np.zeros((2, CELL_EDGES[-1]), np.complex64)
        # In dB: the running level, and a plain average that a jump does not drag along. Then their frames,
        # and the frames since the last start.
        self._level = np.zeros(4)

    def observe(self, mid: Spectra, side: Spectra) -> tuple[Observation, NDArray[np.bool_]]:
        """Take successive (frames, bins) spectra. Also says at which frames the music starts afresh."""
        heard = Observation(*np.zeros((len(Observation._fields), len(mid), CELLS), np.float32))
        starts = np.zeros(len(mid), np.bool_)
        _observe(mid, side, self._earlier_phasors, self._level, heard, starts)
        return heard, starts


@kernel
def _observe(
    mid: Spectra,
    side: Spectra,
    earlier_phasors: Spectra,
    level: np.ndarray,
    heard: Observation,
    starts: np.ndarray,
) -> None:
    mid_power, side_power = np.zeros(CELLS), np.zeros(CELLS)
    for frame in range(len(mid)):
        frame_power = 0.0
        for cell in range(CELLS):
            mid_sum = side_sum = correlation = 0.0
            turn_sum = 0j
            for k in range(CELL_EDGES[cell], min(CELL_EDGES[cell + 1], mid.shape[1])):
                m, s = complex(mid[frame, k]), complex(side[frame, k])
                power = m.real**2 + m.imag**2
                phasor = m * (1 / np.sqrt(power + _SILENT_POWER))
                # A steady partial turns by the same angle in each hop.
                expected = earlier_phasors[0, k] * earlier_phasors[0, k] * earlier_phasors[1, k].conjugate()
                earlier_phasors[1, k] = earlier_phasors[0, k]
                earlier_phasors[0, k] = phasor
                mid_sum += power
                side_sum += s.real**2 + s.imag**2
                correlation += (m * s.conjugate()).real
                turn_sum += power * phasor * expected.conjugate()
            width = CELL_EDGES[cell + 1] - CELL_EDGES[cell]
            mid_power[cell], side_power[cell] = mid_sum / width, side_sum / width
            if cell >= LOWEST_VOICE_CELL:
                frame_power += (mid_power[cell] + side_power[cell]) / (CELLS - LOWEST_VOICE_CELL)
            heard.balance[frame, cell] = 2 * correlation / (mid_sum + side_sum + _SILENT_POWER)
            heard.steadiness[frame, cell] = steadiness = turn_sum.real / (mid_sum + _SILENT_POWER)
            heard.stillness[frame, cell] = max(steadiness, 0) ** 4
            heard.glide[frame, cell] = turn_sum.imag / (mid_sum + _SILENT_POWER)
        if frame_power > _SILENT_POWER:
            level_power, starts[frame] = _follow_level(frame_power, level)
            for cell in range(CELLS):
                heard.mid[frame, cell] = np.sqrt(mid_power[cell] / level_power)
                heard.side[frame, cell] = np.sqrt(side_power[cell] / level_power)


@kernel
def _follow_level(frame_power: float, level: np.ndarray) -> tuple[float, bool]:
    running_db, average_db, frames, age_frames = level
    frame_db = 10 * np.log10(frame_power)
    drops = frame_db < running_db - MAX_DB_BELOW_LEVEL
    # What ends this soon after it started was a burst, and nothing learned from it is worth keeping.
    starts = frames == 0 or frame_db > average_db + _START_DB or (drops and age_frames < LEVEL_MEMORY_FRAMES)
    frames = 1.0 if starts else min(frames + 1, LEVEL_MEMORY_FRAMES)
    if drops:
        frames = min(frames, _FRAMES_KEPT_AFTER_A_DROP)
    average_db += (frame_db - average_db) / frames
    # Music that returns after a short gap is no new start, but it sets the level at once too.
    running_db += (frame_db - running_db) / (1 if frame_db > running_db + _START_DB else frames)
    running_db = min(max(running_db, frame_db - MAX_DB_ABOVE_LEVEL), frame_db + MAX_DB_BELOW_LEVEL)
    level[0], level[1], level[2], level[3] = running_db, average_db, frames, 0 if starts else age_frames + 1
    return 10 ** (running_db / 10), starts
