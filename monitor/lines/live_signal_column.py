"""Finds the signal among the columns of a live stream, whose future is not known."""

import numpy as np

from monitor.lines.column_roles import Choice, Columns
from monitor.lines.line_layout import Rows
from monitor.model.block import Block, Floats

CHOOSE_ROWS = 32  # enough to show which column is a waveform
MAX_HELD_ROWS = 256
REVIEW_ROWS = 512  # a column that is this long without life gives way to one that has some


class LiveColumns:
    """While every column is flat it passes on a guess, and chooses once something moves."""

    def __init__(
        self,
        names: tuple[str, ...],
        stamp_columns: list[int],
        wanted: tuple[str, ...],
        motion: tuple[str, ...],
    ) -> None:
        self.assumptions: tuple[str, ...] = ()
        self._names, self._stamp_columns = names, stamp_columns
        self._wanted, self._motion = wanted, motion
        self._is_open = len(names) > 1 and not wanted
        self._choice = None if self._is_open or wanted or motion else Choice((0,))
        self._held = self._recent = np.empty((0, len(names)))
        self._held_off = np.empty(0, bool)

    def push(self, rows: Rows) -> Block:
        if self._choice and not self._choice.is_guess:
            if self._is_open:
                self._review(rows.values, self._choice)
            return self._choice.block(rows.values, rows.lead_off)
        self._held = np.vstack([self._held, rows.values])
        self._held_off = np.append(self._held_off, rows.lead_off)
        enough = self._wanted or len(self._recent) + len(self._held) >= CHOOSE_ROWS
        return self._decide(patient=len(self._held) < MAX_HELD_ROWS) if enough else _nothing()

    def flush(self) -> Block:
        return self._decide(patient=False)

    def _decide(self, patient: bool) -> Block:
        if not len(self._held):
            return _nothing()
        seen = np.vstack([self._recent, self._held])
        columns = Columns(self._names, seen, self._stamp_columns)
        if np.isfinite(self._held).any():
            choice = columns.choose(self._wanted, self._motion)
            others = [n for n in columns.numeric if n not in columns.clocks]
            stirring = np.nan_to_num(np.diff(columns.values[:, others], axis=0)).any()
            # A pulse that is still rising looks like a clock.
            rising = any(not columns.ticks_evenly(n) for n in columns.clocks)
            if patient and self._is_open and (rising or (choice.is_guess and stirring)):
                return _nothing()
            self._adopt(columns, choice)
            self._recent = seen[-CHOOSE_ROWS:]
        elif self._choice is None and patient:
            return _nothing()
        choice = self._choice or Choice((0,) * max(len(self._wanted), 1), (0,) * len(self._motion))
        block = choice.block(self._held, self._held_off)
        self._held, self._held_off = self._held[:0], self._held_off[:0]
        return block

    def _review(self, values: Floats, current: Choice) -> None:
        self._recent = np.vstack([self._recent, values])
        if len(self._recent) < REVIEW_ROWS:
            return
        columns = Columns(self._names, self._recent, self._stamp_columns)
        self._recent = self._recent[:0]
        if {*current.signals, *current.motion} <= set(columns.numeric):
            choice = columns.choose((), self._motion)
            column = current.signals[0]
            is_poor = not columns.is_alive(column) or columns.is_noise(column)
            if is_poor and not choice.is_guess and not columns.is_noise(choice.signals[0]):
                self._adopt(columns, choice)

    def _adopt(self, columns: Columns, choice: Choice) -> None:
        self._choice = choice
        self.assumptions = (columns.explain(choice),) if self._is_open else ()


def _nothing() -> Block:
    return Block(np.empty(0))
