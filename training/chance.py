"""Random draws that the simulations share."""

import numpy as np
from numpy.random import Generator


def log_uniform(rng: Generator, lowest: float, highest: float) -> float:
    return float(np.exp(rng.uniform(np.log(lowest), np.log(highest))))
