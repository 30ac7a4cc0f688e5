"""Chooses among a file's channels by running the detector on them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from monitor.dsp.methods import SIGNALS
from monitor.lines import column_names as naming
from monitor.lines.column_statistics import could_be_heart
from monitor.model.block import MAX_RATE_HZ, MIN_RATE_HZ, Floats, Signal, Wanted

EXCERPT_S = 30.0
EXCERPTS = 10  # spread over the file, so that a night costs no more than five minutes
MAX_CANDIDATES = 16
MIN_HEART_S = 2
MIN_HEART_SHARE = 0.05  # of the seconds that were tried: noise gives a rate less often
CLEAR_SHARE = 0.8
# A channel gives way to a later one only if it shows a rate for less than this share of its time.
NAMED_TOLERANCE, TOLERANCE = 0.4, 0.9
NAMED_RANK = 5  # up to "pulse" and "signal", but not "value"
PULSE_WEIGHT = 0.8  # an unnamed pulse may be the steps in an accelerometer; an ECG cannot
NO_PAIR = (
    "--signal both needs an ECG and a pulse, but {found}. Leave out --signal, or name the two "
    "with --column, the ECG first."
)


@dataclass(frozen=True)
class Candidate:
    name: str
    signal: Signal | None  # as its name states
    rate_hz: float
    rank: int  # the lower, the more its name promises


# For the numbers of some candidates: their samples at one place of the file after another.
Excerpts = Callable[[list[int]], Iterable[Iterable[Floats]]]


def best_heart(
    candidates: Sequence[Candidate], excerpts: Excerpts, wanted: Signal | None
) -> int | None:
    """The candidate that shows a heart best, of the wanted kind if any; None if none shows one.

    Names and then order decide between those that are nearly as good.
    """
    order = _by_promise(candidates, wanted)
    seconds = np.zeros(len(order))
    tried_s = 0.0
    likeliest_is_named = bool(order and candidates[order[0]].signal)
    for excerpt in islice(excerpts(order), EXCERPTS) if order else ():
        for place, (n, samples) in enumerate(zip(order, excerpt, strict=True)):
            seconds[place] += _evidence_s(candidates[n], samples, wanted)
            if not place:
                tried_s += len(samples) / candidates[n].rate_hz
                if likeliest_is_named and seconds[0] >= CLEAR_SHARE * tried_s > 0:
                    return n
        if not likeliest_is_named and seconds.max() >= CLEAR_SHARE * max(tried_s, 3 * EXCERPT_S):
            break
    best_s = seconds.max(initial=0)
    if best_s < max(MIN_HEART_S * PULSE_WEIGHT, MIN_HEART_SHARE * tried_s):
        return None
    return next(
        n
        for n, found_s in zip(order, seconds, strict=True)
        if found_s >= best_s * (NAMED_TOLERANCE if candidates[n].rank <= NAMED_RANK else TOLERANCE)
    )


def best_pair(
    candidates: Sequence[Candidate], excerpts: Excerpts, given: Sequence[int]
) -> tuple[int, int] | str:
    """An ECG and a pulse, which include those `given`; or else what is amiss."""
    if len(given) == 2:
        first, second = given
        swapped = candidates[first].signal == "ppg" and candidates[second].signal != "ppg"
        swapped |= candidates[second].signal == "ecg" and candidates[first].signal != "ecg"
        if first == second:
            return NO_PAIR.format(found="both are the same column")
        return (second, first) if swapped else (first, second)
    found: dict[Signal, int] = {}
    for among in (given, range(len(candidates))):
        for kind in ("ecg", "ppg"):
            free = [n for n in among if n not in found.values()]
            if kind not in found and (best := _best_of(candidates, excerpts, free, kind)):
                found[kind] = best[0]
    if len(found) == 2 and set(given) <= set(found.values()):
        return found["ecg"], found["ppg"]
    missing = [name for kind, name in (("ecg", "ECG"), ("ppg", "pulse")) if kind not in found]
    amiss = f"no {' or '.join(missing)} was found" if missing else "that column shows neither"
    return NO_PAIR.format(found=amiss)


def heart_rates_bpm(samples: Floats, rate_hz: float, signal: Signal) -> Floats:
    """The rate in each second for which the default method gives one."""
    from monitor.dsp.pipeline import Pipeline  # a file with one channel need not load scipy

    pipeline = Pipeline(rate_hz, signal, hindsight=True)
    pipeline.push(samples)
    pipeline.finish()
    bpm = pipeline.review().bpm
    return bpm[np.isfinite(bpm)]


def excerpt_starts(length: int, size: int) -> list[int]:
    count = min(EXCERPTS, -(-length // size))
    return np.linspace(0, max(length - size, 0), count).astype(int).tolist()


def how_chosen(wanted: Wanted | None) -> str:
    return "the clearest " + {"ecg": "ECG", "ppg": "pulse"}.get(wanted or "", "heartbeat")


def _best_of(
    candidates: Sequence[Candidate], excerpts: Excerpts, among: list[int], kind: Signal
) -> list[int]:
    """The best of a kind, or else one that is named so, or else none."""
    named = [n for n in among if candidates[n].signal == kind]
    best = best_heart(
        [candidates[n] for n in among], lambda some: excerpts([among[n] for n in some]), kind
    )
    return named[:1] if best is None else [among[best]]


def _by_promise(candidates: Sequence[Candidate], wanted: Signal | None) -> list[int]:
    def promise(n: int) -> tuple[bool, bool, int]:
        candidate = candidates[n]
        return naming.is_something_else(candidate.name), not candidate.signal, candidate.rank

    usable = [
        n
        for n, candidate in enumerate(candidates)
        if MIN_RATE_HZ <= candidate.rate_hz <= MAX_RATE_HZ
        and not naming.is_other_sensor(candidate.name)
        and (wanted is None or candidate.signal in (None, wanted))
    ]
    return sorted(usable, key=promise)[:MAX_CANDIDATES]


def _evidence_s(candidate: Candidate, samples: Floats, wanted: Signal | None) -> float:
    if not could_be_heart(samples):
        return 0
    if candidate.signal:
        return len(heart_rates_bpm(samples, candidate.rate_hz, candidate.signal))
    seconds = {kind: len(heart_rates_bpm(samples, candidate.rate_hz, kind)) for kind in SIGNALS}
    if wanted and all(seconds.values()):  # each detector can follow the other's signal
        from monitor.dsp.inference import infer_signal

        kind = infer_signal(samples, candidate.rate_hz) or max(seconds, key=seconds.__getitem__)
        return seconds[wanted] * (kind == wanted)
    return seconds[wanted] if wanted else max(seconds["ecg"], PULSE_WEIGHT * seconds["ppg"])
