"""What a column's name says about it."""

import re
from collections.abc import Sequence

from monitor.model.block import Signal

SECONDS_PER_UNIT = {
    name: seconds
    for seconds, names in {
        1.0: "s sec secs second seconds sek",
        1e-3: "ms msec msecs millis millisec millisecs millisecond milliseconds",
        1e-6: "us µs μs usec µsec micros microsec microsecond microseconds",
        1e-9: "ns nsec nanos nanosecond nanoseconds",
        60.0: "min mins minute minutes",
        3600.0: "h hour hours",
    }.items()
    for name in names.split()
}
# Ranks: a name may state the kind of signal, hint at a signal, say nothing, or speak against one.
STRONG_RANK, HINT_RANK, UNRANKED, OTHER_RANK = 3, 5, 9, 10
_AMPLITUDE_UNIT = re.compile(r"[munµμ]?v|(?:milli|micro)?volts?|adu|counts?|nu|a\.?u\.?", re.I)
_OTHER_UNIT = re.compile(r"g|%|bpm|mmhg|mm|pm|ohms?|[hm:s.]{5,}.*|m/s.*|°?c|-|[\d.]+ sec", re.I)
_TIME = re.compile(
    r"time|zeit|temps|tiempo|tempo|tijd|stamp|elapsed|clock|epoch|date|^(t|ts|tm|ticks?)\b"
    r"|\b(millis|micros|nanos)\b"
)
# The lower the rank, the better a column shows the heartbeat.
_RANKS: tuple[tuple[re.Pattern[str], int, Signal | None], ...] = (
    (re.compile(r"\b(ppg|pleth|photopleth|bvp|pulse ?sensor)"), 0, "ppg"),
    (re.compile(r"\b(e[ck]g|electrocardiogra|ad ?8232)|^(ml ?|lead )?ii\b"), 0, "ecg"),
    (re.compile(r"\b(ir|infrared)\b"), 1, "ppg"),
    (re.compile(r"\bgreen\b"), 2, "ppg"),
    (re.compile(r"\bred\b"), 3, "ppg"),
    (re.compile(r"^(ml ?)?(iii|a ?v ?[rlf])( [mµu]? ?v)?$|^lead (i+|[123]|v ?\d)\b"), 3, "ecg"),
    (re.compile(r"\b(puls[eo]?|signal|heart|cardio|wave|waveform)\b"), 5, None),
    (re.compile(r"\b(raw|value|amplitude|voltage|potential|adc|analog|sensor)\b"), 6, None),
)
_DERIVED = re.compile(
    r"\b(rate|bpm|hr|ibi|rr|peaks?|quality|threshold|thresh|valid|status|flag|spo ?2|avg|phase"
    r"|onsets?|offsets?|ambient|marker|event|label|baseline|envelope|gain|off|lo"
    r"|len|length|size|version|reliability)\b"
)
_OTHER_SENSOR = re.compile(
    r"\b(resp\w*|rsp|acc\w*|gyro?\w*|mag|motion|temp|temperature|eda|gsr|e[emo]g|battery"
    r"|[agm] ?[xyz]|[xyz] (m?g|dps))\b"
)
_INDEX = re.compile(
    r"\b(index|idx|samples?|n?seq\w*|count\w*|frame|packet|row|unnamed)\b|^(n|i|no|nr|id)$"
)
_INTERVAL = re.compile(r"\b(rr[is]?|r r|nni?|ibis?|ppi|intervals?|inter ?beat|tachogram)\b")
_CHANNEL = re.compile(r"\b(ch|chan|channel|lead|led|ppg|e[cx]g|adc|a|v|sensor)$")
_LEAD_OFF = re.compile(r"lo( ?(p|n|m|plus|minus|pos|neg))?|leads? ?off( \w+)?")


def words(name: str) -> str:
    """irValue and IR_value are both "ir value"."""
    name = re.sub(r"(?<=[a-z])(?=[A-Z][a-z]|[A-Z]{2})|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", name)
    return " ".join(re.findall(r"[^\W\d_]+|\d+", name.lower()))


def titles(names: Sequence[str]) -> tuple[str, ...]:
    """What --column takes for each column: its name where that is enough, or else its number."""
    return tuple(
        name if name and names.count(name) == 1 and not name.isdecimal() else str(n + 1)
        for n, name in enumerate(names)
    )


def matching(names: Sequence[str], wanted: str) -> list[int]:
    """The columns that --column means by a name, with or without its unit and in any case."""
    forms, text = [_forms(name) for name in names], wanted.strip()
    ways = (
        [n for n, form in enumerate(forms) if form[way] == _forms(text)[way > 0]]
        for way in range(4)
    )
    return next((found for found in ways if found and text), [])


def numbered(names: Sequence[str], wanted: str) -> list[int]:
    """The column that --column means by a number from 1, if there is one."""
    return [n for n in range(len(names)) if str(n + 1) == wanted.strip().lstrip("0")]


def rank(name: str) -> int:
    text = words(name)
    ranks = (rank for pattern, rank, _ in _RANKS if pattern.search(text))
    return OTHER_RANK if is_something_else(name) else next(ranks, UNRANKED)


def signal_named(name: str) -> Signal | None:
    kinds = {kind for pattern, _, kind in _RANKS if kind and pattern.search(words(name))}
    return kinds.pop() if len(kinds) == 1 else None


def is_something_else(name: str) -> bool:
    """A figure worked out from the signal, or another sensor."""
    text = words(name)
    return bool(_DERIVED.search(text) or _OTHER_SENSOR.search(text))


def is_other_sensor(name: str) -> bool:
    return _OTHER_SENSOR.search(words(name)) is not None and not signal_named(name)


def is_interval(name: str) -> bool:
    """The time from one beat to the next."""
    return _INTERVAL.search(words(name)) is not None


def may_be_consecutive(names: Sequence[str]) -> bool:
    """Whether columns may hold one sample after another, as s1, s2, s3 may but R, G, B do not."""
    stems = {re.sub(r"\d+", "", words(name)).strip() for name in names}
    return not any(names[1:]) or (len(stems) == 1 and not _CHANNEL.search(stems.pop()))


def is_time(name: str) -> bool:
    text = words(name)
    return bool(_TIME.search(text)) or (text in SECONDS_PER_UNIT and name not in ("S", "h", "H"))


def is_index(name: str) -> bool:
    return name != "I" and not is_time(name) and _INDEX.search(words(name)) is not None


def is_distance(name: str) -> bool:
    return bool(re.search(r"\b(mm|millimet\w+)$", words(name))) and ":" not in name


def is_lead_off(name: str) -> bool:
    return _LEAD_OFF.fullmatch(words(name)) is not None


def time_unit_s(name: str) -> float | None:
    text = re.sub(r"(?i)\S*mm:ss\S*", "", name)
    units = (SECONDS_PER_UNIT.get(word) for word in reversed(words(text).split()))
    return next((unit for unit in units if unit), None)


def amplitude_unit(name: str) -> str:
    unit = re.search(r"(?:[(\[]|[_/] ?)(\w+)[)\]]?$", name)
    return unit[1] if unit and _AMPLITUDE_UNIT.fullmatch(unit[1]) else ""


def is_unit(cell: str) -> bool:
    text = cell.strip("()[] ")
    known = _AMPLITUDE_UNIT.fullmatch(text) or _OTHER_UNIT.fullmatch(text)
    return bool(known) or text.lower() in SECONDS_PER_UNIT


def _forms(name: str) -> tuple[str, str, str, str]:
    """As written; in lower case; without the part in brackets; that part alone."""
    lower = name.casefold().replace("[", "(").replace("]", ")")
    stem, _, inner = lower.partition("(")
    return name, lower, stem.strip(), inner.rstrip(") ")
