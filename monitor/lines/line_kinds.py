"""What a live line is, as far as can be said before any layout is known."""

import re

from monitor.lines.cells import Kind, odd_line_kind
from monitor.lines.splitter import is_text

RATE_NAME = re.compile(r"bpm|(heart|pulse|beat)[ _]?rate|\bhr\b|sp[o0]2|per min", re.IGNORECASE)
NUMBER = re.compile(rb"\d+(?:\.\d+)?")
# A number that stands alone, as a value does. Those in MAX30105 and I2C do not.
_VALUE = re.compile(rb"(?<![A-Za-z\d])\d|^[A-Z]\d+\s*$")
_SENTENCE = re.compile(rb"(?:[A-Za-z]{2,} ){3}")
_LABELLED = re.compile(rb"[:=\[] *-?\d")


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
