"""Simulated beats and waveforms with a rhythm and a breath that the test chooses."""

import numpy as np

# (delay in s, width in s, height) of each wave
WAVES = {
    "ppg": ((0.0, 0.07, 1.0), (0.27, 0.09, 0.35)),
    "ecg": ((-0.16, 0.025, 0.1), (0.0, 0.011, 1.0), (0.03, 0.01, -0.25), (0.24, 0.045, 0.25)),
}
WIDE_QRS = ((0.0, 0.03, 1.2), (0.08, 0.03, -0.5), (0.28, 0.06, -0.4))


def beats_s(bpm=72.0, seconds=120, swing_bpm=2.0, per_min=15.0, jitter=0.005):
    rng, times_s = np.random.default_rng(0), [0.6]
    while times_s[-1] < seconds - 2:
        now_bpm = bpm + swing_bpm * np.sin(2 * np.pi * per_min / 60 * times_s[-1])
        times_s.append(times_s[-1] + 60 / now_bpm * (1 + jitter * rng.normal()))
    return np.array(times_s)


def made_early(times_s, indices, share=0.3):
    times_s = times_s.copy()
    for index in indices:
        times_s[index] -= share * (times_s[index] - times_s[index - 1])
    return times_s


def drawn(signal, times_s, rate_hz=125.0, breath=None, lift=0.08, shapes=None, noise=0.005):
    """`breath` is a function of time that scales the beats and lifts the baseline.

    `shapes` has other waves for some beats, by index.
    """
    at_s = np.arange(round((times_s[-1] + 1) * rate_hz)) / rate_hz
    samples = np.zeros(len(at_s))
    for index, time_s in enumerate(times_s):
        near = slice(*at_s.searchsorted([time_s - 0.5, time_s + 0.8]))
        for delay_s, width_s, height in (shapes or {}).get(index, WAVES[signal]):
            samples[near] += height * np.exp(
                -0.5 * ((at_s[near] - time_s - delay_s) / width_s) ** 2
            )
    if breath:
        samples = samples * (1 + 0.08 * breath(at_s)) + lift * breath(at_s - 0.2)
    return samples + np.random.default_rng(1).normal(0, noise, len(at_s))


def sine(per_min):
    return lambda at_s: np.sin(2 * np.pi * per_min / 60 * at_s)


def rmssd_ms(times_s):
    return 1000 * np.sqrt(np.mean(np.diff(times_s, 2) ** 2))
