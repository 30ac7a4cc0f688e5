"""Whether a spectral line is a heart or a chance peak in noise."""

from array import array
from functools import lru_cache

import numpy as np

from monitor.dsp.rate_tracking.windows import TINY, WINDOW_S
from monitor.dsp.spectrum import BINS, STATES_BPM
from monitor.model.block import Bools, Floats, Indices
from monitor.model.verdicts import Codes, Quality

_LINE_BPM = 9.2  # the width of a steady rate's line in an 8 s window
_BAND_BPM = slice(24, 250)
_FAINTEST = 0.005  # of the highest line: harmonics count for nothing without their fundamental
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
_ESTABLISHED, _BEYOND_DOUBT = 12.0, 4.0  # credit, and further evidence, that chance does not earn
_MOST_CREDIT = 14.0
_PATIENCE_MOVING = 4  # in motion a pulse hides for longer
# A strong pulse does not fade to the edge of noise and stay there, so its upkeep is higher.
_UPKEEP_SHARE, _MOST_UPKEEP, _STRENGTH_KEPT = 0.25, 10.0, 0.95
_HINDSIGHT_RELIEF = 1.0  # a weak stretch that ends in a clear pulse was most likely one


def line_evidence(power: Floats, bpm: Indices, steepest: int = 2) -> Floats:
    """For each spectrum, the evidence that the line at `bpm` and its harmonics are not chance.

    Two tests are averaged, since the colours of noise that fool one do not fool the other. Noise
    may fall as 1 / f^`steepest`: white, pink and drifting noise have 0, 1 and 2.
    """
    fundamental = power[np.arange(len(bpm)), bpm]
    present = fundamental > _FAINTEST * power[:, _BAND_BPM.start :].max(axis=1)
    return present * (_share_evidence(power, bpm, steepest) + _contrast_evidence(power, bpm)) / 2


def _share_evidence(power: Floats, bpm: Indices, steepest: int) -> Floats:
    """From the lines' share of all the power, under the least favourable colour of noise."""
    lines = np.minimum(bpm[:, None] * _SHARE_HARMONICS, _BAND_BPM.stop)
    whitening = _whitening(steepest)
    heights = power[np.arange(len(bpm))[:, None], lines] * whitening[:, lines]
    totals = (whitening @ power.T)[..., None] + TINY
    shares = np.minimum(np.cumsum(heights, axis=2) * _LINE_BPM / totals, 0.99)
    gains = (_BAND_BPM.start - _BAND_BPM.stop) / _LINE_BPM * np.log1p(-shares)
    return (gains - _SHARE_TOLL * (_SHARE_HARMONICS - 1)).max(axis=2).min(axis=0)


@lru_cache(maxsize=2)
def _whitening(steepest: int) -> Floats:
    """For each colour of noise, the weights that make it white within the band."""
    weights = np.zeros((steepest + 1, BINS))
    weights[:, _BAND_BPM] = np.arange(BINS)[_BAND_BPM] ** np.arange(steepest + 1)[:, None]
    return weights


def _contrast_evidence(power: Floats, bpm: Indices) -> Floats:
    """From each line's height over the spectrum on either side of it."""
    bins, counted = (table[bpm - STATES_BPM[0]] for table in _surroundings())
    values = power[np.arange(len(bpm))[:, None, None], bins] * counted
    heights, count = values[..., :3].max(axis=2), counted[..., 3:].sum(axis=2) + TINY
    independent = count * (_BESIDE_BPM[1] - _BESIDE_BPM[0]) / _LINE_BPM
    noise = values[..., 3:].sum(axis=2) / count + TINY
    gains = np.cumsum(independent * np.log1p(heights / noise / independent), axis=1)
    return (gains - _CONTRAST_TOLL * (_CONTRAST_HARMONICS - 1)).max(axis=1)


@lru_cache(maxsize=1)
def _surroundings() -> tuple[Indices, Bools]:
    """For each state and harmonic: three bins on the line, those beside it, and which count."""
    rate = STATES_BPM[:, None, None]
    lines = rate * _CONTRAST_HARMONICS[:, None]
    # The rate is rounded, and a harmonic multiplies the error.
    near = lines + np.outer(_CONTRAST_HARMONICS - 1, (-1, 0, 1))
    bins = np.concatenate([near, lines + _BESIDE_BPM], axis=2)
    counted = (bins >= _BAND_BPM.start) & (bins < BINS)
    counted[..., 3:] &= np.abs((bins[..., 3:] + rate // 2) % rate - rate // 2) > _LINE_BPM + 1
    return bins.clip(0, BINS - 1), counted


class PulseGate:
    """Opens on strong evidence, and stays open while the evidence pays for its upkeep."""

    def __init__(self, hindsight: bool) -> None:
        self.expected = _EXPECTED
        self._credit = 0.0
        self._mean = 0.0  # of the evidence since the gate closed
        self._strength = 0.0
        self._unseen_s = 0.0
        self._seen = False
        self.has_opened = False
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
        sustained = _SUSTAINED * self.expected
        if not active:
            self._credit = self._mean = 0.0
        elif self._credit > 0:
            on_trial = not self._seen or self._unseen_s > _DOUBTED_AFTER_S
            gain = holding - max(_upkeep(self._strength, patience), on_trial * sustained)
            self._credit = min(self._credit + gain, _MOST_CREDIT * patience)
            self._mean = min(self._mean, UPKEEP_MOVING)
        elif showing > needed or min(self._mean, showing) > sustained:
            self._credit = min(max(showing - self.expected, 1), _MOST_CREDIT)
        if self._credit >= _ESTABLISHED and showing > self.expected + _BEYOND_DOUBT:
            self._seen, self._unseen_s = True, 0
        if self._credit > 0:
            quality, self.has_opened = Quality.GOOD, True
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
