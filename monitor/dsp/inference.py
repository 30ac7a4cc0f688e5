"""Tells a pulse wave from an ECG."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import signal

from monitor.dsp.ecg.conditioning import WORKING_RATE_HZ, Conditioner
from monitor.dsp.ecg.recognition.recogniser import Recogniser
from monitor.dsp.filters import butterworth
from monitor.dsp.findings import Setup
from monitor.model.block import Floats, Signal

_SHORTEST_S = 2.9
_WINDOW_S = 8.0
_MAJORITY = 3  # times as many windows as the other kind has

# Sharpness is the bend over 30 ms either way as a share of the beat's height. It is 0.2 to 0.5
# for a pulse, over 1 for a normal QRS, and about 0.6 for a wide or paced one.
_BEND = 3
_BEAT_REACH = 15
_QRS_SHARPNESS = 0.56
_PULSE_SHARPNESS = 0.38
_RESTING_INTERVAL_S = 0.7  # a faster pulse is sharper
_SURE = 0.97
_SURE_BEATS = 3
_ALIKE = 0.8

# Brightness is the amplitude in the QRS's band over that in the pulse's.
_PULSE_BAND_HZ = (0.7, 6.0)
_QRS_BAND_HZ = (10.0, 25.0)
_PULSE_BRIGHTNESS = 0.11
_CERTAIN_PULSE_BRIGHTNESS = 0.06
_DOUBTFUL_S = 5.0  # between the two, a shorter stretch may hold too few beats to show a wide QRS

_PIECE_S, _PIECE_STEP_S = 1.2, 0.2
_INTERVAL_RANGE_S = (0.26, 2.1)
_MISMATCH_PER_S = 0.02  # the shorter a stretch of noise, the better it can repeat by chance
_FEWEST_LEVELS = 8  # an idle converter flickers between fewer


def infer_signal(samples: Floats, rate_hz: float) -> Signal | None:
    """The kind of signal in 3 to 60 s of raw samples, or None where no heart shows clearly.

    A lost sample is NaN. The signal may point either way, and may hold hum.
    """
    present = np.flatnonzero(np.isfinite(samples))
    if len(present) < _SHORTEST_S * rate_hz:
        return None
    if len(present) < len(samples):
        samples = np.interp(np.arange(present[0], present[-1] + 1), present, samples[present])
    length = min(len(samples), round(_WINDOW_S * rate_hz))
    starts = np.linspace(0, len(samples) - length, -(-len(samples) // length)).astype(int)
    votes = [_vote(samples[start : start + length], rate_hz) for start in starts]
    pulses, ecgs = votes.count("ppg"), votes.count("ecg")
    if ecgs > _MAJORITY * pulses:
        return "ecg"
    return "ppg" if pulses > _MAJORITY * ecgs else None


def _vote(samples: Floats, rate_hz: float) -> Signal | None:
    if len(np.unique(samples)) < _FEWEST_LEVELS:
        return None
    conditioner = Conditioner(rate_hz)
    wave = conditioner.push((samples - samples[0]) / np.ptp(samples))
    slow, fast = (
        signal.sosfiltfilt(butterworth(2, band_hz, WORKING_RATE_HZ, "bandpass"), wave)
        for band_hz in (_PULSE_BAND_HZ, _QRS_BAND_HZ)
    )
    brightness = fast.std() / slow.std()
    if brightness > _CERTAIN_PULSE_BRIGHTNESS:
        sharpness = _sharpness(wave, _sure_beats_s(samples, rate_hz) - conditioner.offset_s)
        if brightness > _PULSE_BRIGHTNESS:
            return "ecg" if sharpness > _QRS_SHARPNESS else None
        if sharpness > _PULSE_SHARPNESS or len(wave) < _DOUBTFUL_S * WORKING_RATE_HZ:
            return None
    return "ppg" if _repeats(slow) else None


def _sure_beats_s(samples: Floats, rate_hz: float) -> Floats:
    found = Recogniser(Setup(rate_hz)).push(samples)
    return found.beats.times_s[found.evidence.beliefs[found.evidence.taken] > _SURE]


def _sharpness(wave: Floats, beats_s: Floats) -> float:
    """The sharpness of the typical beat as at rest, or 0 without a few that are alike."""
    if len(beats_s) < _SURE_BEATS:
        return 0.0
    middles = np.round(beats_s * WORKING_RATE_HZ).astype(int)
    beats = wave.take(middles[:, None] + np.arange(-_BEAT_REACH, _BEAT_REACH + 1), mode="clip")
    shapes = signal.detrend(beats)
    powers = np.sum(shapes**2, axis=1)
    alike = 2 * shapes @ shapes.T > _ALIKE * (powers + powers[:, None])  # in size as well as shape
    beats = beats[alike[alike.sum(axis=1).argmax()]]
    if len(beats) < _SURE_BEATS:
        return 0.0
    beat = beats.mean(axis=0)
    bends = beat[_BEND:-_BEND] - (beat[: -2 * _BEND] + beat[2 * _BEND :]) / 2
    haste = min(1.0, float(np.median(np.diff(beats_s))) / _RESTING_INTERVAL_S) ** 0.5
    return float(haste * np.ptp(bends) / np.ptp(beat))


def _repeats(wave: Floats) -> bool:
    """Whether most pieces have a close twin a beat away. The rhythm may be irregular."""
    pieces = sliding_window_view(np.diff(wave), round(_PIECE_S * WORKING_RATE_HZ))
    pieces = pieces / (np.linalg.norm(pieces, axis=1, keepdims=True) + np.finfo(float).tiny)
    starts = np.arange(0, len(pieces), round(_PIECE_STEP_S * WORKING_RATE_HZ))
    apart_s = np.abs(starts[:, None] - np.arange(len(pieces))) / WORKING_RATE_HZ
    in_range = (apart_s >= _INTERVAL_RANGE_S[0]) & (apart_s <= _INTERVAL_RANGE_S[1])
    likeness = np.median(((pieces[starts] @ pieces.T) * in_range).max(axis=1))
    return bool(likeness > 1 - _MISMATCH_PER_S * len(wave) / WORKING_RATE_HZ)
