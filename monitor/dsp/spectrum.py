"""Spectra over the heart's range, and the fundamental among their peaks."""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from monitor.dsp.block import Floats, Signal
from monitor.dsp.filters import Decimator, StreamingFilter, butterworth
from monitor.dsp.findings import Spectrum

RATES_BPM: Floats = np.arange(24.0, 241.0)
FREQUENCIES_HZ: Floats = RATES_BPM / 60
STEP_HZ = 1 / 60

SHORTEST_S = 2.0
_SEGMENT_S = 16.0  # longer input is averaged over segments: a heart holds no rate for longer
_SEGMENTS_AT_ONCE = 256
_PADDED_S = 120.0  # bins of half a beat a minute
_QRS_BAND_HZ = (8.0, 25.0)  # above P and T waves, below mains hum
_WAVE_RATE_HZ = 100.0  # averaging down to this folds no mains hum into the heart's range
_ENVELOPE_HZ = 5.0
_SPECTRUM_RATE_HZ = 25.0
_DRIFT_HZ = 0.4
# A peak at a half or a third of the highest one is the fundamental if it reaches this share of
# it. A dicrotic wave can make the second harmonic twice the first; in a train of QRS complexes
# the first is never much the smaller.
_FUNDAMENTAL_SHARE = {"ppg": 0.4, "ecg": 0.6}
_HARMONIC_TOLERANCE = 0.06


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
    band = butterworth(2, (_DRIFT_HZ, _ENVELOPE_HZ), rate_hz, "bandpass")
    step = max(1, int(rate_hz / _SPECTRUM_RATE_HZ))
    amplitude = mean_amplitude(StreamingFilter(band).push(wave)[::step], rate_hz / step)
    return normalised(amplitude, fundamental_hz(amplitude, _FUNDAMENTAL_SHARE[signal]))


def normalised(amplitude: Floats, peak_hz: float | None) -> Spectrum | None:
    highest = amplitude.max()
    return Spectrum(FREQUENCIES_HZ, amplitude / highest, peak_hz) if highest > 0 else None


@lru_cache(maxsize=32)
def hann(length: int) -> Floats:
    return np.hanning(length + 2)[1:-1]


def mean_amplitude(wave: Floats, rate_hz: float) -> Floats:
    """The amplitude on `FREQUENCIES_HZ`, over Hann segments that overlap by half or more."""
    length = min(len(wave), round(_SEGMENT_S * rate_hz))
    count = int(np.ceil(2 * (len(wave) - length) / length)) + 1
    starts = np.linspace(0, len(wave) - length, count).astype(int)
    padded = fft.next_fast_len(round(_PADDED_S * rate_hz), real=True)
    total = np.zeros(padded // 2 + 1)
    for first in range(0, count, _SEGMENTS_AT_ONCE):
        segments = sliding_window_view(wave, length)[starts[first : first + _SEGMENTS_AT_ONCE]]
        segments -= segments.mean(axis=1, keepdims=True)
        total += np.abs(fft.rfft(segments * hann(length), padded)).sum(axis=0)
    return np.interp(FREQUENCIES_HZ, fft.rfftfreq(padded, 1 / rate_hz), total)


def local_maxima(values: Floats) -> np.ndarray:
    return 1 + np.flatnonzero((values[1:-1] > values[:-2]) & (values[1:-1] >= values[2:]))


def vertex(values: Floats, index: int) -> float:
    """The position of the top of the parabola through a maximum and its two neighbours."""
    if not 0 < index < len(values) - 1:
        return float(index)
    before, top, after = values[index - 1 : index + 2]
    curvature = before - 2 * top + after
    if curvature >= 0 or top < max(before, after):
        return float(index)
    return float(index + (before - after) / (2 * curvature))


def fundamental_hz(amplitude: Floats, share: float) -> float | None:
    """The highest peak, or the lowest peak of which it is a harmonic and that reaches `share`."""
    peaks = local_maxima(amplitude)
    if not len(peaks):
        return None
    best = peaks[amplitude[peaks].argmax()]
    strong = peaks[amplitude[peaks] >= share * amplitude[best]]

    def peak_near(ratio: float) -> int | None:
        misfit = np.abs(FREQUENCIES_HZ[strong] / (ratio * FREQUENCIES_HZ[best]) - 1)
        return int(strong[misfit.argmin()]) if misfit.min() < _HARMONIC_TOLERANCE else None

    for harmonic in (4, 3, 2):
        series = [peak_near(number / harmonic) for number in range(1, harmonic)]
        if series[0] is not None and None not in series:
            best = series[0]
            break
    return float(FREQUENCIES_HZ[0] + STEP_HZ * vertex(amplitude, best))
