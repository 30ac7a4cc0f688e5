"""Simulated pacing spikes and ventricular standstill, to lay over any ECG with known beats."""

import numpy as np
from numpy.random import Generator

from monitor.model.block import Floats

_SPIKE_REACH_S = 0.12
ATRIAL_LEAD_S = (0.14, 0.33)  # from an atrial spike to the R peak that follows it
_QRS_LEAD_S = 0.075  # from the start of a narrow QRS to its peak, with a margin
_P_LEAD_S = 0.27
_FADE_S = 0.03


def spikes(rng: Generator, at_s: Floats, count: int, rate_hz: float, widest_s: float) -> Floats:
    """Spikes about 1 high, in one of the shapes that an amplifier's filters give them."""
    reach = round(_SPIKE_REACH_S * rate_hz)
    places = np.round(at_s * rate_hz).astype(int)[:, None] + np.arange(-reach, reach + 1)
    since_s = places / rate_hz - at_s[:, None]
    width_s = rng.uniform(0.001, widest_s)

    def pulse(delay_s: float) -> Floats:
        return np.exp(-0.5 * ((since_s - delay_s) / width_s) ** 2)

    shapes = pulse(0) - rng.choice([0, 1]) * rng.random() * pulse(rng.uniform(2, 3.5) * width_s)
    if rng.random() < 0.4:  # a mains notch or a steep low-pass rings, ahead too if it is an FIR
        fading = np.exp(-np.abs(since_s) / rng.uniform(0.012, 0.04))
        fading *= (since_s > 0) | (rng.random() < 0.6)
        ringing = fading * np.cos(2 * np.pi * rng.uniform(35, 62) * since_s)
        shapes += rng.uniform(0.1, 1) * rng.choice([-0.3, 1, 1]) * ringing
    if rng.random() < 0.4:  # the electrode recharges
        after_s = np.maximum(since_s - width_s, 0)
        shapes -= rng.uniform(0, 0.25) * (after_s > 0) * np.exp(-after_s / rng.uniform(0.008, 0.04))
    shapes *= 1 - rng.choice([0.1, 0.1, 0.9]) * rng.random((len(at_s), 1))  # sampling may miss it
    inside = (places >= 0) & (places < count)
    return np.bincount(places[inside], shapes[inside], count).astype(float)


def without_ventricles(samples: Floats, rate_hz: float, beats_s: Floats, lost: slice) -> Floats:
    """The ECG with the QRS and T wave of these narrow beats cut out, and their P waves left."""
    times_s = np.arange(len(samples)) / rate_hz
    starts_s = beats_s[lost] - _QRS_LEAD_S
    ends_s = np.append(beats_s[1:] - _P_LEAD_S, np.inf)[lost]
    beat = np.maximum(starts_s.searchsorted(times_s) - 1, 0)
    inside_s = np.minimum(times_s - starts_s[beat], ends_s[beat] - times_s)
    kept = 1 - np.clip(inside_s / _FADE_S, 0, 1)
    # Fading out the slopes, not the levels, leaves no step where the cut ends.
    slopes = np.diff(samples, prepend=samples[0]) * kept
    cut = kept < 1
    cycle = np.maximum(np.cumsum(np.diff(cut.astype(int), prepend=0) < 0), 0)
    drift = np.bincount(cycle, slopes) / np.maximum(np.bincount(cycle, 1 - kept), 1)
    return samples[0] + np.cumsum(slopes - drift[cycle] * (1 - kept) * (cycle > 0))
