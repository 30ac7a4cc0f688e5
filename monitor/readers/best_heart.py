"""Chooses among a file's channels by running the detector on them."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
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
PULSE_WEIGHT = 0.8  # an unnamed pulse may be the steps in an accelerometer; an ECG cannot
NO_PAIR = (
    "--signal both needs an ECG and a pulse, but {found}. Leave out --signal, or name the two "
    "with --column, the ECG first."
)


class Candidate:
    """A column, a channel or a variable, under the number that its file knows it by."""

    def __init__(self, number: int, name: str, rate_hz: float) -> None:
        self.number, self.name, self.rate_hz = number, name, rate_hz
        self.rank = naming.rank(name)
        self.signal = naming.signal_named(name) if self.rank <= naming.STRONG_RANK else None


# The samples of some candidates, at one place of the file after another.
Excerpts = Callable[[list[Candidate]], Iterable[Iterable[Floats]]]


def best_heart(
    candidates: Iterable[Candidate], excerpts: Excerpts, wanted: Signal | None
) -> int | None:
    """The number of the one that shows a heart best, of the wanted kind if any; or else None.

    Names and then order decide between those that are nearly as good.
    """
    order = sorted((x for x in candidates if _may_be(x, wanted)), key=lambda x: x.rank)
    del order[MAX_CANDIDATES:]
    if not order:
        return None
    seconds = np.zeros(len(order))
    tried_s = 0.0
    for excerpt in islice(excerpts(order), EXCERPTS):
        for place, (candidate, samples) in enumerate(zip(order, excerpt, strict=True)):
            seconds[place] += _evidence_s(candidate, samples, wanted)
            if not place:
                tried_s += len(samples) / candidate.rate_hz
                if candidate.signal and seconds[0] >= CLEAR_SHARE * tried_s > 0:
                    return candidate.number
        if not order[0].signal and seconds.max() >= CLEAR_SHARE * max(tried_s, 3 * EXCERPT_S):
            break
    if seconds.max() < max(MIN_HEART_S * PULSE_WEIGHT, MIN_HEART_SHARE * tried_s):
        return None
    shares = np.array([NAMED_TOLERANCE if x.rank <= naming.HINT_RANK else TOLERANCE for x in order])
    return order[np.argmax(seconds >= shares * seconds.max())].number


def best_pair(
    candidates: Sequence[Candidate], excerpts: Excerpts, given: Sequence[int]
) -> tuple[int, ...] | str:
    """The numbers of an ECG and a pulse, which include those `given`; or else what is amiss."""
    if len(given) == 2:
        if given[0] == given[1]:
            return NO_PAIR.format(found="both are the same column")
        places = {x.number: ("ecg", None, "ppg").index(x.signal) for x in candidates}
        return tuple(sorted(given, key=places.__getitem__))
    found: dict[Signal, int] = {}
    for among in ([x for x in candidates if x.number in given], candidates):
        for kind in ("ecg", "ppg"):
            if kind in found:
                continue
            free = [x for x in among if x.number not in found.values()]
            named = next((x.number for x in free if x.signal == kind), None)
            best = best_heart(free, excerpts, kind)
            if (number := named if best is None else best) is not None:
                found[kind] = number
    if len(found) == 2 and set(given) <= set(found.values()):
        return found["ecg"], found["ppg"]
    missing = [name for kind, name in (("ecg", "ECG"), ("ppg", "pulse")) if kind not in found]
    amiss = f"no {' or '.join(missing)} was found" if missing else "that column shows neither"
    return NO_PAIR.format(found=amiss)


def excerpts_from(load: Callable[[int], Floats]) -> Excerpts:
    """A candidate is loaded when the detector gets to it, and only its excerpts are kept."""

    @cache
    def cut(candidate: Candidate) -> list[Floats]:
        values, size = load(candidate.number), round(EXCERPT_S * candidate.rate_hz)
        starts = excerpt_starts(len(values), size) or [0]
        return [values[start : start + size].copy() for start in starts]

    def excerpts(some: list[Candidate]) -> Iterator[Iterator[Floats]]:
        for place in range(EXCERPTS):
            yield (cut(x)[place] if place < len(cut(x)) else np.empty(0) for x in some)

    return excerpts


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


def _may_be(candidate: Candidate, wanted: Signal | None) -> bool:
    return (
        MIN_RATE_HZ <= candidate.rate_hz <= MAX_RATE_HZ
        and not naming.is_other_sensor(candidate.name)
        and (wanted is None or candidate.signal in (None, wanted))
    )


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
