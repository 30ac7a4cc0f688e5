"""The heart rate from a second FFT along the rows of an ECG's spectrogram."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from monitor.dsp.block import Block, Floats
from monitor.dsp.ecg.beat_train import WORKING_RATE_HZ, observe_train
from monitor.dsp.filters import Decimator, StreamingFilter, butterworth
from monitor.dsp.findings import Setup, Trace
from monitor.dsp.rate_method import Observation, RateMethod
from monitor.dsp.windows import WINDOW_S, SecondWindows

ROWS_HZ = np.linspace(12, 45, 5)
_BAND_HZ = (8.0, 45.0)  # a short frame alone would let drift and hum into the rows
_FRAME_S = 0.128  # shorter than half of the fastest beat
_FRAME_RATE_HZ = 50  # at least; the published 3.9 Hz folds every rate above 117 bpm


class DoubleFft(RateMethod):
    """Finds the rhythm with which the QRS band brightens; see docs/spectral.md."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._decimator = Decimator(setup.rate_hz, WORKING_RATE_HZ)
        rate_hz = self._decimator.rate_hz
        self._band = StreamingFilter(butterworth(3, _BAND_HZ, rate_hz, "bandpass"))
        self._hop = max(1, int(rate_hz / _FRAME_RATE_HZ))
        self._frame_rate_hz = rate_hz / self._hop
        length = max(2, round(_FRAME_S * rate_hz))
        turns = np.outer(np.arange(length) / rate_hz, np.minimum(ROWS_HZ, rate_hz / 2))
        taper = np.hamming(length)[:, None]
        self._fourier = np.hstack([np.cos(2 * np.pi * turns), np.sin(2 * np.pi * turns)])
        self._fourier *= taper / taper.sum()
        self._rest = np.zeros(length - 1)
        self._delay_s = (length - 1) / 2 / rate_hz
        self._frames = 0

    def _start(self, block: Block) -> SecondWindows:
        return SecondWindows(self._frame_rate_hz, len(ROWS_HZ), WINDOW_S)

    def _filter(self, block: Block) -> tuple[Floats, dict[str, Trace]]:
        wave = np.concatenate([self._rest, self._band.push(self._decimator.push(block.samples))])
        if len(wave) < len(self._fourier):
            self._rest = wave
            return np.empty((0, len(ROWS_HZ))), {}
        parts = sliding_window_view(wave, len(self._fourier))[:: self._hop].copy() @ self._fourier
        rows = np.sqrt(parts[:, : len(ROWS_HZ)] ** 2 + parts[:, len(ROWS_HZ) :] ** 2)
        self._rest = wave[len(rows) * self._hop :]
        start_s = self._decimator.offset_s + self._frames / self._frame_rate_hz - self._delay_s
        self._frames += len(rows)
        return rows, {
            f"{row_hz:.0f} Hz row": Trace(start_s, self._frame_rate_hz, row)
            for row_hz, row in zip(ROWS_HZ, rows.T, strict=True)
            if self._setup.traces
        }

    def _observe(self, windows: Floats) -> Observation:
        return observe_train(windows)
