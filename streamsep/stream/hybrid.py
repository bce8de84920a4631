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
        return self._causal_pass(self._encoded(cues))

    def signals(self, cues: Cues) -> Signals:
        """In place of the estimate: what a backward pass needs to make a better one."""
        return self._causal_pass.listen(self._encoded(cues)).signals

    def _encoded(self, cues: Cues) -> Signals:
        return self._encoder(*self._features.make(cues), cues.position_radians)
