"""What the spectral methods share: a window each second, a tracked rate and a verdict on it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from monitor.dsp.findings import Findings, Seconds, Setup
from monitor.dsp.rate_tracking.presence import PulseGate, runs
from monitor.dsp.rate_tracking.viterbi import RateTracker
from monitor.dsp.rate_tracking.windows import WINDOW, WINDOW_RATE_HZ, WINDOW_S, SecondWindows
from monitor.dsp.spectrum import STATES_BPM, normalised
from monitor.model.block import Block, Bools, Floats, Indices
from monitor.model.curves import Spectrum, Trace
from monitor.model.verdicts import Codes, Quality

SLOWEST_BPM, FASTEST_BPM = 26, 238  # a track at the spectrum's edge follows something beyond it
_SECONDS_AT_ONCE = 64
_STEADY = 0.15  # a first rate has to agree this well with the second before
_FIRST_SECOND = 3  # less holds no rhythm
_RECENT = 5 * WINDOW_RATE_HZ // 2  # longer than the slowest beat
# Below this share of the raw signal's movement, a rhythm is a by-product of hum or of rounding.
_LEAST_SHARE = 1e-3
_BACK_AND_FORTH = 1.01  # a ramp climbs an ADC's steps in a rhythm, but never comes back
_VANISHED = 0.03  # of the window's movement a second: the signal has gone
_SMOOTHING_S = 2.0


@dataclass(frozen=True, eq=False)
class Observation:
    """What a method sees in each of several windows."""

    power: Floats  # one column for each beat a minute from zero
    scores: Floats  # one column for each of STATES_BPM
    jump_cost: Floats | float  # in the units of the scores
    plausible: Bools | bool = True
    moving: Bools | bool = False


class RateMethod(ABC):
    """A method that finds a rate in each second's window, and no beats."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._count = 0
        self._variation = _Variation()
        self._gate = PulseGate(setup.hindsight)
        self._tracker = RateTracker(setup.hindsight)
        self._raw = SecondWindows(setup.rate_hz, 2, WINDOW_S)
        self._windows: SecondWindows | None = None
        self._latest_bpm = 0.0
        self._last_idle = 0  # the latest second without a signal

    @abstractmethod
    def _start(self, block: Block) -> SecondWindows:
        """Get ready for input with the channels of this first block."""

    @abstractmethod
    def _filter(self, block: Block) -> tuple[Floats, dict[str, Trace]]:
        """The columns from which windows are cut, the heart's first; and the traces, if asked."""

    @abstractmethod
    def _observe(self, windows: Floats) -> Observation: ...

    @abstractmethod
    def _evidence(self, seen: Observation, states: Indices) -> tuple[Floats, Floats]:
        """At the tracked states: the evidence that shows a pulse, and that which keeps it shown."""

    def _spectrum(self, amplitude: Floats, peak_hz: float | None) -> Spectrum | None:
        return normalised(amplitude, peak_hz)

    def push(self, block: Block) -> Findings:
        if not len(block):
            return Findings()
        self._windows = self._windows or self._start(block)
        columns, traces = self._filter(block)
        self._windows.push(columns)
        self._raw.push(self._variation.push(block))
        self._count += len(block)
        whole_seconds = int(self._count / self._setup.rate_hz)
        verdicts = []
        while due := min(whole_seconds - self._raw.seconds, _SECONDS_AT_ONCE):
            windows = self._windows.take(due)
            seen = self._observe(windows)
            verdicts.append(self._judge(seen, _active(windows, self._raw.take(due))))
        if not verdicts:
            return Findings(traces=traces)
        quality, bpm = map(np.concatenate, zip(*verdicts, strict=True))
        if not self._setup.traces:
            return Findings(seconds=Seconds(quality, bpm))
        peak_hz = None if np.isnan(bpm[-1]) else float(bpm[-1] / 60)
        spectrum = self._spectrum(np.sqrt(seen.power[-1, STATES_BPM]), peak_hz)
        return Findings(seconds=Seconds(quality, bpm), traces=traces, spectrum=spectrum)

    def _judge(self, seen: Observation, active: Bools) -> tuple[Codes, Floats]:
        seconds = self._raw.seconds - np.arange(len(active))[::-1]
        last_idle = np.maximum.accumulate(np.where(active, self._last_idle, seconds))
        self._last_idle = int(last_idle[-1])
        age_s = seconds - last_idle
        # While a window still fills it holds all that is known, and earlier guesses add nothing.
        states, bpm = self._tracker.push(seen.scores, np.where(age_s > WINDOW_S, seen.jump_cost, 0))
        believable = seen.plausible & (bpm > SLOWEST_BPM) & (bpm < FASTEST_BPM)
        showing, holding = (part * believable for part in self._evidence(seen, states))
        showing *= np.abs(np.diff(bpm, prepend=self._latest_bpm)) < _STEADY * bpm
        self._latest_bpm = bpm[-1]
        moving = np.broadcast_to(seen.moving, len(active))
        quality = self._gate.push(showing, holding, age_s >= _FIRST_SECOND, moving)
        return quality, np.where(quality == Quality.GOOD, bpm, np.nan)

    def finish(self) -> Findings:
        return Findings()

    def review(self) -> Findings:
        quality = self._gate.review()
        path_bpm = self._tracker.backtrack()
        bpm = np.full(len(quality), np.nan)
        for start, stop in runs(quality == Quality.GOOD):
            bpm[start:stop] = ndimage.gaussian_filter1d(
                path_bpm[start:stop], _SMOOTHING_S, mode="nearest"
            )
        return Findings(seconds=Seconds(quality, bpm))


class _Variation:
    """Two columns: how far the raw signal has travelled, up and down, and how far net."""

    def __init__(self) -> None:
        self._latest: Floats | None = None
        self._totals = np.zeros(2)

    def push(self, block: Block) -> Floats:
        channels = [block.samples, block.second_channel]
        samples = np.stack([channel for channel in channels if channel is not None])
        before = samples[:, :1] if self._latest is None else self._latest
        steps = np.diff(samples, prepend=before)
        totals = np.stack([np.abs(steps).sum(axis=0), steps.sum(axis=0)])
        totals[:, 0] += self._totals
        np.cumsum(totals, axis=1, out=totals)
        self._latest, self._totals = samples[:, -1:].copy(), totals[:, -1].copy()
        return totals.T


def _active(windows: Floats, variation: Floats) -> Bools:
    """Whether there is still a signal at the end of each window."""
    steps = np.abs(np.diff(windows[:, :2, -WINDOW:])).sum(axis=1)
    recent = steps[:, -_RECENT:]
    raw, net = (variation[..., -1] - variation[..., -_RECENT - 1]).T
    return (
        (raw > _BACK_AND_FORTH * np.abs(net))
        & (recent.sum(axis=1) > _LEAST_SHARE * raw)
        & (recent.mean(axis=1) > _VANISHED * np.median(steps, axis=1))
    )
