"""What a line is, as far as can be said without a layout that it fits."""

import re
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from monitor.lines.cells import QUOTES, is_missing
from monitor.lines.splitter import is_text

Kinds = NDArray[np.int8]  # a Kind for each line

RATE_NAME = re.compile(r"bpm|(heart|pulse|beat)[ _]?rate|\bhr\b|sp[o0]2|per min", re.IGNORECASE)
NUMBER = re.compile(rb"\d+(?:\.\d+)?")
# A number that stands alone, as a value does. Those in MAX30105 and I2C do not.
_VALUE = re.compile(rb"(?<![A-Za-z\d])\d|^[A-Z]\d+\s*$")
_SENTENCE = re.compile(rb"(?:[A-Za-z]{2,} ){3}")
_LABELLED = re.compile(rb"[:=\[] *-?\d")
_LEAD_OFF = re.compile(r"!+|(leads?|electrodes?)[ _-]?(are |is )?off\W*", re.I)
_WORD = re.compile(r"[A-Za-z]{3}|[A-Za-z]{2} ?[:=]|[-=*_~]{3}|^[♥❤]")
_GARBLE = re.compile(r"[\x00-\x08\x0e-\x1f\x7f\ufffd]")
_BARE_WORD = re.compile(r"(?!.*(beat|pulse|peak|start|stop|done|ready|end))[a-z0-9]+")


class Kind(IntEnum):
    """What a line is. The first three take a place on the time axis."""

    SAMPLE = 0
    JUNK = 1
    LEAD_OFF = 2
    MESSAGE = 3
    BLANK = 4


def odd_line_kind(line: str) -> Kind:
    """For a line that does not fit the layout. Sketches print messages between their samples."""
    text = line.strip(QUOTES + ",;|")
    if not text:
        return Kind.BLANK
    if _LEAD_OFF.fullmatch(text):
        return Kind.LEAD_OFF
    if is_missing(text):
        return Kind.JUNK
    if text.startswith(("#", "//", "%", "---", "...", "```")):
        return Kind.BLANK
    if _WORD.search(text) and not _GARBLE.search(text) and not _BARE_WORD.fullmatch(text):
        return Kind.MESSAGE
    return Kind.JUNK


def has_value(line: bytes) -> bool:
    is_prose = _SENTENCE.search(line) and not _LABELLED.search(line)
    return bool(_VALUE.search(line)) and not is_prose and is_text(line)


def is_lead_off_mark(line: bytes) -> bool:
    return odd_line_kind(line.decode(errors="replace")) == Kind.LEAD_OFF


def is_message(line: bytes) -> bool:
    """Words that are meant for the user."""
    if line[:1].isdigit() or line.startswith(b"#") or has_value(line) or not is_text(line):
        return False
    text = line.decode()
    return sum(map(str.isalpha, text)) > 1 and odd_line_kind(text) != Kind.LEAD_OFF
