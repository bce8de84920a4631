"""How strongly one frame suggests a voice at each candidate pitch."""

import numpy as np

from streamsep.audio import Floats
from streamsep.dsp.cells import CELL_HZ, SINGLE_BIN_CELLS
from streamsep.dsp.jit import kernel
from streamsep.pitch.candidates import harmonic_templates

_BASS_CUT = (CELL_HZ**4 / (CELL_HZ**4 + 105.0**4))[:SINGLE_BIN_CELLS]
_TEMPLATES = harmonic_templates() * _BASS_CUT
_COMPRESSION = np.float32(0.72)
_STEADY_DISCOUNT = 0.3
_LEAST_SHARE = np.float32(0.05)
_SCALE = 1.6
# Only partly normalised: a frame that is loud as well as harmonic is likelier to be sung.
_NORMALISATION = 0.6


@kernel
def pitch_salience(magnitudes: Floats, backing: Floats, stillness: Floats) -> Floats:
    """Sum what stands above `backing` over each candidate's partials. All arguments are (cells,).

    A clear voice scores around 1.5. Partials that hold still count less, since instruments make most of them.
    """
    evidence = np.empty(SINGLE_BIN_CELLS, np.float32)
    total = 1e-6
    for cell in range(SINGLE_BIN_CELLS):
        excess = max(magnitudes[cell] - backing[cell], _LEAST_SHARE * magnitudes[cell])
        evidence[cell] = excess**_COMPRESSION * (1 - _STEADY_DISCOUNT * stillness[cell])
        total += evidence[cell]
    salience = _TEMPLATES @ evidence
    scale = _SCALE / total**_NORMALISATION
    for candidate in range(len(salience)):
        salience[candidate] *= scale
    return salience
