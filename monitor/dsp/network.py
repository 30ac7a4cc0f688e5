"""Small neural networks, and the files of the package that hold their weights."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.resources import files
from typing import Any

import numpy as np
from numpy.typing import NDArray

Singles = NDArray[np.float32]
_LARGEST_WEIGHT = 127


@dataclass(frozen=True, eq=False)
class Network:
    """A perceptron with rectified hidden layers. Its outputs are log odds."""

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


def pack(networks: Mapping[str, Network]) -> dict[str, NDArray[Any]]:
    """Arrays for `numpy.savez`: a signed byte for each weight, a scale and a bias an output."""
    arrays = {}
    for name, network in networks.items():
        for number, (weights, biases) in enumerate(network.layers):
            scales = np.abs(weights).max(axis=0) / _LARGEST_WEIGHT + np.finfo(np.float32).tiny
            arrays[f"{name}.{number}.weights"] = np.round(weights / scales).astype(np.int8)
            arrays[f"{name}.{number}.scales"] = scales.astype(np.float32)
            arrays[f"{name}.{number}.biases"] = biases.astype(np.float32)
    return arrays


def unpack(arrays: Mapping[str, NDArray[Any]]) -> dict[str, Network]:
    layers: dict[str, list[tuple[Singles, Singles]]] = {}
    for layer in (key.removesuffix(".weights") for key in arrays if key.endswith(".weights")):
        weights = arrays[f"{layer}.weights"] * arrays[f"{layer}.scales"]
        layers.setdefault(layer.split(".")[0], []).append((weights, arrays[f"{layer}.biases"]))
    return {name: Network(found) for name, found in layers.items()}


def load_networks(package: str, name: str = "weights.npz") -> dict[str, Network]:
    """The networks in a file of a package, which `training` writes."""
    with (files(package) / name).open("rb") as file, np.load(file) as arrays:
        return unpack(arrays)
