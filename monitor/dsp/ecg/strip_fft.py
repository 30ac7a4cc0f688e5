"""One rate for a whole ECG strip, from one FFT, with a Gaussian fitted to its peak."""

from dataclasses import replace

import numpy as np
from scipy import fft, signal

from monitor.dsp.block import Block, Floats
from monitor.dsp.ecg.beat_train import WORKING_RATE_HZ, level_bumps, observe_train
from monitor.dsp.ecg.strip_cycles import time_cycles
from monitor.dsp.filters import Decimator, StreamingFilter, butterworth
from monitor.dsp.findings import Findings, Gaussian, Quality, Seconds, Setup, Spectrum, Trace
from monitor.dsp.rate_method import Observation, RateMethod
from monitor.dsp.spectrum import (
    BINS,
    FREQUENCIES_HZ,
    STATES_BPM,
    climb,
    fundamental_bpm,
    normalised,
    to_highest,
)
from monitor.dsp.windows import WINDOW_S, SecondWindows

SHORTEST_STRIP_S = 1.0
LONGEST_STRIP_S = 30.0  # a longer recording has no single peak, and is followed second by second
_QRS_BAND_HZ = (10.0, 30.0)
_BAND_DELAY_S = 0.035
_ENVELOPE_HZ = 8.0
_ENVELOPE_DELAY_S = _BAND_DELAY_S + 2**0.5 / (2 * np.pi * _ENVELOPE_HZ)
_SETTLING_S = 0.1  # lets a beat at the very end of a strip out of the filters
_FITTED_ABOVE = 0.4  # of the peak: its top, clear of the floor and of its neighbours


class StripFft(RateMethod):
    """The dominant frequency of the QRS envelope; see docs/spectral.md."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._decimator = Decimator(setup.rate_hz, WORKING_RATE_HZ)
        self._rate_hz = self._decimator.rate_hz
        self._band_sections = butterworth(3, _QRS_BAND_HZ, self._rate_hz, "bandpass")
        self._smooth_sections = butterworth(2, _ENVELOPE_HZ, self._rate_hz)
        self._band = StreamingFilter(self._band_sections)
        self._smooth = StreamingFilter(self._smooth_sections)
        self._strip: list[Floats] = []
        self._filtered = 0
        self._summed = np.zeros(len(STATES_BPM))

    def _start(self, block: Block) -> SecondWindows:
        return SecondWindows(self._rate_hz, 1, WINDOW_S)

    def _filter(self, block: Block) -> tuple[Floats, dict[str, Trace]]:
        wave = self._decimator.push(block.samples)
        band = self._band.push(wave)
        envelope = self._smooth.push(np.abs(band))
        start_s = self._decimator.offset_s + self._filtered / self._rate_hz
        self._filtered += len(wave)
        if self._setup.hindsight and self._filtered <= LONGEST_STRIP_S * self._rate_hz + 1:
            self._strip.append(wave.copy())
        else:
            self._strip.clear()
        return envelope[:, None], {
            "band-passed": Trace(start_s - _BAND_DELAY_S, self._rate_hz, band),
            "envelope": Trace(start_s - _ENVELOPE_DELAY_S, self._rate_hz, envelope),
        }

    def _observe(self, windows: Floats) -> Observation:
        seen = observe_train(windows)
        self._summed += np.sqrt(to_highest(seen.power)[:, STATES_BPM]).sum(axis=0)
        return seen

    def _spectrum(self, amplitude: Floats, peak_hz: float | None) -> Spectrum | None:
        spectrum = normalised(amplitude, peak_hz)
        if spectrum is None or peak_hz is None:
            return spectrum
        return replace(spectrum, fit=fit_gaussian(spectrum.amplitude, peak_hz))

    def review(self) -> Findings:
        findings = super().review()
        if self._strip and self._filtered >= SHORTEST_STRIP_S * self._rate_hz:
            return self._review_strip(findings.seconds)
        bpm = findings.seconds.bpm
        known = bpm is not None and np.isfinite(bpm).any()
        peak_hz = float(np.nanmean(bpm)) / 60 if bpm is not None and known else None
        return replace(findings, spectrum=self._spectrum(self._summed, peak_hz))

    def _review_strip(self, seconds: Seconds) -> Findings:
        wave = np.pad(np.concatenate(self._strip), (0, round(_SETTLING_S * self._rate_hz)), "edge")
        band = StreamingFilter(self._band_sections).push(wave)
        envelope = signal.sosfilt(self._smooth_sections, np.abs(band))
        bumps = level_bumps(envelope)
        amplitude = np.abs(fft.rfft(bumps - bumps.mean(), round(60 * self._rate_hz)))
        amplitude = np.pad(amplitude, (0, BINS))[:BINS]
        beat_hz = fundamental_bpm(amplitude) / 60
        cycles = time_cycles(band, envelope, self._rate_hz, beat_hz)
        shown = bool((seconds.quality == Quality.GOOD).any())
        if not (shown or (cycles and cycles.plain)):
            return Findings(seconds=seconds, spectrum=self._spectrum(amplitude[STATES_BPM], None))
        beat_hz = cycles.rate_hz if cycles else beat_hz
        if not shown:
            seconds = Seconds(np.zeros_like(seconds.quality), np.full(len(seconds), 60 * beat_hz))
        spectrum = self._spectrum(amplitude[STATES_BPM], beat_hz)
        return Findings(seconds=seconds, spectrum=spectrum, overall_bpm=60 * beat_hz)


def fit_gaussian(amplitude: Floats, near_hz: float) -> Gaussian | None:
    """Least squares on the top of the peak at `near_hz`, in a spectrum on `FREQUENCIES_HZ`."""
    top = climb(amplitude, int(np.abs(FREQUENCIES_HZ - near_hz).argmin()))
    ends, lowest = [top, top], _FITTED_ABOVE * amplitude[top]
    for side, step in enumerate((-1, 1)):
        while 0 <= (beyond := ends[side] + step) < len(amplitude) and (
            lowest < amplitude[beyond] <= amplitude[ends[side]]
        ):
            ends[side] = beyond
    if not ends[0] < top < ends[1]:
        return None
    # A Gaussian's log is a parabola. Weighing by the heights undoes the log's stretching of errors.
    peak = slice(ends[0], ends[1] + 1)
    offsets_hz = FREQUENCIES_HZ[peak] - FREQUENCIES_HZ[top]
    bend, slope, level = np.polyfit(offsets_hz, np.log(amplitude[peak]), 2, w=amplitude[peak])
    if bend >= 0:
        return None
    shift_hz = -slope / (2 * bend)
    return Gaussian(
        amplitude=float(np.exp(level + slope * shift_hz / 2)),
        mu_hz=float(FREQUENCIES_HZ[top] + shift_hz),
        sigma_hz=float((-2 * bend) ** -0.5),
    )
