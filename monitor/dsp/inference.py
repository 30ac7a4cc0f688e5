"""Tells a pulse wave from an ECG."""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import signal

from monitor.dsp.ecg.conditioning import WORKING_RATE_HZ
from monitor.dsp.ecg.recognition.candidates import CandidateFinder, Candidates
from monitor.dsp.ecg.recognition.recogniser import Recogniser
from monitor.dsp.filters import butterworth
from monitor.dsp.findings import Setup
from monitor.dsp.network import Network, Singles, load_networks
from monitor.model.block import Floats, Signal

WEIGHTS = "inference.npz"

_SHORTEST_S = 0.9  # three beats at 200 bpm
_SHORTEST_PULSE_S = 2.9  # noise can repeat itself for less than this
_WINDOW_S = 8.0
_MAJORITY = 3  # times as many windows as the other kind has

_PROMINENT = 0.5  # of the sharpest turn near it
_CLEAR_LOG_ODDS = 1.0
_SURE = 0.97
_SURE_BEATS = 3

_PULSE_BAND_HZ = (0.7, 6.0)
_HUM_BAND_HZ = (6.0, 25.0)  # mains that sampling has folded down repeats itself too
_PIECE_S, _PIECE_STEP_S = 1.2, 0.2
_INTERVAL_RANGE_S = (0.26, 2.1)
_MISMATCH_PER_S = 0.02  # the shorter a stretch of noise, the better it can repeat by chance
_FEWEST_LEVELS = 8  # an idle converter flickers between fewer


def infer_signal(samples: Floats, rate_hz: float) -> Signal | None:
    """The kind of signal in up to 60 s of raw samples, or None where no heart shows clearly.

    An ECG takes three beats, and a pulse wave 3 s. A lost sample is NaN. The signal may point
    either way, and may hold hum.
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


def prominent_features(candidates: Candidates) -> Singles:
    """What the network sees: the turns that stand out, as an ECG's or a pulse's beats do."""
    return candidates.features[candidates.prominence > _PROMINENT]


@cache
def _network() -> Network:
    """Gives the log odds that a turn is from an ECG rather than from a pulse wave."""
    return load_networks(__package__, WEIGHTS)["kind"]


def _vote(samples: Floats, rate_hz: float) -> Signal | None:
    """The shape says which kind it could be, and each kind has its own proof of a heart."""
    if len(np.unique(samples)) < _FEWEST_LEVELS:
        return None
    finder = CandidateFinder(rate_hz)
    candidates = finder.push((samples - samples[0]) / np.ptp(samples))
    if candidates is None or not len(features := prominent_features(candidates)):
        return None
    log_odds = np.median(_network().log_odds(features))
    if log_odds > _CLEAR_LOG_ODDS:
        return "ecg" if _sure_beats(samples, rate_hz) >= _SURE_BEATS else None
    if log_odds < -_CLEAR_LOG_ODDS and len(samples) >= _SHORTEST_PULSE_S * rate_hz:
        slow, fast = (
            signal.sosfiltfilt(butterworth(2, band_hz, WORKING_RATE_HZ, "bandpass"), finder.ecg)
            for band_hz in (_PULSE_BAND_HZ, _HUM_BAND_HZ)
        )
        return "ppg" if slow.std() > 2 * fast.std() and _repeats(slow) else None
    return None


def _sure_beats(samples: Floats, rate_hz: float) -> int:
    recogniser = Recogniser(Setup(rate_hz, hindsight=True))
    recogniser.push(samples)
    recogniser.finish()
    evidence = recogniser.review()
    return int(np.count_nonzero(evidence.beliefs[evidence.taken] > _SURE))


def _repeats(wave: Floats) -> bool:
    """Whether most pieces have a close twin a beat away. The rhythm may be irregular."""
    pieces = sliding_window_view(np.diff(wave), round(_PIECE_S * WORKING_RATE_HZ))
    pieces = pieces / (np.linalg.norm(pieces, axis=1, keepdims=True) + np.finfo(float).tiny)
    starts = np.arange(0, len(pieces), round(_PIECE_STEP_S * WORKING_RATE_HZ))
    apart_s = np.abs(starts[:, None] - np.arange(len(pieces))) / WORKING_RATE_HZ
    in_range = (apart_s >= _INTERVAL_RANGE_S[0]) & (apart_s <= _INTERVAL_RANGE_S[1])
    likeness = np.median(((pieces[starts] @ pieces.T) * in_range).max(axis=1))
    return bool(likeness > 1 - _MISMATCH_PER_S * len(wave) / WORKING_RATE_HZ)
