"""Whether a spectral line is a heart or a chance peak in noise."""

from array import array

import numpy as np

from monitor.dsp.block import Bools, Floats
from monitor.dsp.findings import Codes, Quality
from monitor.dsp.spectrum import BINS, Indices
from monitor.dsp.windows import TINY, WINDOW_S

_LINE_BPM = 9.2  # the width of a steady rate's line in an 8 s window
_BAND_BPM = slice(24, 250)
_NOISE_SLOPES = (0, 1, 2)  # white, pink and drifting noise: power falls as 1 / f^slope
_SHARE_HARMONICS = np.arange(1, 9)  # all that the slowest pulse has in the band
_CONTRAST_HARMONICS = np.arange(1, 4)
# What a further harmonic has to add before it counts, since noise adds something too.
_SHARE_TOLL, _CONTRAST_TOLL = 2.5, 1.5
_BESIDE_BPM = np.concatenate([np.arange(-57, -11, 3), np.arange(12, 58, 3)])

# Evidence is the log of the odds against chance. In noise, the best line averages 2.5, and passes
# 7 in one second of a hundred and 10 in one of a thousand.
_EXPECTED = 11.0  # shows a pulse where one is likely: at the start, or just after a loss
_UNEXPECTED = 16.0  # shows a pulse out of the blue: the longer noise runs, the higher its best
_EXPECTED_FOR_S, _DOUBTED_AFTER_S = 9, 20  # since the start, or since a pulse was lost
_SUSTAINED, _SUSTAINED_S = 0.75, 16  # a weaker pulse, by this share, shows by lasting
_UPKEEP, UPKEEP_MOVING = 5.5, 4.5  # what each second costs a pulse that is being shown
_ESTABLISHED = 12.0  # credit that chance does not earn
_MOST_CREDIT = 14.0
_PATIENCE_MOVING = 4  # in motion a pulse hides for longer
# A strong pulse does not fade to the edge of noise and stay there, so its upkeep is higher.
_UPKEEP_SHARE, _MOST_UPKEEP, _STRENGTH_KEPT = 0.25, 10.0, 0.95
_HINDSIGHT_RELIEF = 1.0  # a weak stretch that ends in a clear pulse was most likely one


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
        self.expected = _EXPECTED
        self._credit = 0.0
        self._mean = 0.0  # of the evidence since the gate closed
        self._strength = 0.0
        self._unseen_s = 0.0
        self._seen = False
        self._hindsight = hindsight
        self._history = array("f")  # for each second: quality, time unseen, holding, patience

    def push(self, showing: Floats, holding: Floats, active: Bools, moving: Bools) -> Codes:
        """Each second's quality. `showing` can open the gate; `holding` can keep it open."""
        patience = np.where(moving, _PATIENCE_MOVING, 1).tolist()
        rows = zip(showing.tolist(), holding.tolist(), active, patience, strict=True)
        return np.array([self._judge(*row) for row in rows], np.int8)

    def _judge(self, showing: float, holding: float, active: bool, patience: int) -> Quality:
        self._unseen_s += 1 / patience if self._seen else 1
        self._mean += (min(showing, _UNEXPECTED) - self._mean) / _SUSTAINED_S
        self._strength = max(holding, self._strength * _STRENGTH_KEPT)
        doubt = (self._unseen_s - _EXPECTED_FOR_S) / (_DOUBTED_AFTER_S - _EXPECTED_FOR_S)
        needed = self.expected + (_UNEXPECTED - self.expected) * min(max(doubt, 0), 1)
        if not active:
            self._credit = self._mean = 0.0
        elif self._credit > 0:
            gain = holding - _upkeep(self._strength, patience)
            self._credit = min(self._credit + gain, _MOST_CREDIT * patience)
            self._mean = min(self._mean, UPKEEP_MOVING)
        elif showing > needed or min(self._mean, showing) > _SUSTAINED * self.expected:
            self._credit = min(max(showing - self.expected, 1), _MOST_CREDIT)
        if self._credit >= _ESTABLISHED and showing > self.expected:
            self._seen, self._unseen_s = True, 0
        if self._credit > 0:
            quality = Quality.GOOD
        elif active and self._seen and self._unseen_s < _DOUBTED_AFTER_S:
            quality = Quality.TOO_NOISY
        else:
            quality = Quality.NO_PULSE
        if self._hindsight:
            self._history.extend(
                (quality, self._unseen_s, holding if active else -np.inf, patience)
            )
        return quality

    def review(self) -> Codes:
        """With hindsight: each pulse that was established, from its first sign to its last."""
        live, unseen_s, holding, patience = np.array(self._history).reshape(-1, 4).T
        rows = np.column_stack([unseen_s == 0, holding, patience])
        good = _reach(rows) | _reach(rows[::-1])[::-1]
        for _, stop in runs(good):
            if stop < len(good):  # the last windows that show a pulse reach past its end
                good[max(0, stop - WINDOW_S // 2) : stop] = False
        poor = np.where(live == Quality.GOOD, Quality.NO_PULSE, live)
        return np.where(good, Quality.GOOD, poor).astype(np.int8)


def _upkeep(strength: float, patience: float) -> float:
    if patience > 1:
        return UPKEEP_MOVING
    return min(max(_UPKEEP, _UPKEEP_SHARE * strength), _MOST_UPKEEP)


def _reach(rows: Floats) -> Bools:
    """From each established second onwards, as far as the evidence makes good every dip in it."""
    reached = np.zeros(len(rows), bool)
    debt, since, strength = np.inf, 0, 0.0
    for second, (established, holding, patience) in enumerate(rows.tolist()):
        strength = max(holding, strength * _STRENGTH_KEPT)
        debt += _upkeep(strength, patience) - _HINDSIGHT_RELIEF - holding
        if debt > 2 * _MOST_CREDIT * patience:
            debt, since = np.inf, second + (not established)
        if established or debt <= 0:
            reached[since : second + 1] = True
            debt, since = 0, second + 1
    return reached


def runs(flags: Bools) -> list[list[int]]:
    """The (start, stop) of each stretch of true flags."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2).tolist()
