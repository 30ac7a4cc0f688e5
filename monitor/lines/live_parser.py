"""Reads other people's sketches as their lines arrive, in any layout that a file may have."""

import re

import numpy as np

from monitor.lines.header import read_header, stated_rates_hz
from monitor.lines.line_kinds import Kind, Kinds, is_message
from monitor.lines.line_layout import MAX_ROW_LENGTH, Layout, learn_layout
from monitor.lines.live_signal_column import LiveColumns
from monitor.model.block import Block, Floats
from monitor.model.recording import ReadOptions
from monitor.model.regrouping import without_idle_lead_off

LEARN_LINES = 16  # lines that have to agree on a layout
MAX_HELD_LINES = 200  # older lines that fit no layout were junk
MAX_MISFIT_SHARE = 0.25
CONFIRMING_SAMPLES = 3  # one plain number may be only the end of a longer line
_MERGED_RATIO = 4  # a lost line end joins two numbers, and a torn one lacks digits
_SAMPLING = re.compile(r"hz|sampl|fs|sps", re.IGNORECASE)
_PLAIN = re.compile(r"\s*(-?\d+(\.\d+)?|!)\s*")
_FIELD_END = re.compile(r"(?<=[\d\]])[,;|\t ]")
_MAX_FIELDS = 16


class LiveLines:
    """Holds lines back only while it learns their layout, and then gives them all.

    When the lines change their form, it learns again, and reads those too that began the change.
    """

    def __init__(self, options: ReadOptions) -> None:
        self.stated_rate_hz: float | None = None
        self.columns: LiveColumns | None = None  # the latest
        self._options = options
        self._layout: Layout | None = None
        self._held: list[str] = []
        self._held_s: list[float] = []  # when each arrived
        self._last_row = np.empty(0)
        self._samples = 0  # since the layout was learnt
        self._tried = 0  # the lines that were held when learning last failed

    def choose(self, options: ReadOptions) -> None:
        self._options = options
        if self.columns is not None:
            self.columns.choose(options)

    def push(self, lines: list[bytes], at_s: float = 0.0) -> list[Block]:
        """Lines without their ends. A damaged line gives NaN, and `!` a lead-off sample."""
        cleaned = (line[: MAX_ROW_LENGTH + 1].translate(None, b"\r\n\0") for line in lines)
        self._held += (line.decode(errors="replace") for line in cleaned if line.strip())
        self._held_s += [at_s] * (len(self._held) - len(self._held_s))
        return self._take(final=False)

    def flush(self) -> list[Block]:
        """Whatever is still held back."""
        return self._take(final=True)

    def _take(self, final: bool) -> list[Block]:
        blocks = self._read(final)
        if self._layout is None and self._held:
            blocks += self._learn(final) + self._read(final)
        if final and self.columns is not None:
            blocks.append(self.columns.flush())
        return [without_idle_lead_off(block) for block in blocks if len(block)]

    def _drop(self, count: int) -> None:
        del self._held[:count], self._held_s[:count]

    def _learn(self, final: bool) -> list[Block]:
        lines = self._held
        if self._tried <= len(lines) < self._tried * 1.25 and not final:
            return []  # a stream that fits no layout must not keep the processor busy
        if self._looks_plain(lines):
            layout = learn_layout(["0"])
        elif final or len(lines) >= LEARN_LINES:
            layout = _agreed_layout(lines, final)
        else:
            layout = None
        start = layout.first_row(lines) if layout else None
        if layout is not None and start is None and not any(map(_has_digit, lines[-2:])):
            start = next((n for n, line in enumerate(lines) if _PLAIN.fullmatch(line)), None)
        self._note_rate(lines[:start][:MAX_HELD_LINES])
        if layout is None or start is None:
            self._drop(max(0, len(lines) - MAX_HELD_LINES))
            self._tried = len(lines) if len(lines) > 2 * LEARN_LINES else 0
            return []
        heading = lines[:start][-MAX_HELD_LINES:]
        self._drop(start)
        return self._adopt(layout, read_header(heading, layout).names)

    def _adopt(self, layout: Layout, names: tuple[str, ...]) -> list[Block]:
        before = self.columns
        if before is not None and not any(names) and len(before.names) < len(names):
            names = before.names + names[len(before.names) :]  # a header is printed only once
        carried = before.last_sample if before else None
        self._layout = layout
        self.columns = LiveColumns(names, layout.stamp_columns, self._options, carried)
        self._samples, self._tried, self._last_row = 0, 0, np.empty(0)
        return [before.flush()] if before else []

    def _looks_plain(self, lines: list[str]) -> bool:
        is_few = len(lines) < LEARN_LINES or not any(map(_has_digit, lines))
        if not is_few or not _PLAIN.fullmatch(lines[-1]):
            return False
        options = self._options
        wants_more = (
            options.motion or options.columns not in ((), ("1",)) or options.signal == "both"
        )
        if wants_more and any(map(_has_digit, lines)):
            return False
        before = lines[-2] if len(lines) > 1 else ""
        return bool(_PLAIN.fullmatch(before)) or not re.search(r"\d\W*$", before)

    def _read(self, final: bool) -> list[Block]:
        layout, lines = self._layout, self._held
        if layout is None or self.columns is None or not lines:
            return []
        values, kinds = layout.parse_lines(lines)
        if kinds.any():
            self._note_rate(
                [line for line in lines if not (layout.is_labelled or line[0].isdigit())]
            )
            count = self._settled_lines(kinds, final)
            values, kinds = values[:count], kinds[:count]
            self._read_grown(layout, values, kinds)
        kept, good = kinds < Kind.MESSAGE, np.flatnonzero(kinds == Kind.SAMPLE)
        at_s = np.array(self._held_s[: len(kinds)])[kept]
        self._drop(len(kinds))
        if len(good):
            self._samples, self._last_row = self._samples + len(good), values[good[-1]]
        return [self.columns.push(values[kept], kinds[kept] == Kind.LEAD_OFF, at_s)]

    def _read_grown(self, layout: Layout, values: Floats, kinds: Kinds) -> None:
        """Read the start of each lone line that has more fields than the others."""
        last_row = self._last_row
        for row, line in enumerate(self._held[: len(kinds)]):
            if kinds[row] == Kind.SAMPLE:
                last_row = values[row]
            elif kinds[row] in (Kind.JUNK, Kind.MESSAGE) and len(last_row):
                starts = [line[: end.start()] for end in _FIELD_END.finditer(line)][:_MAX_FIELDS]
                cut = layout.parse_lines(starts)[0] if starts else values[:0]
                ratios = np.maximum(np.abs(cut), 2) / np.maximum(np.abs(last_row), 2)
                near = (ratios <= _MERGED_RATIO) & (ratios >= 1 / _MERGED_RATIO)
                fitting = (near | np.isnan(last_row)).all(axis=1)
                if fitting.any():
                    last_row = values[row] = cut[fitting.argmax()]
                    kinds[row] = Kind.SAMPLE

    def _settled_lines(self, kinds: Kinds, final: bool) -> int:
        """How many of the held lines to take. A run of misfits may be another layout's start."""
        fits = np.isin(kinds, (Kind.SAMPLE, Kind.LEAD_OFF))
        if self._samples + (kinds == Kind.SAMPLE).sum() < CONFIRMING_SAMPLES:
            fits &= kinds == Kind.LEAD_OFF
            fits &= np.cumsum(kinds == Kind.SAMPLE) == 0
        edges = np.flatnonzero(np.diff(~fits, prepend=False, append=False))
        for start, stop in edges.reshape(-1, 2).tolist():
            misfits = list(filter(_has_digit, self._held[start:stop]))
            is_last = stop == len(kinds)
            is_all = final and is_last and not self._samples
            if (len(misfits) >= LEARN_LINES or is_all) and _agreed_layout(misfits, is_all):
                self._layout = None
                return start
            if is_last and misfits and stop - start < 2 * LEARN_LINES and not final:
                return start
        return len(kinds)

    def _note_rate(self, lines: list[str]) -> None:
        lines = list(filter(_SAMPLING.search, lines))  # a bare "Rate: 72" is the heart's
        if self.stated_rate_hz is None and len(rates_hz := stated_rates_hz(lines)) == 1:
            self.stated_rate_hz = rates_hz[0]


def _agreed_layout(lines: list[str], final: bool) -> Layout | None:
    layout = learn_layout([line for line in lines if not _is_remark(line)])
    if layout is None or final:
        return layout
    _, kinds = layout.parse_lines(lines[-max(LEARN_LINES, len(lines) // 2) :])
    misfits = np.isin(kinds, (Kind.JUNK, Kind.MESSAGE))
    samples = np.isin(kinds, (Kind.SAMPLE, Kind.LEAD_OFF))
    return layout if misfits.mean() < MAX_MISFIT_SHARE and samples.sum() > 3 else None


def _is_remark(line: str) -> bool:
    """Such as "MAX30102 not found", whose number is no reading."""
    return (
        " " in line
        and any(map(str.isdigit, line))
        and is_message(line.encode())
        and "," not in line
    )


def _has_digit(line: str) -> bool:
    return any(map(str.isdigit, line)) and not _is_remark(line)
