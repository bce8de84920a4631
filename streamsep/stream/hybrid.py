"""The `hybrid` method: a small causal network turns the cues of `online-nmf` into the mask."""

from streamsep.stream.cues import Cues
from streamsep.stream.online_nmf import Estimate
from streamsep.stream.refiner.features import FeatureMaker
from streamsep.stream.refiner.layers import Weights
from streamsep.stream.refiner.network import FORWARD_BLOCKS, Encoder, Pass, Signals


class Hybrid:
    def __init__(self, weights: Weights, features: FeatureMaker | None = None) -> None:
        self._features = features or FeatureMaker()
        self._encoder = Encoder(weights)
        self._causal_pass = Pass(weights, "causal", FORWARD_BLOCKS)

    def estimate(self, cues: Cues) -> Estimate:
        return self.estimate_with_signals(cues)[0]

    def estimate_with_signals(self, cues: Cues) -> tuple[Estimate, Signals]:
        """The estimate, and what a backward pass needs to improve on it."""
        return self._causal_pass(self._encoder(*self._features.make(cues), cues.position_radians))
