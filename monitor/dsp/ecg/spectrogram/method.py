"""The heart rate from a second FFT along the rows of an ECG's spectrogram."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from monitor.dsp.ecg.beat_train.rate import BeatTrain, Envelopes
from monitor.dsp.findings import Setup
from monitor.model.block import Floats

_BAND_HZ = (10.0, 45.0)  # a short frame alone would let drift and hum into the rows
_ROWS_HZ = (12.0, 45.0)  # as published: the part of a QRS complex that motion disturbs least
_ROWS = 5  # as many as a frame can tell apart
_FRAME_S = 0.1  # shorter than half of the fastest beat
_FRAME_RATE_HZ = 50  # at least; the published 3.9 Hz folds every rate above 117 bpm


class DoubleFft(BeatTrain):
    """Finds the rhythm with which the QRS band brightens; see docs/spectral.md."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup, _BAND_HZ)
        rate_hz, rows_hz = self._rate_hz, np.linspace(*_ROWS_HZ, _ROWS)
        self._hop = max(1, int(rate_hz / _FRAME_RATE_HZ))
        length = max(2, round(_FRAME_S * rate_hz))
        names = tuple(f"{row_hz:.0f} Hz row" for row_hz in rows_hz)
        self._envelopes = Envelopes(names, rate_hz / self._hop, (length - 1) / 2 / rate_hz)
        # The first transform, for the rows that are used and no others.
        angles = 2 * np.pi * np.outer(np.arange(length), np.minimum(rows_hz / rate_hz, 0.5))
        taper = np.hamming(length)[:, None]
        self._fourier = np.hstack([np.cos(angles), np.sin(angles)]) * taper / taper.sum()
        self._rest: Floats = np.zeros(length - 1)

    def _envelop(self, band: Floats) -> Floats:
        wave = self._rest = np.concatenate([self._rest, band])
        if len(wave) < len(self._fourier):
            return np.empty((0, _ROWS))
        frames = sliding_window_view(wave, len(self._fourier))[:: self._hop]
        self._rest = wave[len(frames) * self._hop :]
        parts = (np.ascontiguousarray(frames) @ self._fourier) ** 2
        return np.sqrt(parts[:, :_ROWS] + parts[:, _ROWS:])
