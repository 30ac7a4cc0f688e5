"""Runs the pipeline on a stream, and keeps the recent past for drawing."""

from collections import deque
from dataclasses import replace

import numpy as np

from monitor.dsp.ecg.cleaning import EcgCleaner
from monitor.dsp.gaps import GapSplitter, Interruption
from monitor.dsp.pipeline import Pipeline, Update
from monitor.dsp.settings import FilterSettings
from monitor.dsp.spectrum import heart_spectrum
from monitor.live.traces import TraceBuffer
from monitor.model.block import Block, Floats, Signal
from monitor.model.curves import Spectrum, Trace
from monitor.model.verdicts import Quality, Reading, Trust

KEEP_S = 32.0  # a little more than the widest live view
TREND_S = 300
_SPECTRUM_WINDOW_S = 8.0
_ECG_BATCH_S = 0.09  # an ECG's trace does not need its method, which is cheaper run in bursts
_KEPT_BEATS = 200  # KEEP_S at the highest rate, with room


class Scope:
    """Times count from `start_s`, a whole second. Memory does not grow with time."""

    def __init__(
        self,
        rate_hz: float,
        signal: Signal,
        method: str | None = None,
        filters: FilterSettings | None = None,
        start_s: float = 0.0,
        keep_s: float = KEEP_S,
    ) -> None:
        self._pipeline = Pipeline(rate_hz, signal, method, filters, traces=True)
        self._start_s, self._keep_s = start_s, keep_s
        self._splitter = GapSplitter(rate_hz)
        self._cleaner: EcgCleaner | None = None
        self._cleaner_origin_s = 0.0
        self._cleaned = 0
        self._waiting: deque[Block] = deque()
        self._beats_s: deque[float] = deque(maxlen=_KEPT_BEATS)
        self.rate_hz, self.signal, self.method = rate_hz, signal, self._pipeline.method
        self.clock_ratio = 1.0  # the true sampling rate over `rate_hz`
        self.count = 0
        self.beat_count = 0  # of trusted beats, which are the ones to sound
        self.lead_off = False
        self.traces: dict[str, TraceBuffer] = {}
        self.readings: deque[Reading] = deque(maxlen=TREND_S)
        self.spectra: deque[tuple[float, Spectrum]] = deque(maxlen=TREND_S)

    @property
    def now_s(self) -> float:
        return self._start_s + self.count / self.rate_hz

    @property
    def beats_s(self) -> Floats:
        return np.array(self._beats_s)

    @property
    def hum_hz(self) -> float | None:
        return self._cleaner.hum_hz if self._cleaner else None

    @property
    def reading(self) -> Reading | None:
        if self.lead_off:  # at once, not at the end of the second
            return Reading(self.now_s, None, Quality.LEAD_OFF.label)
        return self.readings[-1] if self.readings else None

    @property
    def spectrum(self) -> Spectrum | None:
        if self.spectra and self.now_s - self.spectra[-1][0] < 2:
            return self.spectra[-1][1]
        return None

    def push(self, block: Block) -> None:
        if not len(block):
            return
        self._keep("raw", Trace(self.count / self.rate_hz, self.rate_hz, block.samples))
        self.count += len(block)
        self._waiting.append(block)
        if self.signal == "ecg":
            self._clean(block)
            if sum(map(len, self._waiting)) < _ECG_BATCH_S * self.rate_hz:
                return
        while self._waiting:
            self._absorb(self._pipeline.push(self._waiting.popleft()))

    def _clean(self, block: Block) -> None:
        for piece in self._splitter.push(block):
            self.lead_off = isinstance(piece, Interruption) and piece.cause == Quality.LEAD_OFF
            if isinstance(piece, Interruption):
                self._cleaner, self._cleaned = None, piece.end
                continue
            if self._cleaner is None:
                self._cleaner = EcgCleaner(self.rate_hz)
                self._cleaner_origin_s = self._cleaned / self.rate_hz
            trace = self._cleaner.push(piece.samples)
            self._keep("clean", replace(trace, start_s=trace.start_s + self._cleaner_origin_s))
        self._splitter.forget_before(self.count / self.rate_hz)

    def _keep(self, name: str, trace: Trace) -> None:
        trace = Trace(trace.start_s + self._start_s, trace.rate_hz, trace.values)
        if name in self.traces:
            self.traces[name].add(trace)
        else:
            self.traces[name] = TraceBuffer(trace, self._keep_s)

    def _absorb(self, update: Update) -> None:
        for name, trace in update.traces:
            self._keep(name, trace)
        if len(update.beats):
            self._beats_s.extend((update.beat_times_s + self._start_s).tolist())
            self.beat_count += int(np.count_nonzero(update.beats.trust == Trust.TRUSTED))
        if not len(update.quality):
            return
        self.readings.extend(
            Reading(row.time_s + self._start_s, row.bpm and row.bpm * self.clock_ratio, row.quality)
            for row in update.readings
        )
        spectrum = update.spectrum or heart_spectrum(
            self.traces["raw"].samples(_SPECTRUM_WINDOW_S),
            self.rate_hz * self.clock_ratio,
            self.signal,
        )
        if spectrum is not None:
            latest = self.readings[-1]
            shown = spectrum if latest.bpm else spectrum.without_peak()
            self.spectra.append((latest.time_s, shown))
