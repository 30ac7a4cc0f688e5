"""Spectra over the heart's range, and the fundamental among their peaks."""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from monitor.dsp.filters import Decimator, StreamingFilter, butterworth
from monitor.model.block import Floats, Indices, Signal
from monitor.model.curves import Spectrum

# Spectra are worked out with one bin for each beat a minute, so that an index is a rate.
BINS = 481  # up to the second harmonic of the fastest rate
STATES_BPM: Indices = np.arange(24, 241)
FREQUENCIES_HZ: Floats = STATES_BPM / 60

SHORTEST_S = 2.0
_SEGMENT_S = 16.0  # longer input is averaged over segments: a heart holds no rate for longer
_SEGMENTS_AT_ONCE = 256
_PADDED_S = 120.0  # bins of half a beat a minute
_QRS_BAND_HZ = (8.0, 25.0)  # above P and T waves, below mains hum
_WAVE_RATE_HZ = 100.0  # averaging down to this folds no mains hum into the heart's range
_KEPT_HZ = (0.3, 8.0)
_SPECTRUM_RATE_HZ = 25.0
_HARMONIC_WEIGHTS = {1: 1.0, 2: 0.5, 3: 0.3, 4: 0.2}
_HARMONIC_LEAD = 1.5  # counted up to this many times the fundamental, or a pure tone would halve
# Lines at these multiples of a rate show that it is itself a harmonic.
_BETWEEN_WEIGHTS = {1 / 2: 0.4, 3 / 2: 0.2, 1 / 3: 0.15, 2 / 3: 0.15}


def heart_spectrum(samples: Floats, rate_hz: float, signal: Signal) -> Spectrum | None:
    """The spectrum of raw samples on `FREQUENCIES_HZ`; of their QRS envelope for an ECG.

    Lost samples are NaN. None if fewer than two seconds are present, or they are flat.
    """
    present = np.isfinite(samples)
    if np.count_nonzero(present) < SHORTEST_S * rate_hz - 1:
        return None
    if not present.all():
        known = np.flatnonzero(present)
        samples = samples.copy()
        samples[~present] = np.interp(np.flatnonzero(~present), known, samples[known])
    if samples.min() == samples.max():
        return None
    decimator = Decimator(rate_hz, _WAVE_RATE_HZ)
    wave, rate_hz = decimator.push(samples), decimator.rate_hz
    if signal == "ecg":
        wave = np.abs(StreamingFilter(butterworth(2, _QRS_BAND_HZ, rate_hz, "bandpass")).push(wave))
    step = max(1, int(rate_hz / _SPECTRUM_RATE_HZ))
    wave = StreamingFilter(butterworth(2, _KEPT_HZ, rate_hz, "bandpass")).push(wave)[::step]
    amplitude = _mean_amplitude(wave, rate_hz / step)
    peak = climb(amplitude, round(fundamental_bpm(amplitude)))
    return normalised(
        amplitude[STATES_BPM],
        float(np.clip(vertex(amplitude, peak) / 60, *FREQUENCIES_HZ[[0, -1]])),
    )


def normalised(amplitude: Floats, peak_hz: float | None) -> Spectrum | None:
    highest = amplitude.max()
    return Spectrum(FREQUENCIES_HZ, amplitude / highest, peak_hz) if highest > 0 else None


@lru_cache(maxsize=32)
def _hann(length: int) -> Floats:
    return np.hanning(length + 2)[1:-1]


def _mean_amplitude(wave: Floats, rate_hz: float) -> Floats:
    """The amplitude in each bin, over Hann segments that overlap by half or more."""
    length = min(len(wave), round(_SEGMENT_S * rate_hz))
    count = int(np.ceil(2 * (len(wave) - length) / length)) + 1
    starts = np.linspace(0, len(wave) - length, count).astype(int)
    padded = fft.next_fast_len(round(_PADDED_S * rate_hz), real=True)
    total = np.zeros(padded // 2 + 1)
    for first in range(0, count, _SEGMENTS_AT_ONCE):
        segments = sliding_window_view(wave, length)[starts[first : first + _SEGMENTS_AT_ONCE]]
        segments -= segments.mean(axis=1, keepdims=True)
        total += np.abs(fft.rfft(segments * _hann(length), padded)).sum(axis=0)
    return np.interp(np.arange(BINS) / 60, fft.rfftfreq(padded, 1 / rate_hz), total)


def scaled(values: Floats, by: Floats) -> Floats:
    """A quotient that is zero where the divisor is, in whatever unit the two are."""
    return values / np.where(by > 0, by, np.inf)


def to_highest(spectra: Floats) -> Floats:
    """Rows of `BINS`, each scaled so that its highest line in the heart's range is 1."""
    return scaled(spectra, spectra[:, STATES_BPM].max(axis=1, keepdims=True))


@lru_cache(maxsize=16)
def _multiples(number: float) -> tuple[Indices, Floats, Floats]:
    below, share = np.divmod(number * STATES_BPM, 1)
    inside = below + share <= BINS - 1
    return np.minimum(below, BINS - 1).astype(np.intp), (1 - share) * inside, share * inside


def harmonic(spectra: Floats, number: float) -> Floats:
    """From rows of `BINS`, the value at a multiple of each of `STATES_BPM`; zero beyond them."""
    below, lower_share, upper_share = _multiples(number)
    values = spectra[:, below] * lower_share
    return values + spectra[:, below + 1] * upper_share if number % 1 else values


def comb_scores(power: Floats) -> Floats:
    """For each of `STATES_BPM`, the amplitude on its harmonics less the amplitude between them."""
    amplitude = np.sqrt(to_highest(power))
    most = _HARMONIC_LEAD * harmonic(amplitude, 1)
    scores = np.zeros_like(most)
    for number, weight in _HARMONIC_WEIGHTS.items():
        scores += weight * np.minimum(harmonic(amplitude, number), most)
    for ratio, weight in _BETWEEN_WEIGHTS.items():
        scores -= weight * harmonic(amplitude, ratio)
    return scores


def fundamental_bpm(amplitude: Floats) -> float:
    """The rate whose harmonics best explain an amplitude spectrum of `BINS`."""
    scores = comb_scores(to_highest(amplitude[None]) ** 2)[0]
    return float(STATES_BPM[0] + vertex(scores, int(scores.argmax())))


def climb(values: Floats, index: int) -> int:
    """The local maximum that is uphill from `index`."""
    for step in (-1, 1):
        while 0 <= index + step < len(values) and values[index + step] > values[index]:
            index += step
    return index


def vertex(values: Floats, index: int) -> float:
    """The position of the top of the parabola through a maximum and its two neighbours."""
    if not 0 < index < len(values) - 1:
        return float(index)
    before, top, after = values[index - 1 : index + 2]
    curvature = before - 2 * top + after
    if curvature >= 0 or top < max(before, after):
        return float(index)
    return float(index + (before - after) / (2 * curvature))
