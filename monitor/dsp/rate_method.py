"""What the spectral methods share: a window each second, a tracked rate and a verdict on it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from monitor.dsp.block import Block, Bools, Floats
from monitor.dsp.findings import Findings, Quality, Seconds, Setup, Spectrum, Trace
from monitor.dsp.presence import PulseGate, line_evidence, runs
from monitor.dsp.spectrum import normalised
from monitor.dsp.tracking import STATES_BPM, Agility, Indices, RateTracker
from monitor.dsp.windows import WINDOW_RATE_HZ, WINDOW_S, SecondWindows

SLOWEST_BPM, FASTEST_BPM = 26, 238  # a track at the spectrum's edge follows something beyond it
_SECONDS_AT_ONCE = 64
_FIRST_SECOND = 3  # less holds no rhythm
_RECENT = 5 * WINDOW_RATE_HZ // 2  # longer than the slowest beat
# Below this share of the raw signal's movement, a rhythm is a by-product of hum or of rounding.
_LEAST_SHARE = 1e-3
_VANISHED = 0.03  # of the window's movement a second: the signal has gone
_SMOOTHING_S = 1.0


@dataclass(frozen=True, eq=False)
class Observation:
    """What a method sees in each of several windows."""

    power: Floats  # one column for each beat a minute from zero
    scores: Floats  # one column for each of STATES_BPM
    plausible: Bools | bool = True
    moving: Bools | bool = False


class RateMethod(ABC):
    """A method that finds a rate in each second's window, and no beats."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._count = 0
        self._variation = _Variation()
        self._gate = PulseGate(setup.hindsight)
        self._unseen_s = 0
        self._running: tuple[SecondWindows, SecondWindows, RateTracker] | None = None

    @abstractmethod
    def _start(self, block: Block) -> tuple[SecondWindows, Agility]:
        """Get ready for input with the channels of this first block."""

    @abstractmethod
    def _filter(self, block: Block) -> tuple[Floats, dict[str, Trace]]:
        """The columns from which windows are cut, the heart's first; and the traces, if asked."""

    @abstractmethod
    def _observe(self, windows: Floats) -> Observation: ...

    def _evidence(self, seen: Observation, bpm: Indices) -> tuple[Floats, Floats]:
        """The evidence that shows a pulse, and the evidence that keeps it shown."""
        evidence = line_evidence(seen.power, bpm)
        return evidence, evidence

    def _spectrum(self, amplitude: Floats, peak_hz: float | None) -> Spectrum | None:
        return normalised(amplitude, peak_hz)

    def push(self, block: Block) -> Findings:
        if not len(block):
            return Findings()
        if self._running is None:
            windows, agility = self._start(block)
            raw = SecondWindows(self._setup.rate_hz, 1, WINDOW_S)
            self._running = windows, raw, RateTracker(agility, self._setup.hindsight)
        windows, raw, tracker = self._running
        columns, traces = self._filter(block)
        windows.push(columns)
        raw.push(self._variation.push(block))
        self._count += len(block)
        quality, bpm = [], []
        while due := min(int(self._count / self._setup.rate_hz) - raw.seconds, _SECONDS_AT_ONCE):
            cut = windows.take(due)
            seen = self._observe(cut)
            active = _active(cut, raw.take(due)[:, 0])
            active[: max(0, _FIRST_SECOND - 1 - (raw.seconds - due))] = False
            states, rates_bpm = tracker.push(seen.scores, ~active)
            showing, holding = self._evidence(seen, STATES_BPM[states])
            believable = seen.plausible & (rates_bpm > SLOWEST_BPM) & (rates_bpm < FASTEST_BPM)
            moving = np.broadcast_to(seen.moving, due)
            quality.append(
                self._gate.push(showing * believable, holding * believable, active, moving)
            )
            bpm.append(np.where(quality[-1] == Quality.GOOD, rates_bpm, np.nan))
        if not quality:
            return Findings(traces=traces)
        seconds = Seconds(np.concatenate(quality), np.concatenate(bpm))
        if not self._setup.traces:
            return Findings(seconds=seconds)
        peak_hz = None if np.isnan(bpm[-1][-1]) else float(bpm[-1][-1] / 60)
        spectrum = self._spectrum(np.sqrt(seen.power[-1, STATES_BPM]), peak_hz)
        return Findings(seconds=seconds, traces=traces, spectrum=spectrum)

    def finish(self) -> Findings:
        return Findings()

    def review(self) -> Findings:
        if self._running is None:
            return Findings()
        quality = self._gate.review()
        path_bpm = self._running[2].backtrack()
        bpm = np.full(len(quality), np.nan)
        for start, stop in runs(quality == Quality.GOOD):
            bpm[start:stop] = ndimage.gaussian_filter1d(
                path_bpm[start:stop], _SMOOTHING_S, mode="nearest"
            )
        return Findings(seconds=Seconds(quality, bpm))


class _Variation:
    """How far the raw signal has moved, up and down, since it began."""

    def __init__(self) -> None:
        self._latest: Floats | None = None
        self._total = 0.0

    def push(self, block: Block) -> Floats:
        channels = [block.samples, block.second_channel]
        samples = np.stack([channel for channel in channels if channel is not None])
        before = samples[:, :1] if self._latest is None else self._latest
        steps = np.abs(np.diff(samples, prepend=before)).sum(axis=0)
        steps[0] += self._total
        totals = np.cumsum(steps)
        self._latest, self._total = samples[:, -1:].copy(), totals[-1]
        return totals[:, None]


def _active(windows: Floats, variation: Floats) -> Bools:
    """Whether there is still a signal at the end of each window."""
    steps = np.abs(np.diff(windows[:, :2, -variation.shape[1] :])).sum(axis=1)
    recent = steps[:, -_RECENT:]
    raw = variation[:, -1] - variation[:, -_RECENT - 1]
    return (
        (raw > 0)
        & (recent.sum(axis=1) > _LEAST_SHARE * raw)
        & (recent.mean(axis=1) > _VANISHED * np.median(steps, axis=1))
    )
