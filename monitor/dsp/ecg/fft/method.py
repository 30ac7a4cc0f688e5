"""One rate for a whole ECG strip, from one FFT, with a Gaussian fitted to its peak."""

from dataclasses import replace

import numpy as np

from monitor.dsp.ecg.beat_train.rate import BeatTrain, Envelopes
from monitor.dsp.filters import StreamingFilter, butterworth
from monitor.dsp.findings import Setup
from monitor.dsp.spectrum import FREQUENCIES_HZ, climb
from monitor.model.block import Floats
from monitor.model.curves import Gaussian, Spectrum

_BAND_HZ = (10.0, 30.0)  # above P and T waves, below mains hum
_ENVELOPE_HZ = 8.0
_FITTED_ABOVE = 0.4  # of the peak: its top, clear of the floor and of its neighbours


class StripFft(BeatTrain):
    """The dominant frequency of the QRS envelope; see docs/spectral.md."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup, _BAND_HZ)
        self._smooth = StreamingFilter(butterworth(2, _ENVELOPE_HZ, self._rate_hz))
        self._envelopes = Envelopes(
            ("envelope",), self._rate_hz, 2**0.5 / (2 * np.pi * _ENVELOPE_HZ)
        )

    def _envelop(self, band: Floats) -> Floats:
        return self._smooth.push(np.abs(band))[:, None]

    def _spectrum(self, amplitude: Floats, peak_hz: float | None) -> Spectrum | None:
        spectrum = super()._spectrum(amplitude, peak_hz)
        if spectrum is None or peak_hz is None:
            return spectrum
        return replace(spectrum, fit=fit_gaussian(spectrum.amplitude, peak_hz))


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
