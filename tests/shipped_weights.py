"""The shipped weights, less some parts, as older files have them."""

from streamsep.stream.refiner.weights import SHIPPED_WEIGHTS, read_weights


def shipped_without(prefix):
    return {
        name: array for name, array in read_weights(SHIPPED_WEIGHTS).items() if not name.startswith(prefix)
    }
