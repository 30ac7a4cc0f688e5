"""Simulated ECG strips, as a person would digitize them."""

import numpy as np

from monitor.model.block import Floats

PAPER_RATES_BPM = (86, 96, 85, 68, 77, 75, 73, 73, 96, 70)
STRIP_RATE_HZ = 1000
_POINTS = 110
_CLICK_S, _CLICK_MV = 0.002, 0.01  # a pixel of a scan at 300 dots an inch is 3 ms
# (delay in s, width in s, height in mV) of P, Q, R, S and T
_WAVES = (
    (-0.16, 0.022, 0.14),
    (-0.03, 0.008, -0.1),
    (0.0, 0.012, 1.1),
    (0.032, 0.01, -0.2),
    (0.25, 0.045, 0.3),
)


def digitized_strip(bpm: float, duration_s: float, seed: int) -> Floats:
    """A steady ECG, clicked at its 110 sharpest corners and joined up at `STRIP_RATE_HZ`."""
    rng, period_s = np.random.default_rng(seed), 60 / bpm
    times_s = np.arange(0, duration_s, 1 / STRIP_RATE_HZ)
    since_s = (times_s + rng.uniform(0, period_s)) % period_s - 0.25
    wave = rng.normal(0, 0.003, len(times_s))
    for delay_s, width_s, height in _WAVES:
        wave += height * np.exp(-0.5 * ((since_s - delay_s) / width_s) ** 2)
    points = [0, len(wave) - 1]
    while len(points) < _POINTS:
        missed = np.abs(np.interp(times_s, times_s[points], wave[points]) - wave)
        points = sorted([*points, int(missed.argmax())])
    clicked_s = np.sort(times_s[points] + rng.normal(0, _CLICK_S, _POINTS))
    return np.interp(times_s, clicked_s, wave[points] + rng.normal(0, _CLICK_MV, _POINTS))
