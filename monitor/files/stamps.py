"""Dates and clock times, as terminals, spreadsheets and scripts write them, in seconds."""

import math
import re
from contextlib import suppress
from datetime import date

DAY_S = 86_400
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?i:{'|'.join(_MONTHS)})[a-z]{{0,6}}"
_DATE = (
    r"\d{1,4}[-/.] ?\d\d?[-/.] ?\d{1,4}"
    rf"|\d\d?[- ]{_MONTH}[- ]\d{{2,4}}|(?:[A-Z][a-z]{{2}},? )?{_MONTH} +\d\d?(?:,? \d{{4}})?"
)


def _pattern(comma_fraction: str) -> str:
    return (
        rf"[\"'\[(]{{0,2}}(?:(?P<date>{_DATE})(?:T|,? +|_)|(?P<days>\d{{1,3}}) (?:days? )?)??"
        r"(?:(?P<hours>\d{1,3}):|(?=\d+:\d\d[.,]\d))(?P<minutes>\d{1,3}):(?P<seconds>\d\d?)"
        rf"(?:(?:\.|{comma_fraction})(?P<fraction>\d{{1,12}})|:(?P<ms>\d{{1,3}}))?(?!\d)"
        r"(?:\s?(?P<half>[AaPp])\.?[Mm]\b\.?)?(?:Z| UTC| ?(?P<zone>[-+]\d\d:\d\d|\+\d{4}))?"
        rf"(?: (?:\d{{4}}|{_DATE})(?=\]))?[\"'\])]{{0,2}}"
    )


CELL = re.compile(_pattern(","))
# In "12:00:00,436" the comma starts the sample, unless another separator follows.
PREFIX = re.compile(
    " *" + _pattern(r",(?=\d+(?:[\"\]]|[;\t ]+[^\s,;]))") + r" *(?:-?>|[,;\t|:]|- )? *"
)


class StampReader:
    """Reads the stamps of one column, in order."""

    def __init__(self) -> None:
        self._date = ""
        self._readings: list[int] = []
        self._day = 0

    def cell(self, text: str) -> float | None:
        match = CELL.fullmatch(text.strip())
        return self.seconds(match) if match else math.nan if not text.strip() else None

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


def _day_numbers(text: str) -> list[int]:
    numbers = [int(digits) for digits in re.findall(r"\d+", text)]
    named = [n for n, month in enumerate(_MONTHS, 1) if month in text.lower()]
    if named:
        orders = [(numbers[1] if len(numbers) > 1 else 2000, named[0], numbers[0])]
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
