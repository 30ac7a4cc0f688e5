"""Dates and clock times, as terminals, spreadsheets and scripts write them, in seconds."""

import math
import re
from contextlib import suppress
from datetime import date

import numpy as np

from monitor.model.block import Bools, Floats

DAY_S = 86_400
_FEW_LINES = 100
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?i:{'|'.join(_MONTHS)})[a-z]{{0,6}}"
_DATE = (
    r"\d{1,4}[-/.] ?\d\d?[-/.] ?\d{1,4}"
    rf"|\d\d?[- ]{_MONTH}[- ]\d{{2,4}}|(?:[A-Z][a-z]{{2}},? )?{_MONTH} +\d\d?(?:,? \d{{4}})?"
)


def _pattern(comma_fraction: str, after_year: str) -> str:
    return (
        rf"[\"'\[(]{{0,2}}(?:(?P<date>{_DATE})(?:T|,? +|_)|(?P<days>\d{{1,3}}) (?:days? )?)??"
        r"(?:(?P<hours>\d{1,3}):|(?=\d+:\d\d[.,]\d))(?P<minutes>\d{1,3}):(?P<seconds>\d\d?)"
        rf"(?:(?:\.|{comma_fraction})(?P<fraction>\d{{1,12}})|:(?P<ms>\d{{1,3}}))?(?!\d)"
        r"(?:\s?(?P<half>[AaPp])\.?[Mm]\b\.?)?(?:Z| UTC| ?(?P<zone>[-+]\d\d:\d\d|\+\d{4}))?"
        rf"(?: (?:\d{{4}}|{_DATE})(?={after_year}))?[\"'\])]{{0,2}}"
    )


CELL = re.compile(_pattern(",", r"\]|$"))
# In "12:00:00,436" the comma starts the sample, unless another separator follows.
PREFIX = re.compile(
    " *" + _pattern(r",(?=\d+(?:[\"\]]|[;\t ]+[^\s,;]))", r"\]") + r" *(?:-?>|[,;\t|:]|- )? *"
)


_COMPACT = re.compile(
    r"(20\d\d)-?([01]\d)-?([0-3]\d)[T_ -]?([0-2]\d)[-._]?([0-5]\d)[-._]?([0-5]\d)[-._]?(\d*)"
)


def match_cell(text: str) -> re.Match[str] | None:
    """Also takes 20250301100050.25 and 2025-03-01_10-00-50, as file names have it."""
    text = text.strip()
    if ":" not in text and (compact := _COMPACT.fullmatch(text)):
        text = "{}-{}-{} {}:{}:{}.{}0".format(*compact.groups())
    return CELL.fullmatch(text)


class StampReader:
    """Reads the stamps of one column, in order."""

    def __init__(self) -> None:
        self._date = ""
        self._readings: list[int] = []
        self._day = 0

    def cell(self, text: str) -> float | None:
        match = match_cell(text)
        return self.seconds(match) if match else math.nan if not text.strip() else None

    def peel(self, lines: list[str]) -> tuple[Floats, list[str]]:
        """The time at the start of each line, or NaN, and the rest of the line."""
        times = np.full(len(lines), np.nan)
        follows, seconds, width = _same_minute(lines)
        rests = [line[width:] for line in lines]
        for row in np.flatnonzero(~follows).tolist():
            match = PREFIX.match(lines[row])
            times[row] = self.seconds(match) if match else np.nan
            rests[row] = lines[row][match.end() if match else 0 :]
        leaders = np.maximum.accumulate(np.arange(len(lines)) * ~follows)
        return times[leaders] + (seconds - seconds[leaders]), rests

    def seconds(self, match: re.Match[str]) -> float:
        """Seconds from the midnight before the first stamp."""
        day, days, hours, minutes, seconds, fraction, ms, half, zone = match.groups()
        if day and day != self._date:
            self._turn_to(day)
        hour = int(hours or 0)
        if half:
            hour = hour % 12 + 12 * (half in "Pp")
        total = (self._day + int(days or 0)) * DAY_S + hour * 3600 + int(minutes) * 60
        if zone:
            total -= int(zone[:3]) * 3600 + int(zone[0] + zone[-2:]) * 60
        part = float("." + fraction) if fraction else int(ms or 0) / 1000
        return total + int(seconds) + part

    def _turn_to(self, text: str) -> None:
        """01/02 then 02/02 is a day or a month later: the order that is nearest in time wins."""
        readings = _day_numbers(text)
        steps = [new - old for new in readings for old in self._readings]
        self._day += min(steps, key=abs, default=0)
        self._date, self._readings = text, readings or self._readings


def _same_minute(lines: list[str]) -> tuple[Bools, Floats, int]:
    """Which stamps differ from the one before only in their seconds, so need no parsing."""
    follows = np.zeros(len(lines), bool)
    match = PREFIX.match(lines[len(lines) // 2]) if len(lines) > _FEW_LINES else None
    if not match or match["ms"] or match[0][-1].isdigit():
        return follows, np.zeros(len(lines)), 0
    width = match.end()
    codes = np.array(lines, f"U{width}").view(np.int32).reshape(-1, width)
    places = [*range(*match.span("seconds")), *range(*match.span("fraction"))]
    digits = codes[:, places] - ord("0")
    sound = ((digits >= 0) & (digits <= 9)).all(axis=1)
    codes[:, places] = 0
    model = codes[len(lines) // 2]
    is_digit = (codes >= ord("0")) & (codes <= ord("9"))
    sound &= ((codes == model) | (is_digit & is_digit[len(lines) // 2])).all(axis=1)
    follows[1:] = sound[1:] & sound[:-1] & (codes[1:] == codes[:-1]).all(axis=1)
    scale = 10.0 ** len(match["fraction"] or "")
    return follows, digits @ 10.0 ** np.arange(len(places))[::-1] / scale, width


def _day_numbers(text: str) -> list[int]:
    numbers = [int(digits) for digits in re.findall(r"\d+", text)]
    named = [n for n, month in enumerate(_MONTHS, 1) if month in text.lower()]
    if named:
        years = numbers[1:2] or [2000, 2001]  # either a leap year or not
        orders = [(year, named[0], numbers[0]) for year in years]
    elif len(numbers) == 3:
        a, b, c = numbers
        orders = [(a, b, c), (c, b, a), (c, a, b)]
    else:
        orders = []
    days = []
    for year, month, day in orders:
        with suppress(ValueError):
            days.append(date(year + 2000 * (year < 100), month, day).toordinal())
    return days
