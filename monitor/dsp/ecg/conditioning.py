"""Brings an ECG of any sampling rate to one band and one working rate."""

import math
from functools import lru_cache

import numpy as np
from scipy import signal

from monitor.dsp.bulk_filter import BulkFilter
from monitor.dsp.ecg.cleaning import MAINS_HZ, alias_hz
from monitor.dsp.filters import Decimator
from monitor.dsp.history import History
from monitor.model.block import Bools, Floats, Indices

WORKING_RATE_HZ = 100.0  # a QRS has little above 35 Hz
_FILTER_RATE_HZ = 180.0  # high enough that averaging down to it folds no hum into the QRS band
_HUM_MARGIN_HZ = 1.5  # for a clock that is off
_LOWEST_STOP_HZ = 28.0  # a lower edge would cost more QRS than it saves in hum
_STOP_BAND_DB = 40.0
_LEVELS_REACH_S = 0.1  # ahead, and twice as far behind
_LEVELS_KEPT_S = 0.8
_LEVELS_RATE_HZ = 150.0  # at most so many samples a second are looked at
_FEWEST_LEVELS = 4
_RAIL_SHARE = 0.2  # of the samples at each extreme, more than a clipped QRS has
_OPENING = 101  # samples, of which some may be wild
_QRS_HZ = 14.0  # where the filter's delay is measured


@lru_cache(maxsize=64)
def _low_pass(rate_hz: float) -> tuple[Floats, float] | None:
    """A filter that stops both mains frequencies, and its delay in seconds."""
    edges_hz = [float(alias_hz(mains_hz, rate_hz)) - _HUM_MARGIN_HZ for mains_hz in MAINS_HZ]
    stop_hz = min((edge for edge in edges_hz if edge >= _LOWEST_STOP_HZ), default=None)
    if stop_hz is None:
        return None
    sections = signal.cheby2(6, _STOP_BAND_DB, stop_hz, fs=rate_hz, output="sos")
    _, (response,) = signal.sosfreqz(sections, [_QRS_HZ], fs=rate_hz)
    return sections, float(-np.angle(response) % (2 * np.pi) / (2 * np.pi * _QRS_HZ))


class Conditioner:
    """Output k stands for the raw signal at `offset_s + k / WORKING_RATE_HZ`.

    If `rough`, it has single precision, which is quicker, and is taken from the opening level.
    """

    def __init__(self, rate_hz: float, rough: bool = False) -> None:
        self._rough = rough
        self._zero: float | None = None
        self._rate_hz = rate_hz
        self._decimator = Decimator(rate_hz, _FILTER_RATE_HZ)
        design = _low_pass(self._decimator.rate_hz)
        precision = np.float32 if rough else np.float64
        self._filter = BulkFilter(design[0], precision) if design else None
        self._delay_s = design[1] if design else 0.0
        self.offset_s = self._decimator.offset_s - self._delay_s
        # From 0 to 1: how much of a pacing spike's band the input can hold.
        self.bandwidth = min(self._decimator.rate_hz / _FILTER_RATE_HZ, 1.0)
        self._step = self._decimator.rate_hz / WORKING_RATE_HZ
        self._filtered = History(1)
        self._unfiltered = History(math.ceil(_LEVELS_KEPT_S * self._decimator.rate_hz))
        self.count = 0

    def push(self, samples: Floats) -> Floats:
        samples = self._decimator.push(samples)
        if not len(samples):
            return samples
        if self._rough:
            if self._zero is None:
                self._zero = float(np.median(samples[:_OPENING]))
            samples = np.subtract(samples, self._zero, out=np.empty(len(samples), np.float32))
        self._unfiltered.push(samples)
        filtered = self._filtered
        filtered.push(self._filter.push(samples) if self._filter else samples)
        last = filtered.end - 1
        positions = np.arange(self.count, math.ceil(last / self._step) + 1, dtype=float)
        positions *= self._step
        positions = positions[: positions.searchsorted(last)]
        self.count += len(positions)
        whole = positions.astype(np.intp)
        positions -= whole
        whole -= filtered.start
        before = filtered.values.take(whole)
        outputs = filtered.values[1:].take(whole)
        outputs -= before
        outputs *= positions.astype(outputs.dtype, copy=False)
        outputs += before
        return outputs

    def raw_swings(self, outputs: Indices, reach: int) -> Floats:
        """The range of the unfiltered input within `reach` outputs of each recent output."""
        middles = outputs * self._step + (0.5 - self._delay_s * self._decimator.rate_hz)
        return self._unfiltered.swings(middles.astype(np.intp), max(1, round(reach * self._step)))

    def resolved(self, outputs: Indices) -> Bools:
        """Whether the input around each of these recent outputs has a shape of its own.

        Once filtered, a flickering last bit or hum from rail to rail can pass for a QRS.
        """
        reach = max(1, round(_LEVELS_REACH_S * self._decimator.rate_hz))
        firsts = (outputs * self._step).astype(np.intp) - 2 * reach
        stride = 1 + self._decimator.rate_hz // _LEVELS_RATE_HZ
        values = np.sort(self._unfiltered.windows(firsts, 3 * reach + 1)[:, :: int(stride)])
        rail = max(1, round(_RAIL_SHARE * values.shape[1]))
        off_the_rails = (values[:, 0] < values[:, rail]) | (values[:, -1 - rail] < values[:, -1])
        steps = np.einsum("ij->i", values[:, 1:] != values[:, :-1], dtype=np.int16)
        return off_the_rails & (steps >= _FEWEST_LEVELS - 1)

    def known_s(self, outputs: Indices) -> Floats:
        """How much input it takes to give each of these outputs."""
        return (np.floor(outputs * self._step) + 2) * self._decimator.factor / self._rate_hz
