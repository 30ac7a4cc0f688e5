"""Runs the pipeline on a stream, and keeps the recent past for drawing."""

from collections import deque
from dataclasses import replace

import numpy as np

from monitor.dsp.ledger import Update
from monitor.dsp.methods import find_method
from monitor.dsp.pipeline import Pipeline
from monitor.dsp.pulse_beside import PulseBeside
from monitor.dsp.rhythm.arrival import arrival_ms, median_arrival_ms
from monitor.dsp.settings import FilterSettings
from monitor.dsp.spectrum import heart_spectrum
from monitor.live.traces import TraceBuffer
from monitor.model.block import Block, Floats, Signal
from monitor.model.curves import Spectrum, Trace
from monitor.model.hrv import RecentRhythm
from monitor.model.verdicts import Quality, Reading, Trust

KEEP_S = 32.0  # a little more than the widest live view
TREND_S = 300
_SPECTRUM_WINDOW_S = 8.0
_ECG_BATCH_S = 0.09  # an ECG's trace does not need its method, which is cheaper run in bursts
_ARRIVAL_WINDOW_S = 12.0
_KEPT_BEATS = 200  # KEEP_S at the highest rate, with room


class Scope:
    """Joins a stream at `first_sample`. Memory does not grow with time."""

    def __init__(
        self,
        rate_hz: float,
        signal: Signal,
        method: str | None = None,
        filters: FilterSettings | None = None,
        first_sample: int = 0,
        keep_s: float = KEEP_S,
        full_scale: float | None = None,
    ) -> None:
        self.rate_hz, self.signal, self.method = rate_hz, signal, find_method(method, signal)
        self._filters, self._keep_s, self._full_scale = filters, keep_s, full_scale
        self._beats_s: deque[float] = deque(maxlen=_KEPT_BEATS)
        self.clock_ratio = 1.0  # the true sampling rate over `rate_hz`
        self.beat_count = 0  # of trusted beats, which are the ones to sound
        self.trusted_s: deque[float] = deque(maxlen=_KEPT_BEATS)
        self.traces: dict[str, TraceBuffer] = {}
        self.readings: deque[Reading] = deque(maxlen=TREND_S)
        self.spectra: deque[tuple[float, Spectrum]] = deque(maxlen=TREND_S)
        self.arrivals: deque[tuple[float, float]] = deque(maxlen=TREND_S)  # (time in s, ms or NaN)
        self.restart(first_sample)

    def restart(self, position: int) -> None:
        """Analyse afresh from this sample on. What was found before it stays on show."""
        self.first_sample = self.count = position
        self._reading: Reading | None = None
        self._beside: PulseBeside | None = None
        self.arrival_ms: float | None = None  # of the last few beats, where there is a pulse too
        self._pipeline = Pipeline(
            self.rate_hz,
            self.signal,
            self.method.name,
            self._filters,
            traces=True,
            first_sample=position,
            full_scale=self._full_scale,
            batch_s=_ECG_BATCH_S if self.signal == "ecg" else 0.0,
        )

    @property
    def now_s(self) -> float:
        return self.count / self.rate_hz

    @property
    def lead_off(self) -> bool:
        return self._pipeline.lead_off

    @property
    def beats_s(self) -> Floats:
        return np.array(self._beats_s)

    @property
    def hum_hz(self) -> float | None:
        return self._pipeline.hum_hz

    @property
    def reading(self) -> Reading | None:
        if self.lead_off:  # at once, not at the end of the second
            return Reading(self.now_s, None, Quality.LEAD_OFF.label)
        return self._reading

    @property
    def spectrum(self) -> Spectrum | None:
        if self.spectra and self.now_s - self.spectra[-1][0] < 2:
            return self.spectra[-1][1]
        return None

    @property
    def rhythm(self) -> RecentRhythm:
        """The latest beats' rates and RMSSD, by the measured clock."""
        recent, ratio = self._pipeline.recent_rhythm(), self.clock_ratio
        rmssd_ms = recent.rmssd_ms and recent.rmssd_ms / ratio
        return replace(recent, bpm=recent.bpm * ratio, rmssd_ms=rmssd_ms)

    def push(self, block: Block) -> None:
        if not len(block):
            return
        self._keep("raw", Trace(self.now_s, self.rate_hz, block.samples))
        if block.pulse is not None or self._beside:
            self._beside = self._beside or PulseBeside(self.rate_hz, self.count, traces=True)
            for name, trace in self._beside.push(block).traces:
                if name == "centred":
                    self._keep("pulse", trace)
        self.count += len(block)
        self._absorb(self._pipeline.push(block))

    def _keep(self, name: str, trace: Trace) -> None:
        if name in self.traces:
            self.traces[name].add(trace)
        else:
            self.traces[name] = TraceBuffer(trace, self._keep_s)

    def _absorb(self, update: Update) -> None:
        for name, trace in update.traces:
            self._keep(name, trace)
        if len(update.beats):
            self._beats_s.extend(update.beat_times_s.tolist())
            trusted_s = update.beat_times_s[update.beats.trust == Trust.TRUSTED]
            self.trusted_s.extend(trusted_s.tolist())
            self.beat_count += len(trusted_s)
        if not len(update.quality):
            return
        self.readings.extend(
            replace(
                row,
                bpm=row.bpm and row.bpm * self.clock_ratio,
                breaths_per_min=row.breaths_per_min and row.breaths_per_min * self.clock_ratio,
            )
            for row in update.readings
        )
        self._reading = latest = self.readings[-1]
        if self._beside:
            self.arrival_ms = latest.bpm and self._recent_arrival_ms(self._beside)
            self.arrivals.append((latest.time_s, self.arrival_ms or np.nan))
        spectrum = update.spectrum or heart_spectrum(
            self.traces["raw"].samples(_SPECTRUM_WINDOW_S),
            self.rate_hz * self.clock_ratio,
            self.signal,
        )
        if spectrum is not None:
            shown = spectrum if latest.bpm else spectrum.without_peak()
            self.spectra.append((latest.time_s, shown))

    def _recent_arrival_ms(self, beside: PulseBeside) -> float | None:
        r_peaks_s = np.array(self.trusted_s)
        each_ms = arrival_ms(r_peaks_s, beside.upstrokes_s()) / self.clock_ratio
        return median_arrival_ms(each_ms[r_peaks_s > self.now_s - _ARRIVAL_WINDOW_S])
