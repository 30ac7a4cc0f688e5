"""The small neural networks that weigh a candidate's evidence."""

from base64 import b85decode, b85encode
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Singles = NDArray[np.float32]
# A layer as text: the number of outputs, and the bytes that `pack_layer` describes.
PackedLayer = tuple[int, str]
_LARGEST_WEIGHT = 127


@dataclass(frozen=True, eq=False)
class Network:
    """A perceptron with rectified hidden layers. Its output is the log odds of a beat."""

    layers: Sequence[tuple[Singles, Singles]]  # weights and biases

    def activations(self, features: Singles) -> list[Singles]:
        """Each layer's output, with one row for each row of features."""
        outputs = []
        for number, (weights, biases) in enumerate(self.layers, 1):
            features = features @ weights
            features += biases
            if number < len(self.layers):
                np.maximum(features, 0, out=features)
            outputs.append(features)
        return outputs

    def log_odds(self, features: Singles) -> Singles:
        return self.activations(features)[-1][:, 0]


@dataclass(frozen=True)
class Networks:
    shape: Network  # sees one candidate's waveform
    live: Network  # sees that verdict and the beats before
    hindsight: Network  # sees the beats after, too


def pack_layer(weights: Singles, biases: Singles) -> PackedLayer:
    """A scale and a bias for each output, then one signed byte for each weight, in base 85."""
    scales = np.abs(weights).max(axis=0) / _LARGEST_WEIGHT + np.finfo(np.float32).tiny
    data = np.concatenate([scales, biases]).astype("<f4").tobytes()
    data += np.round(weights / scales).astype(np.int8).tobytes()
    return len(biases), b85encode(data).decode()


def unpack(layers: Sequence[PackedLayer]) -> Network:
    unpacked = []
    for outputs, text in layers:
        data = b85decode("".join(text.split()))
        scales, biases = np.frombuffer(data, "<f4", 2 * outputs).reshape(2, outputs)
        weights = np.frombuffer(data, np.int8, offset=8 * outputs).reshape(-1, outputs)
        unpacked.append((weights * scales, biases))
    return Network(unpacked)
