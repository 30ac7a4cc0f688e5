"""What the two spectral ECG methods share: the rate of a train of QRS bumps."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy import fft

from monitor.dsp.ecg.beat_train.cycles import time_cycles
from monitor.dsp.filters import Decimator, StreamingFilter, butterworth
from monitor.dsp.findings import Findings, Seconds, Setup
from monitor.dsp.rate_tracking.presence import line_evidence
from monitor.dsp.rate_tracking.rate_method import Observation, RateMethod
from monitor.dsp.rate_tracking.windows import WINDOW_S, SecondWindows, joint_power, line_spectra
from monitor.dsp.spectrum import (
    BINS,
    STATES_BPM,
    comb_scores,
    fundamental_bpm,
    scaled,
    to_highest,
)
from monitor.model.block import Block, Floats, Indices
from monitor.model.curves import Trace
from monitor.model.verdicts import Quality

SHORTEST_STRIP_S = 1.0
LONGEST_STRIP_S = 30.0  # a longer recording has no single peak, and is followed second by second
_WORKING_RATE_HZ = 200.0
_BAND_ORDER = 3
_SETTLING_S = 0.12  # lets a beat at the very end of a strip out of the filters
_EXPECTED = 13.0  # evidence; a QRS train stands out more than a pulse, so more is asked
_SCORE_SCALE = 8.0
_JUMP_COST = 16.0  # about two seconds of a clear rhythm elsewhere
_TALLEST = 0.975  # cut at this quantile, one tall artefact counts no more than a beat
_LEAKAGE = 0.1  # a row this far below a level one holds only what leaks from it
_LEAST_DEPTH = 1.5  # of the tallest over the lowest; hum gives a level envelope


@dataclass(frozen=True)
class Envelopes:
    """The columns that a method makes of the QRS band."""

    names: tuple[str, ...]
    rate_hz: float
    delay_s: float


class BeatTrain(RateMethod):
    """Tracks the rhythm of QRS envelopes; in hindsight, takes a short strip as a whole."""

    _envelopes: Envelopes

    def __init__(self, setup: Setup, band_hz: tuple[float, float]) -> None:
        super().__init__(setup)
        self._gate.expected = _EXPECTED
        self._decimator = Decimator(setup.rate_hz, _WORKING_RATE_HZ)
        self._rate_hz = self._decimator.rate_hz
        self._band = StreamingFilter(butterworth(_BAND_ORDER, band_hz, self._rate_hz, "bandpass"))
        self._band_delay_s = 2 / (np.pi * (band_hz[1] - band_hz[0]))  # in mid-band, at this order
        self._band_count = self._envelope_count = 0
        self._latest = 0.0
        self._strip: list[tuple[Floats, Floats]] = []
        self._summed = np.zeros(len(STATES_BPM))

    @abstractmethod
    def _envelop(self, band: Floats) -> Floats:
        """The next rows of the envelopes, from the next samples of the QRS band."""

    def _start(self, block: Block) -> SecondWindows:
        return SecondWindows(self._envelopes.rate_hz, len(self._envelopes.names), WINDOW_S)

    def _filter(self, block: Block) -> tuple[Floats, dict[str, Trace]]:
        wave = self._decimator.push(block.samples)
        band = self._band.push(wave)
        envelopes = self._envelop(band)
        traces = self._traces(band, envelopes) if self._setup.traces else {}
        self._band_count += len(band)
        self._envelope_count += len(envelopes)
        if not self._setup.hindsight or self._band_count > LONGEST_STRIP_S * self._rate_hz + 1:
            self._strip.clear()
        elif len(wave):
            self._strip.append((band, envelopes))
            self._latest = wave[-1]
        return envelopes, traces

    def _traces(self, band: Floats, envelopes: Floats) -> dict[str, Trace]:
        origin_s, rate_hz = self._decimator.offset_s - self._band_delay_s, self._envelopes.rate_hz
        traces = {
            "band-passed": Trace(origin_s + self._band_count / self._rate_hz, self._rate_hz, band)
        }
        start_s = origin_s - self._envelopes.delay_s + self._envelope_count / rate_hz
        for name, values in zip(self._envelopes.names, envelopes.T, strict=True):
            traces[name] = Trace(start_s, rate_hz, values)
        return traces

    def _observe(self, windows: Floats) -> Observation:
        bumps = _bumps(windows)
        power = joint_power(line_spectra(bumps))
        self._summed += np.sqrt(to_highest(power)[:, STATES_BPM]).sum(axis=0)
        return Observation(power, _SCORE_SCALE * comb_scores(power), _JUMP_COST)

    def _evidence(self, seen: Observation, states: Indices) -> tuple[Floats, Floats]:
        # The envelope of noise is white, or pink when the noise comes in bursts.
        evidence = line_evidence(seen.power, STATES_BPM[states], steepest=1)
        return evidence, evidence

    def finish(self) -> Findings:
        if self._strip:
            band = self._band.push(np.full(round(_SETTLING_S * self._rate_hz), self._latest))
            self._strip.append((band, self._envelop(band)))
        return super().finish()

    def review(self) -> Findings:
        seconds = super().review().seconds
        if self._strip and self._band_count >= SHORTEST_STRIP_S * self._rate_hz:
            return self._review_strip(seconds)
        known = np.empty(0) if seconds.bpm is None else seconds.bpm[np.isfinite(seconds.bpm)]
        peak_hz = float(known.mean() / 60) if len(known) else None
        return Findings(seconds=seconds, spectrum=self._spectrum(self._summed, peak_hz))

    def _review_strip(self, seconds: Seconds) -> Findings:
        band, envelopes = map(np.concatenate, zip(*self._strip, strict=True))
        padded = round(60 * self._envelopes.rate_hz)
        spectra = fft.fft(_bumps(envelopes.T[None]), padded)[..., :BINS]
        amplitude = np.sqrt(joint_power(spectra)[0])
        beat_hz = fundamental_bpm(amplitude) / 60
        cycles = time_cycles(band, self._rate_hz, beat_hz) if amplitude.any() else None
        shown = bool((seconds.quality == Quality.GOOD).any())
        timed = cycles and (cycles.plain or (cycles.even and self._gate.has_opened))
        if not (shown or timed):
            return Findings(seconds=seconds, spectrum=self._spectrum(amplitude[STATES_BPM], None))
        beat_hz = cycles.rate_hz if cycles else beat_hz
        if timed and cycles and seconds.bpm is not None:
            # Seconds too early for a window of their own have the strip's rate.
            ends_s = np.arange(1, len(seconds) + 1)
            filled = (
                np.isnan(seconds.bpm)
                & (ends_s > cycles.span_s[0])
                & (ends_s - 1 < cycles.span_s[1])
            )
            seconds.quality[filled], seconds.bpm[filled] = Quality.GOOD, 60 * beat_hz
        spectrum = self._spectrum(amplitude[STATES_BPM], beat_hz)
        return Findings(seconds=seconds, spectrum=spectrum, overall_bpm=60 * beat_hz)


def _bumps(envelopes: Floats) -> Floats:
    """Envelopes about their mean, scaled by the tallest; zero where one is level.

    What lies below the median is noise between the beats, and is cut off like the tallest bumps.
    """
    count, ranked = envelopes.shape[-1], np.sort(envelopes)
    lowest, tallest = ranked[..., count // 2, None], ranked[..., int(count * _TALLEST), None]
    bumps = np.clip(envelopes, lowest, tallest)
    # The last third, because a window that is still filling starts with silence.
    floor = envelopes[..., -count // 3 :].min(axis=-1, keepdims=True)
    deep = (tallest > _LEAST_DEPTH * floor) & (
        tallest > _LEAKAGE * floor.max(axis=1, keepdims=True)
    )
    return (
        scaled(bumps - bumps.mean(axis=-1, keepdims=True), tallest.max(axis=1, keepdims=True))
        * deep
    )
