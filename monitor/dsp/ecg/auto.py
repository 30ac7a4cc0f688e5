"""`auto`: peaks of QRS energy that stand out from the last few seconds."""

import numpy as np

from monitor.dsp.block import Block
from monitor.dsp.ecg.history import History, PeakFinder
from monitor.dsp.filters import Decimator, StreamingFilter, butterworth
from monitor.dsp.findings import Beats, Findings, Quality, Seconds, Setup, Trace, Trust


class Auto:
    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._decimator = Decimator(setup.rate_hz, 200)
        rate_hz = self._rate_hz = self._decimator.rate_hz
        self._band = StreamingFilter(butterworth(2, (8.0, 25.0), rate_hz, "bandpass"))
        self._smooth = StreamingFilter(butterworth(2, 6.0, rate_hz))
        self._peaks = PeakFinder(round(0.22 * rate_hz))
        self._energy = History(round(2.5 * rate_hz))
        self._raw = History(round(rate_hz))
        self._count = 0
        self._beats_s: list[float] = []
        self._beats: list[Beats] = []
        self._quality: list[int] = []

    def push(self, block: Block) -> Findings:
        rate_hz, offset_s = self._rate_hz, self._decimator.offset_s
        samples = self._decimator.push(block.samples)
        energy = self._smooth.push(self._band.push(samples) ** 2)
        trace = Trace(offset_s + self._energy.end / rate_hz - 0.06, rate_hz, energy)
        self._energy.push(energy)
        self._raw.push(samples)
        peaks, heights = self._peaks.push(energy)
        beats = Beats()
        if len(peaks):
            span, reach = round(2 * rate_hz), round(0.14 * rate_hz)
            past = self._energy.windows(peaks - span, span + self._peaks.wait)
            tall = (heights > 0.2 * past.max(axis=1)) & (heights > 10 * np.median(past, axis=1))
            peaks = peaks[tall]
            raw = self._raw.windows(peaks - reach, reach + 1)
            tops = np.abs(raw - raw[:, :1]).argmax(axis=1)
            beats = Beats(
                offset_s + np.maximum(peaks - reach + tops, 0) / rate_hz,
                (peaks + self._peaks.wait + 1) / rate_hz,
                np.full(len(peaks), Trust.TRUSTED, np.int8),
            )
        first = int(self._count / self._setup.rate_hz) + 1
        self._count += len(block)
        at_s = np.arange(first, int(self._count / self._setup.rate_hz) + 1)
        self._beats_s = self._beats_s[-20:] + beats.reported_s.tolist()
        recent = np.searchsorted(self._beats_s, at_s) - np.searchsorted(self._beats_s, at_s - 6)
        quality = np.where(recent >= 3, Quality.GOOD, Quality.NO_PULSE).astype(np.int8)
        if self._setup.hindsight:
            self._beats.append(beats)
            self._quality += quality.tolist()
        return Findings(beats, Seconds(quality), {"energy": trace} if self._setup.traces else {})

    def finish(self) -> Findings:
        return Findings()

    def review(self) -> Findings:
        return Findings(Beats.join(self._beats), Seconds(np.array(self._quality, np.int8)))
