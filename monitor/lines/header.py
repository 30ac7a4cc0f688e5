"""What the lines before the data say: the columns' names, the rate and the kind of signal."""

import json
import re
from dataclasses import dataclass
from itertools import pairwise

from monitor.lines.cells import QUOTES, number
from monitor.lines.column_names import SECONDS_PER_UNIT, is_unit, rank, signal_named
from monitor.lines.delimited_cells import NO_SEPARATOR, SEPARATORS, filled, split
from monitor.lines.line_layout import MAX_ROW_LENGTH, Layout
from monitor.model.block import MAX_RATE_HZ, MIN_RATE_HZ, Signal

_NUMBER = r"(?<![\w.])(\d{1,9}(?:[.,]\d{1,20})?(?:e[-+]?\d\d?)?)"
_LINK = (
    r"[\s_]{0,3}[(\[]?(?P<unit>k?hz|[mµμu]?s|sec)?[)\]]?(?: is| of| set to)?[\s\"':=,;>\[]{0,20}"
)
_TIME_UNIT = r"(?:[mµμu]|milli|micro)?s(?:ec(?:ond)?s?)?"
_RATE_KEYS = (
    r"(?:sampl(?:e|es|ing)|data|acquisition|scan)[\s_-]?(?:rate|freq(?:uency)?)|sampled at"
    r"|samples[\s_]per[\s_]sec(?:ond)?|\b(?:f_?s|s_?freq|s_?rate|sr|sps)(?![a-gi-z])"
    r"|abtast(?:rate|frequenz)|messrate|[ée]chantillonnage|muestreo|campionamento|amostragem"
)
_PERIOD_KEYS = (
    r"(?:sampl(?:e|ing)[\s_-]?|^\W*)(?:interval|period)|sampl(?:e|ing)[\s_-]?time"
    r"|\bdt|^increment|delta[\s_]?[tx]|time[\s_]?step"
)
# Each tier counts only where those before it found nothing. True marks a period.
_TIERS = (
    (
        (rf"(?:{_RATE_KEYS}){_LINK}{_NUMBER} ?(?P<after>khz)?", False),
        (rf"{_NUMBER} ?(?P<after>k)?(?:samples? ?(?:/|per )s|sps\b|sa?/s\b)", False),
        (rf"(?:{_PERIOD_KEYS}){_LINK}{_NUMBER}\s?(?P<after>{_TIME_UNIT}\b)?", True),
        (rf"{_NUMBER} ?(?P<after>{_TIME_UNIT}) ?(?:/|per )sample", True),
        (rf"^['(]{_NUMBER} (?P<after>sec)[')]", True),  # under PhysioNet's "sample interval"
    ),
    (
        (
            rf"(?:^|[,;{{\"#])\W*(?:rate|freq(?:uency)?|hz){_LINK}{_NUMBER} ?(?P<after>khz|bpm)?",
            False,
        ),
    ),
    ((rf"{_NUMBER} ?(?P<after>k)?(?:hz|hertz)\b", False),),
)
_OTHER_FREQUENCY = re.compile(
    r"filter|notch|pass|cut.?off|mains|line|power|band|hum|clock|cpu|pwm|i2c|\b[lhb]pf?\b|range"
)
# What a sketch prints as it starts, and a boot loader's stray bytes.
_BANNER = re.compile(
    r"\.\.|\b(?:init(?:iali[sz]\w+)?|start(?:ing|ed|$)|boot\w*|connect(?:ing|ed)|calibrating"
    r"|waiting|setup|ready|done|ok|found|success\w*|hello|welcome)\b|^[\x80-\xff]+$",
    re.I,
)
_UNIT_LINE = re.compile(r"^\W*(?:units?|einheit)(?:name)?\W+([mµμu]?V)\b", re.I | re.M)


@dataclass(frozen=True)
class Header:
    names: tuple[str, ...]  # empty text for a column without one
    rates_hz: tuple[float, ...]  # more than one where the header contradicts itself
    signal: Signal | None
    unit: str


def read_header(lines: list[str], layout: Layout) -> Header:
    lines = [layout.heading(line[:MAX_ROW_LENGTH]) for line in lines if line.strip(" \t,;")]
    text = "\n".join(lines)
    names = None if layout.is_labelled else _stated_names(lines, layout) or _names(lines, layout)
    # "Red" or "AVR" names a signal only at the head of a column.
    words = re.findall(r"(?i)lead i+\b|[a-z]{3,}", text)
    kinds = {signal_named(word) for word in words if rank(word) == 0 or " " in word} - {None}
    unit = _UNIT_LINE.search(text)
    return Header(
        names=tuple(names or layout.labels),
        rates_hz=stated_rates_hz(lines),
        signal=kinds.pop() if len(kinds) == 1 else None,
        unit=unit[1] if unit else "",
    )


def stated_rates_hz(lines: list[str]) -> tuple[float, ...]:
    lines = [line[:MAX_ROW_LENGTH].lower() for line in lines]
    for keys, values in pairwise([x.rstrip(",").split(",") for x in lines]):  # a table of settings
        if len(keys) == len(values) > 1 and not any(cell[:1].isdecimal() for cell in keys):
            lines += [f"{key}: {value}" for key, value in zip(keys, values, strict=True)]
    clauses = [clause for line in lines for clause in re.split(r"[,;] (?=[a-z][^:]*$)", line)]
    for tier in _TIERS:
        rates = [
            _rate_hz(match, is_period)
            for pattern, is_period in tier
            for line in (lines if tier is _TIERS[0] else clauses)
            if tier is _TIERS[0] or not _OTHER_FREQUENCY.search(line)
            for match in re.finditer(pattern, line)
        ]
        distinct: list[float] = []
        for rate_hz in rates:
            fits = MIN_RATE_HZ <= rate_hz <= MAX_RATE_HZ
            if fits and all(abs(rate_hz / other - 1) > 0.01 for other in distinct):
                distinct.append(rate_hz)
        if distinct:
            return tuple(distinct)
    return ()


def _rate_hz(match: re.Match[str], is_period: bool) -> float:
    found = match.groupdict()
    unit = found["after"] or found.get("unit") or ""
    digits = match[len(match.groups()) - 1]
    if re.fullmatch(r"[1-9]\d?[.,]\d00", digits) and not is_period and not unit.startswith("k"):
        grouped = digits[1] in ".,"  # 1,000 Hz; but 50.000 Hz is fifty
        digits = re.sub("[.,]", "", digits) if grouped else digits
    value = float(digits.replace(",", "."))
    if not is_period:
        return 0 if unit == "bpm" else value * (1000 if unit.startswith("k") else 1)
    period_s = value * SECONDS_PER_UNIT.get(unit, 1.0)
    return round(1 / period_s, 9) if period_s else 0


def _stated_names(lines: list[str], layout: Layout) -> list[str] | None:
    """Names that a header gives elsewhere than in a row above the columns."""
    for line in lines:
        if line.startswith("ChannelTitle="):  # LabChart, whose time column has no title
            titles = line.rstrip().split("\t")[1:]
            extra = layout.width - len(titles)
            return ["time (s)"] * extra + titles if extra in (0, 1) else None
        if '"column' in line and (names := _json_names(line)) and len(names) == layout.width:
            return names
        listed = re.fullmatch(r"\W*(?:columns|channels|fields)\s*[:=]\s*\[?(.*?)\]?\s*", line, re.I)
        if listed and len(names := listed[1].split(",")) == layout.width > 1:
            return [name.strip(QUOTES) for name in names]
    return None


def _json_names(line: str) -> list[str]:
    """From {"columns": [...]}, or from OpenSignals, which also says what each input carries."""
    try:
        header = json.loads(line[line.index("{") :])
        devices = [header] if "columns" in header or "column" in header else header.values()
        names = []
        for device in devices:
            sensors = dict(zip(device.get("label", ()), device.get("sensor", ()), strict=False))
            for name in device.get("column") or device["columns"]:
                sensor = sensors.get(name, "RAW")
                names.append(str(name) if sensor == "RAW" else f"{name} ({sensor})")
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        return []
    return names


def _names(lines: list[str], layout: Layout) -> list[str] | None:
    """The nearest row of names above the data, with the row of units that may follow it."""
    units = [""] * layout.width
    # Among several columns a banner does not fit, but above a lone one any few words would.
    is_lone = layout.width - len(layout.stamp_columns) == 1
    for line in reversed(lines[-6:]):
        cells = _heading_cells(line, layout)
        if cells is None:
            continue
        if is_lone and _BANNER.search(cells[-1]):
            break  # what came before it is older still
        if not any(units) and all(is_unit(cell) for cell in cells if cell):
            units = [cell.strip("()[]") for cell in cells]
            continue
        cells = [_channel_name(cell, lines) for cell in cells]
        return [f"{n} ({u})" if n and u else n or u for n, u in zip(cells, units, strict=True)]
    return units if any(units) else None


def _heading_cells(line: str, layout: Layout) -> list[str] | None:
    line = re.sub(r"^(?:[#%]+ *|// *|LABEL,(?=.*,))", lambda m: "," * m[0].endswith(","), line)
    if layout.width == 1:
        name = line.strip(QUOTES + ",;")
        is_name = re.fullmatch(r"[^\W\d][\w .]{0,30}(?:[(\[/].{1,10})?|[(\[]\w+[)\]]", name)
        return [name] if is_name and len(name.split("(")[0].split()) <= 2 else None
    spaced = re.sub(r" (?=[(\[])", "\xa0", line)  # "Time (s)" is one name
    tries = [(line, layout.separator), *((line, mark) for mark in SEPARATORS[:4])]
    tries = tries[1:] + tries[:1] if layout.separator == NO_SEPARATOR else tries
    for text, separator in [*tries, (re.sub(r" {2,}", "\t", line.strip()), "\t"), (spaced, " ")]:
        cells = [cell.strip(QUOTES).replace("\xa0", " ") for cell in split(text, separator)]
        if separator == " " != layout.separator and not layout.stamp_columns:
            continue
        if separator not in (*text, layout.separator):
            continue
        if filled(cells) == layout.width - 1 and layout.stamp_columns[:1] == [0]:
            cells = ["time", *cells]  # the terminal added the time
        elif filled(cells) == layout.width - 1 > 0 and separator == layout.separator != " ":
            cells = cells if len(cells) >= layout.width or layout.width == 2 else ["", *cells]
        # Columns that are empty below may still have a name.
        wide = separator == layout.separator != " " and len(cells) > layout.width
        if len(cells) >= layout.width and (filled(cells) == layout.width or wide):
            cells = cells[: layout.width]
            if all(number(cell, "comma") is None for cell in cells if cell) and any(cells[1:]):
                return cells
    return None


def _channel_name(cell: str, lines: list[str]) -> str:
    """Biopac heads its columns CH1, CH2, and lists each one's name and unit further up."""
    channel = re.fullmatch(r"CH\d+", cell)
    counts = [n for n, line in enumerate(lines) if re.fullmatch(r"\d+ channels?\s*", line)]
    if not channel or not counts:
        return cell
    heads = next(re.findall(r"CH\d+", line) for line in reversed(lines) if cell in line)
    place = counts[0] + 1 + 2 * heads.index(cell) if cell in heads else len(lines)
    return f"{cell} ({lines[place].strip()})" if place < len(lines) else cell
