"""Whether a spectral line is a heart or a chance peak in noise."""

import numpy as np

from monitor.dsp.block import Bools, Floats
from monitor.dsp.findings import Codes, Quality
from monitor.dsp.tracking import Indices
from monitor.dsp.windows import BINS, TINY

_LINE_BPM = 9.2  # the width of a steady rate's line in an 8 s window
_BAND_BPM = slice(24, 250)
_NOISE_SLOPES = (0, 1, 2)  # white, pink and drifting noise: power falls as 1 / f^slope
_SHARE_HARMONICS = np.arange(1, 6)
_CONTRAST_HARMONICS = np.arange(1, 4)
# What a further harmonic has to add before it counts, since noise adds something too.
_SHARE_TOLL, _CONTRAST_TOLL = 2.5, 1.5
_BESIDE_BPM = np.concatenate([np.arange(-57, -11, 3), np.arange(12, 58, 3)])

# Evidence is the log of the odds against chance. In noise, the best line averages 2.5, and passes
# 7 in one second of a hundred and 10 in one of a thousand.
_EXPECTED = 9.0  # shows a pulse where one is likely: at the start, or just after a loss
_UNEXPECTED = 16.0  # the longer noise is watched, the higher its best peak
_EXPECTED_FOR_S, _DOUBTED_AFTER_S = 10, 30
_SUSTAINED, _SUSTAINED_S = 9.0, 12  # a weak pulse shows by lasting
_UPKEEP = 5.5  # what each second costs a pulse that is being shown
_ESTABLISHED = 12.0  # credit that chance does not earn
_MOST_CREDIT, _MOST_CREDIT_MOVING = 15.0, 50.0  # in motion, a pulse hides for longer


def line_evidence(power: Floats, bpm: Indices) -> Floats:
    """For each spectrum, the evidence that the line at `bpm` and its harmonics are not chance.

    Two tests are averaged, since the colours of noise that fool one do not fool the other.
    """
    return (_share_evidence(power, bpm) + _contrast_evidence(power, bpm)) / 2


def _share_evidence(power: Floats, bpm: Indices) -> Floats:
    """From the lines' share of all the power, under the least favourable colour of noise."""
    lines = bpm[:, None] * _SHARE_HARMONICS
    heights = np.take_along_axis(power, np.minimum(lines, BINS - 1), 1) * (lines < _BAND_BPM.stop)
    band = np.arange(BINS)[_BAND_BPM]
    evidence = []
    for slope in _NOISE_SLOPES:
        total = (power[:, _BAND_BPM] * band**slope).sum(axis=1, keepdims=True) + TINY
        shares = np.minimum(np.cumsum(heights * lines**slope, axis=1) * _LINE_BPM / total, 0.99)
        gains = -len(band) / _LINE_BPM * np.log1p(-shares)
        evidence.append((gains - _SHARE_TOLL * (_SHARE_HARMONICS - 1)).max(axis=1))
    return np.min(evidence, axis=0)


def _contrast_evidence(power: Floats, bpm: Indices) -> Floats:
    """From each line's height over the spectrum on either side of it."""
    seconds, rate = np.arange(len(power))[:, None, None], bpm[:, None, None]
    lines = rate * _CONTRAST_HARMONICS[:, None]
    # The rate is rounded, and a harmonic multiplies the error.
    near = lines + np.outer(_CONTRAST_HARMONICS - 1, (-1, 0, 1))
    heights = (power[seconds, np.minimum(near, BINS - 1)] * (near < BINS)).max(axis=2)
    beside = lines + _BESIDE_BPM
    between = np.abs((beside + rate // 2) % rate - rate // 2) > _LINE_BPM + 1
    counted = between & (beside >= _BAND_BPM.start) & (beside < BINS)
    count = counted.sum(axis=2) + TINY
    noise = (power[seconds, np.clip(beside, 0, BINS - 1)] * counted).sum(axis=2) / count + TINY
    independent = count * (_BESIDE_BPM[1] - _BESIDE_BPM[0]) / _LINE_BPM
    gains = np.cumsum(independent * np.log1p(heights / noise / independent), axis=1)
    return (gains - _CONTRAST_TOLL * (_CONTRAST_HARMONICS - 1)).max(axis=1)


class PulseGate:
    """Opens on strong evidence, and stays open while the evidence pays for its upkeep."""

    def __init__(self, hindsight: bool) -> None:
        self._credit = 0.0
        self._mean = 0.0
        self._unseen_s = 0
        self._seen = False
        self._hindsight = hindsight
        self._verdicts = bytearray()
        self._paid = bytearray()
        self._established = bytearray()

    def push(self, showing: Floats, holding: Floats, active: Bools, moving: Bools) -> Codes:
        """Each second's quality. `showing` can open the gate; `holding` can keep it open."""
        rows = zip(showing.tolist(), holding.tolist(), active, moving, strict=True)
        return np.array([self._judge(*row) for row in rows], np.int8)

    def _judge(self, showing: float, holding: float, active: bool, moving: bool) -> Quality:
        self._unseen_s += 1
        self._mean += (min(showing, _UNEXPECTED) - self._mean) / _SUSTAINED_S
        doubt = (self._unseen_s - _EXPECTED_FOR_S) / (_DOUBTED_AFTER_S - _EXPECTED_FOR_S)
        needed = _EXPECTED + (_UNEXPECTED - _EXPECTED) * min(max(doubt, 0), 1)
        if not active:
            self._credit = self._mean = 0.0
        elif self._credit >= _ESTABLISHED or (
            self._credit > 0 and self._unseen_s < _EXPECTED_FOR_S and self._seen
        ):
            most = _MOST_CREDIT_MOVING if moving else _MOST_CREDIT
            self._credit = min(self._credit + holding - _UPKEEP, most)
        elif showing > needed or (self._mean > _SUSTAINED and showing > _UPKEEP):
            self._credit = min(max(self._credit, 0) + max(showing - _EXPECTED, 1), _MOST_CREDIT)
        else:
            self._credit = 0.0
        if self._credit >= _ESTABLISHED:
            self._seen, self._unseen_s = True, 0
        if self._credit > 0:
            quality = Quality.GOOD
        elif active and self._seen and self._unseen_s < _DOUBTED_AFTER_S:
            quality = Quality.TOO_NOISY
        else:
            quality = Quality.NO_PULSE
        if self._hindsight:
            self._verdicts.append(quality)
            self._paid.append(bool(active and holding > _UPKEEP))
            self._established.append(self._credit >= _ESTABLISHED)
        return quality

    def review(self) -> Codes:
        """With hindsight: a pulse that was established, from its first sign to its last."""
        quality = np.frombuffer(self._verdicts, np.int8).copy()
        paid = np.frombuffer(self._paid, bool)
        established = np.frombuffer(self._established, bool)
        shown = quality == Quality.GOOD
        quality[shown] = Quality.NO_PULSE
        for start, stop in runs(shown | paid):
            if established[start:stop].any():
                last = start + np.flatnonzero(paid[start:stop])[-1] + 1
                quality[start:stop] = Quality.GOOD
                if stop < len(quality):
                    quality[last:stop] = quality[stop]
        return quality


def runs(flags: Bools) -> list[list[int]]:
    """The (start, stop) of each stretch of true flags."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2).tolist()
