"""Tells one channel's samples from any others, however their file was saved."""

import hashlib
from collections.abc import Iterable

import numpy as np

from monitor.model.block import BLOCK_SAMPLES, Floats
from monitor.storage.corrections import Fingerprint


class Fingerprinter:
    """Takes samples in blocks of any size, and notes their fingerprint at the given counts."""

    def __init__(self, counts: Iterable[int] = ()) -> None:
        self._stops = sorted(set(counts), reverse=True)
        self._hash = hashlib.sha256()
        self._count = 0
        self.passed: set[Fingerprint] = set()

    def see(self, samples: Floats) -> None:
        while len(samples):
            room = self._stops[-1] - self._count if self._stops else BLOCK_SAMPLES
            part, samples = np.split(samples, [min(room, BLOCK_SAMPLES)])
            self._hash.update(_plain_bytes(part))
            self._count += len(part)
            if self._stops and self._count == self._stops[-1]:
                self._stops.pop()
                self.passed.add(self.whole)

    @property
    def whole(self) -> Fingerprint:
        return Fingerprint(self._count, self._hash.hexdigest())


def _plain_bytes(samples: Floats) -> bytes:
    """Single precision, since two parsers may differ in a double's last bit."""
    with np.errstate(over="ignore"):
        values = (samples + 0.0).astype("<f4")  # adding turns -0 into 0
    values[np.isnan(values)] = np.nan  # NaN has many bit patterns
    return values.tobytes()
