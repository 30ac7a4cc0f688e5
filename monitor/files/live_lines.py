"""Reads the lines of other people's sketches as they arrive, in any layout that a file may have."""

from dataclasses import replace

import numpy as np

from monitor.dsp.block import Block
from monitor.files.cells import Kind, odd_line_kind
from monitor.files.columns import Choice, Columns
from monitor.files.fast_numbers import floats
from monitor.files.header import read_header, stated_rates_hz
from monitor.files.line_layout import MAX_ROW_LENGTH, Layout, Rows, learn_layout
from monitor.files.stream import join

LEARN_LINES = 16  # lines in a row that must agree on a layout
MAX_HELD_LINES = 200  # older lines that fit no layout were junk
CHOOSE_ROWS = 32  # rows that show which column is a waveform
MAX_HELD_ROWS = 256
REVIEW_ROWS = 512  # a column that stands still this long gives way to one that moves


class LiveLines:
    """Holds lines back only while it learns their layout, and then gives them all."""

    def __init__(self, columns: tuple[str, ...] = (), motion: tuple[str, ...] = ()) -> None:
        self.assumptions: tuple[str, ...] = ()
        self.stated_rate_hz: float | None = None
        self._wanted, self._motion = columns, motion
        self._held: list[bytes] = []
        self._layout: Layout | None = None
        self._names: tuple[str, ...] = ()
        self._samples = 0  # since the layout was learnt
        self._misfits: list[bytes] = []
        self._choice: Choice | None = None
        self._waiting = self._recent = Rows(np.empty((0, 0)), np.empty(0, bool))

    def push(self, lines: list[bytes]) -> Block:
        """Lines without their ends. A damaged line gives NaN, and `!` a lead-off sample."""
        cleaned = (line[: MAX_ROW_LENGTH + 1].translate(None, b"\r\n\0") for line in lines)
        return self._take([line for line in cleaned if line.strip()], final=False)

    def flush(self) -> Block:
        """Whatever is still held back."""
        return self._take([], final=True)

    def _take(self, lines: list[bytes], final: bool) -> Block:
        self._held += lines
        blocks = [self._read(final)] if self._layout else []
        if self._layout is None and self._held and self._learn(final):
            blocks.append(self._read(final))
        block = join([block for block in blocks if len(block)])
        return (
            block
            if block.lead_off is None or block.lead_off.any()
            else replace(block, lead_off=None)
        )

    def _learn(self, final: bool) -> bool:
        lines = [line.decode(errors="replace") for line in self._held]
        self._note_rate(lines[:MAX_HELD_LINES])
        latest = lines[-max(LEARN_LINES, len(lines) // 2) :]
        # One number a line needs no learning; it is unlearnt if that line was only a torn one.
        plain = np.isfinite(floats(self._held[-3:])) | [line == "!" for line in lines[-3:]]
        quick = plain[-1] and (
            plain[-2:].all() or not any(map(str.isdecimal, "".join(lines[-2:-1])))
        )
        quick = quick and not self._motion and self._wanted in ((), ("1",))
        if quick and (len(lines) < LEARN_LINES or lines[-1] == "!"):
            layout = learn_layout(["0"])
            start = layout.first_row([*lines, "0"]) if layout else None
        else:
            layout = learn_layout(lines) if final or len(lines) >= LEARN_LINES else None
            misfit = (
                np.isin(layout.parse_lines(latest)[1], (Kind.JUNK, Kind.MESSAGE))
                if layout
                else None
            )
            sure = misfit is not None and (final or misfit.mean() < 0.25)
            start = layout.first_row(lines) if layout and sure else None
        if layout is None or start is None:
            del self._held[:-MAX_HELD_LINES]
            return False
        self._layout, self._names = layout, read_header(lines[:start], layout).names
        self._samples, self._choice, self._misfits = 0, None, []
        self._waiting = self._recent = Rows(np.empty((0, layout.width)), np.empty(0, bool))
        del self._held[:start]
        return True

    def _read(self, final: bool) -> Block:
        assert self._layout
        lines = self._held
        rows = self._layout.parse(b"\n".join(lines))
        good = len(rows.values) - rows.junk
        if rows.messages or len(rows.values) < len(lines):
            texts = (
                line.decode(errors="replace") for line in lines if line[:1] not in b"0123456789"
            )
            self._note_rate([text for text in texts if odd_line_kind(text) >= Kind.MESSAGE])
        if self._samples + good < 3 and rows.junk + rows.messages and not final:
            if len(lines) >= LEARN_LINES:
                self._layout = None
            return Block(np.empty(0))
        self._held = []
        self._samples += good
        self._misfits = [] if good else self._misfits + lines
        block = self._select(rows, final)
        if len(self._misfits) >= 2 * LEARN_LINES:  # perhaps another sketch was uploaded
            misfits, self._misfits = self._misfits, []
            layout = learn_layout([line.decode(errors="replace") for line in misfits])
            self._layout = None if layout else self._layout
        return block

    def _select(self, rows: Rows, final: bool) -> Block:
        assert self._layout
        if self._layout.width == 1 and not self._wanted and not self._motion:
            return Block(rows.values[:, 0], lead_off=rows.lead_off)
        if self._choice and not self._choice.is_guess:
            self._review(rows)
            return self._choice.block(rows.values, rows.lead_off)
        rows = self._waiting = _joined(self._waiting, rows)
        if not np.isfinite(rows.values).any() and not self._choice:
            return Block(np.empty(0))
        seen = _joined(self._recent, rows).values
        columns = Columns(self._names, seen, self._layout.stamp_columns)
        if (len(seen) < CHOOSE_ROWS and not (final or self._wanted)) or not columns.numeric:
            return Block(np.empty(0))
        choice = columns.choose(self._wanted, self._motion)
        steps = np.diff(seen[:, [n for n in columns.numeric if n not in columns.clocks]], axis=0)
        stirring = bool(np.nan_to_num(steps).any())
        if choice.is_guess and stirring and len(rows.values) < MAX_HELD_ROWS and not final:
            return Block(np.empty(0))
        self._adopt(columns, choice)
        self._recent = Rows(seen[-CHOOSE_ROWS:], np.zeros(len(seen[-CHOOSE_ROWS:]), bool))
        self._waiting = Rows(rows.values[:0], rows.lead_off[:0])
        return choice.block(rows.values, rows.lead_off)

    def _review(self, rows: Rows) -> None:
        assert self._layout and self._choice
        if self._wanted:
            return
        self._recent = _joined(self._recent, rows)
        if len(self._recent.values) < REVIEW_ROWS:
            return
        columns = Columns(self._names, self._recent.values, self._layout.stamp_columns)
        self._recent = Rows(rows.values[:0], rows.lead_off[:0])
        if len(columns.numeric) == self._layout.width or (not self._motion and columns.numeric):
            choice = columns.choose((), self._motion)
            if not choice.is_guess and not columns.is_alive(self._choice.signals[0]):
                self._adopt(columns, choice)

    def _adopt(self, columns: Columns, choice: Choice) -> None:
        self._choice = choice
        self.assumptions = () if self._wanted else (columns.explain(choice),)

    def _note_rate(self, lines: list[str]) -> None:
        rates_hz = stated_rates_hz(lines)
        if len(rates_hz) == 1 and self.stated_rate_hz is None:
            self.stated_rate_hz = rates_hz[0]


def _joined(first: Rows, second: Rows) -> Rows:
    return Rows(
        np.vstack([first.values, second.values]), np.append(first.lead_off, second.lead_off)
    )
