"""Simulated foreign sketches, as (time in s, bytes) pairs. The heart keeps its own time."""

from functools import cache

import numpy as np
from scipy.signal import find_peaks

from monitor.device.waveforms import SimulatedHeart

BPM = 75.0
_FINE_HZ = 1000.0
_LENGTH_S = 100


@cache
def _wave(signal):
    return SimulatedHeart(signal, BPM, _FINE_HZ).take(round(_LENGTH_S * _FINE_HZ))[0]


def reading(signal, at_s):
    return int(_wave(signal)[round(at_s * _FINE_HZ)])


def sketch(*phases, start_s=0.0):
    """Each phase is (length in s, pace, line). `line` makes the bytes for a moment.

    A pace is in lines a second, or ("baud", N) where a full link paces the loop.
    """
    chunks, at_s = [], start_s
    for length_s, pace, line in phases:
        end_s = at_s + length_s
        while line is not None and at_s < end_s - 1e-9:
            data = line(at_s)
            at_s += 10 * len(data) / pace[1] if isinstance(pace, tuple) else 1 / pace
            chunks.append((at_s, data))
        at_s = max(at_s, end_s)
    return chunks


def ecg(at_s):
    return b"%d\r\n" % reading("ecg", at_s)


def ppg(at_s):
    return b"%d\r\n" % reading("ppg", at_s)


def lead_off(_):
    return b"!\r\n"


def olimex(counter, readings):
    return b"\xa5\x5a\x02%c%s\x01" % (counter % 256, np.array(readings, ">u2").tobytes())


def chords(counter, readings):
    return b"\xc7\x7c%c%s\x01" % (counter % 256, np.array(readings, ">u2").tobytes())


def packets(make, rate_hz, channels, length_s, heart_in=0):
    """The other channels float: they pick up hum and noise."""
    chance = np.random.default_rng(0)
    chunks = []
    for count in range(round(length_s * rate_hz)):
        at_s = count / rate_hz
        readings = 500 + 80 * np.sin(100 * np.pi * at_s) + chance.normal(0, 4, channels)
        readings[heart_in] = reading("ecg", at_s)
        chunks.append((at_s + 1 / rate_hz, make(count, readings)))
    return chunks


def rate_of(heard):
    return heard.infos[-1].true_rate_hz or heard.infos[-1].rate_hz


def _peaks_s(samples, rate_hz):
    samples = np.nan_to_num(samples, nan=np.nanmedian(samples))
    height = np.ptp(samples) * 0.3
    return find_peaks(samples, prominence=height, distance=0.45 * rate_hz)[0] / rate_hz


def timing_errors_s(heard, signal, from_s):
    """How far each beat from `from_s` on lies on the time axis from its true moment."""
    rate_hz = rate_of(heard)
    first = round(from_s * rate_hz)
    found_s = first / rate_hz + _peaks_s(heard.samples[first:], rate_hz)
    true_s = _peaks_s(_wave(signal), _FINE_HZ)
    assert len(found_s) > 5
    return found_s - true_s[np.abs(found_s[:, None] - true_s).argmin(axis=1)]
