"""Turns the lines of one of our recordings into blocks."""

import json
import re
from collections.abc import Iterator

import numpy as np

from monitor.lines.fast_numbers import Lines, floats
from monitor.lines.text_file import decode
from monitor.model.block import Block, Floats, Indices
from monitor.model.regrouping import repeated

_NOTE = re.compile(rb"#[ \t]*(\w+)[ \t]*:[ \t]*(.*)")
MOTION_NOTE = b"# motion: "
PADDING = b" \t,;"  # what an editor or a spreadsheet may leave at the end of a line


class Body:
    """Each line is a row that counts once, never, or for a whole gap."""

    def __init__(self, width: int, has_motion: bool, has_lead_off: bool) -> None:
        self.count = 0
        self.damaged = 0
        self.markers: list[tuple[int, str]] = []
        self._width = width
        self._motion = np.full((1, 3), np.nan) if has_motion else None
        self._lead_off = np.zeros(1) if has_lead_off else None

    def read(self, piece: bytes) -> Iterator[Block]:
        lines = Lines(piece)
        starts, ends = lines.starts, lines.ends
        middles = lines.find(b" ", starts, ends) if self._width == 2 else ends
        samples = lines.numbers(starts, middles)
        second = lines.numbers(np.minimum(middles + 1, ends), ends) if self._width == 2 else None
        odd = np.flatnonzero(np.isnan(samples if second is None else samples + second))
        if not len(odd) and self._motion is None and self._lead_off is None:
            self.count += len(samples)
            yield Block(samples, second_channel=second)
            return
        counts = np.ones(len(samples), np.intp)
        counts[odd] = 0
        is_motion = lines.begin_with(MOTION_NOTE, starts[odd])
        motion_rows = odd[is_motion]
        others = odd[(ends[odd] > starts[odd]) & ~is_motion]
        texts = lines.texts(starts[others], ends[others])
        offs, marks, slow = {}, {}, {}
        for row, text in zip(others.tolist(), texts, strict=True):
            if not (text := text.strip(PADDING)).startswith(b"#"):
                slow[row] = text
            elif note := _NOTE.match(text):
                if note[1] == b"gap":
                    counts[row] = count_in(note[2]) or 0
                elif note[1] == b"lead_off":
                    offs[row] = note[2] == b"1"
                elif note[1] == b"marker":
                    marks[row] = text_in(note[2])
        slow = {row: text for row, text in slow.items() if text}
        values = _columns(list(slow.values()), max(self._width, 1))
        counts[list(slow)], samples[list(slow)] = 1, values[:, 0]
        self.damaged += int(np.isnan(values[:, 0]).sum())
        if second is not None:
            second[odd] = np.nan
            second[list(slow)] = values[:, 1]
        if marks:
            before = self.count + np.cumsum(counts)
            self.markers += [(int(before[row]), text) for row, text in marks.items()]
        self.count += int(counts.sum())
        motion = off = None
        if self._motion is not None:
            readings = _readings(lines, starts[motion_rows] + len(MOTION_NOTE), ends[motion_rows])
            motion = _held(self._motion, motion_rows, readings, len(samples))
            self._motion = motion[-1:]
        if self._lead_off is not None:
            rows, states = np.array(list(offs), np.intp), np.array(list(offs.values()))
            off = _held(self._lead_off, rows, states, len(samples))
            self._lead_off = off[-1:]
        lead_off = None if off is None else off > 0
        rows_read = Block(samples, second_channel=second, motion=motion, lead_off=lead_off)
        yield from repeated(rows_read, counts)


def _held(before: Floats, rows: Indices, readings: Floats, count: int) -> Floats:
    """Each reading, from its row until the next reading."""
    lengths = np.diff(rows, prepend=0, append=count).astype(np.intp)
    return np.repeat(np.concatenate([before, readings]), lengths, axis=0)


def _readings(lines: Lines, starts: Indices, ends: Indices) -> Floats:
    first = lines.find(b" ", starts, ends)
    second = lines.find(b" ", np.minimum(first + 1, ends), ends)
    fields = ((starts, first), (first + 1, second), (second + 1, ends))
    readings = np.column_stack([lines.numbers(np.minimum(a, b), b) for a, b in fields])
    odd = np.isnan(readings.sum(axis=1))
    readings[odd] = _columns([x.strip(PADDING) for x in lines.texts(starts[odd], ends[odd])], 3)
    return readings


def _columns(texts: list[bytes], width: int) -> Floats:
    if width > 1:
        rows = (text.split() for text in texts)
        texts = [cell for row in rows for cell in (row if len(row) == width else [b""] * width)]
    return floats(texts).reshape(-1, width)


def count_in(text: bytes) -> int | None:
    return int(text[:18]) if text.isdigit() else None


def text_in(value: bytes) -> str:
    """A JSON string, or whatever someone typed in its place."""
    text = decode(value)
    try:
        return str(json.loads(text)) if text.startswith('"') else text
    except ValueError:
        return text
