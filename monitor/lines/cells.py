"""What one cell of someone else's file means."""

import math
import re
import unicodedata
from statistics import median
from typing import Literal

# "point": 1234.5; "comma": 1234,5; and the two ways to group a whole number: 1,234 and 1.234.
Style = Literal["point", "comma", "grouped by comma", "grouped by point"]

MAX_CELL_LENGTH = 400  # the longest float, written out in full
QUOTES = "\"' \t\xa0"
_MISSING = re.compile(
    r"[-+]?(nan|inf(inity)?)|#?n/?a|<na>|null|none|ovf|err(or)?|missing|#[a-z/0]+[!?]|-{0,2}|[?.]",
    re.I,
)
_FLAGS = {"true": 1.0, "false": 0.0}
_UNIT = re.compile(r"(?<=[\d.])\s*([munµμ]?[Vs]|volts?|%|bpm|BPM|sec|g)$")
_SPACING = re.compile(r"(?<=\d)[ '\u2019](?=\d{3}(?!\d))")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ",."}
_BOTH_MARKS = re.compile(r"[-+]?\d{1,3}(?:(,\d{3})+\.|(\.\d{3})+,)\d+")


def is_missing(cell: str) -> bool:
    return _MISSING.fullmatch(cell.strip(QUOTES)) is not None


def number(cell: str, style: Style = "point") -> float | None:
    """The cell's value; NaN where it says that it has none; None where it is no number."""
    if len(cell) > MAX_CELL_LENGTH:
        return None
    if style != "grouped by point" and "," not in cell:
        try:
            return float(cell)  # most cells need no more
        except ValueError:
            pass
    text = _bare(cell)
    if style.startswith("grouped"):
        mark = "," if style == "grouped by comma" else "."
        text = text.replace(mark, "") if _GROUPED[mark].fullmatch(text) else text
    if both := _BOTH_MARKS.fullmatch(text):
        text = text.replace(",", "") if both[1] else text.replace(".", "").replace(",", ".")
    elif style == "comma":
        text = text.replace(",", ".")
    try:
        return float(int(text[:20], 16) if text.startswith("0x") else text)
    except ValueError:
        return math.nan if is_missing(text) else _FLAGS.get(text.lower())


def number_style(cells: list[str]) -> Style:
    """How a column writes its numbers. 1,023 is a thousand where its neighbours are 987."""
    texts = [_bare(cell) for cell in cells if len(cell) <= MAX_CELL_LENGTH]
    whole = [abs(float(text)) for text in texts if text.removeprefix("-").isdecimal()]
    styles: dict[str, Style] = {",": "grouped by comma", ".": "grouped by point"}
    for mark, style in styles.items():
        marked = [text for text in texts if mark in text and text[-1:].isdecimal()]
        if marked and all(_GROUPED[mark].fullmatch(text) for text in marked):
            if any(text.count(mark) > 1 for text in marked):
                return style
            lowest = min(abs(float(text.replace(",", "."))) for text in marked)
            if len(whole) > 2 and max(whole) < 1000 and median(whole) > 10 * lowest:
                return style
    commas = sum(text.rfind(",") > text.rfind(".") for text in texts)
    return "comma" if commas > sum("." in text for text in texts) else "point"


def _bare(cell: str) -> str:
    text = unicodedata.normalize("NFKC", cell).strip(QUOTES).replace("\u2212", "-")
    return _SPACING.sub("", _UNIT.sub("", text))
