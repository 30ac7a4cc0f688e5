"""The text of a recording, as docs/formats.md specifies it."""

import json
from itertools import pairwise

import numpy as np

from monitor.model.block import Block, Floats
from monitor.model.recording import RecordingInfo

TITLE = "Heart Monitor recording"
FORMAT_VERSION = 1
LARGEST_EXACT_INTEGER = 2**53


def note(key: str, value: object) -> str:
    return f"# {key}: {value}\n"


def text_note(key: str, text: str) -> str:
    """As a JSON string, any text is ASCII and stays on its line."""
    return note(key, json.dumps(text))


def header(info: RecordingInfo) -> str:
    lines = [
        f"# {TITLE}\n",
        note("format_version", FORMAT_VERSION),
        note("rate_hz", number_text(float(info.rate_hz))),
        note("signal", info.signal or "unknown"),
        note("started", info.started.isoformat() if info.started else "unknown"),
        text_note("device", info.device),
        note("simulated", "true" if info.simulated else "false"),
    ]
    if info.full_scale is not None:
        lines.append(note("full_scale", number_text(float(info.full_scale))))
    if info.unit:
        lines.append(text_note("unit", info.unit))
    return "".join(lines + [text_note("assumption", text) for text in info.assumptions])


def number_text(value: float) -> str:
    """The shortest text that reads back as exactly this value."""
    return repr(value).removesuffix(".0")


class BodyEncoder:
    """Turns blocks into lines. A gap stays open, so that a long one takes a single line."""

    def __init__(self) -> None:
        self._gap = 0
        self._lead_off = False
        self._motion = np.full(3, np.nan)
        self._has_second_column: bool | None = None

    @property
    def open_gap(self) -> str:
        """The line for the gap so far. Whatever is encoded next starts with its final form."""
        return note("gap", self._gap) if self._gap else ""

    def close_gap(self) -> str:
        line, self._gap = self.open_gap, 0
        return line

    def encode(self, block: Block) -> str:
        if not len(block):
            return ""
        present = np.isfinite(block.samples)
        off = np.zeros(len(block), bool) if block.lead_off is None else block.lead_off
        notes = self._motion_notes(block)
        for row in np.flatnonzero(off != np.append(self._lead_off, off[:-1])).tolist():
            notes[row] = notes.get(row, "") + note("lead_off", int(off[row]))
        self._lead_off = bool(off[-1])
        edges = {0, len(block), *notes, *(np.flatnonzero(np.diff(present)) + 1).tolist()}
        parts = []
        for start, stop in pairwise(sorted(edges)):
            if start in notes:
                parts.append(self.close_gap() + notes[start])
            if present[start]:
                parts.append(self.close_gap() + self._sample_lines(block[start:stop]))
            else:
                self._gap += stop - start
        return "".join(parts)

    def _motion_notes(self, block: Block) -> dict[int, str]:
        if block.motion is None and np.isnan(self._motion).all():
            return {}
        now = np.full((len(block), 3), np.nan) if block.motion is None else block.motion
        before = np.vstack([self._motion, now[:-1]])
        changed = ((now != before) & ~(np.isnan(now) & np.isnan(before))).any(axis=1)
        self._motion = now[-1]
        rows = np.flatnonzero(changed).tolist()
        return {row: note("motion", " ".join(_texts(now[row]))) for row in rows}

    def _sample_lines(self, block: Block) -> str:
        second = block.second_channel if block.pulse is None else block.pulse
        lines, said = _texts(block.samples), ""
        if self._has_second_column is None:  # numpy.loadtxt needs one width throughout
            self._has_second_column = second is not None
            said = "" if block.pulse is None else note("second_column", "pulse")
        if self._has_second_column:
            others = ["nan"] * len(lines) if second is None else _texts(second)
            lines = [f"{first} {other}" for first, other in zip(lines, others, strict=True)]
        return said + "\n".join(lines) + "\n"


def _texts(values: Floats) -> list[str]:
    if (np.abs(values) < LARGEST_EXACT_INTEGER).all() and (values == np.rint(values)).all():
        return list(map(str, values.astype(np.int64).tolist()))
    return list(map(number_text, values.astype(float).tolist()))
