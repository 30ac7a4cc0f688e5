"""Reads other people's sketches as their lines arrive, in any layout that a file may have."""

import re

import numpy as np

from monitor.lines.cells import Kind
from monitor.lines.header import read_header, stated_rates_hz
from monitor.lines.line_layout import MAX_ROW_LENGTH, Layout, learn_layout
from monitor.lines.live_signal_column import LiveColumns
from monitor.model.block import Block
from monitor.model.regrouping import join, without_idle_lead_off

LEARN_LINES = 16  # lines that have to agree on a layout
MAX_HELD_LINES = 200  # older lines that fit no layout were junk
MAX_MISFIT_SHARE = 0.25
CONFIRMING_SAMPLES = 3  # one plain number may be only the end of a longer line
_SAMPLING = re.compile(r"hz|sampl|fs|sps", re.IGNORECASE)
_PLAIN = re.compile(r"\s*(-?\d+(\.\d+)?|!)\s*")


class LiveLines:
    """Holds lines back only while it learns their layout, and then gives them all."""

    def __init__(self, columns: tuple[str, ...] = (), motion: tuple[str, ...] = ()) -> None:
        self.stated_rate_hz: float | None = None
        self._wanted, self._motion = columns, motion
        self._held: list[bytes] = []
        self._misfits: list[bytes] = []
        self._learnt: tuple[Layout, LiveColumns] | None = None
        self._samples = 0  # since the layout was learnt
        self._tried = 0  # the lines that were held when learning last failed

    @property
    def assumptions(self) -> tuple[str, ...]:
        return self._learnt[1].assumptions if self._learnt else ()

    def push(self, lines: list[bytes]) -> Block:
        """Lines without their ends. A damaged line gives NaN, and `!` a lead-off sample."""
        cleaned = (line[: MAX_ROW_LENGTH + 1].translate(None, b"\r\n\0") for line in lines)
        self._held += filter(bytes.strip, cleaned)
        return self._take(final=False)

    def flush(self) -> Block:
        """Whatever is still held back."""
        return self._take(final=True)

    def _take(self, final: bool) -> Block:
        blocks = self._read(*self._learnt, final) if self._learnt else []
        if self._learnt is None and self._held:
            self._learnt = self._learn(final)
            blocks += self._read(*self._learnt, final) if self._learnt else []
        return without_idle_lead_off(join([block for block in blocks if len(block)]))

    def _learn(self, final: bool) -> tuple[Layout, LiveColumns] | None:
        if self._tried <= len(self._held) < self._tried * 1.25 and not final:
            return None  # a stream that fits no layout must not keep the processor busy
        lines = _decoded(self._held)
        if len(lines) < LEARN_LINES and self._looks_plain(lines):
            layout = learn_layout(["0"])
        elif final or len(lines) >= LEARN_LINES:
            layout = _agreed_layout(lines, final)
        else:
            layout = None
        start = layout.first_row(lines) if layout else None
        self._note_rate(lines[:start][:MAX_HELD_LINES])
        if layout is None or start is None:
            del self._held[:-MAX_HELD_LINES]
            self._tried = len(self._held) if len(self._held) > 2 * LEARN_LINES else 0
            return None
        del self._held[:start]
        self._samples, self._tried, self._misfits = 0, 0, []
        names = read_header(lines[:start][-MAX_HELD_LINES:], layout).names
        return layout, LiveColumns(names, layout.stamp_columns, self._wanted, self._motion)

    def _looks_plain(self, lines: list[str]) -> bool:
        if self._motion or self._wanted not in ((), ("1",)) or not _PLAIN.fullmatch(lines[-1]):
            return False
        before = lines[-2] if len(lines) > 1 else ""
        return bool(_PLAIN.fullmatch(before)) or not re.search(r"\d\W*$", before)

    def _read(self, layout: Layout, columns: LiveColumns, final: bool) -> list[Block]:
        lines = self._held
        rows = layout.parse(b"\n".join(lines))
        good = len(rows.values) - rows.junk
        if self._samples + good < CONFIRMING_SAMPLES and rows.junk + rows.messages:
            if final or len(lines) >= LEARN_LINES:
                self._learnt = None if _agreed_layout(_decoded(lines), final) else self._learnt
            if self._learnt is None or (len(lines) < LEARN_LINES and not final):
                return [columns.flush()] if self._learnt is None else []
        if len(rows.values) < len(lines) and not layout.is_labelled:
            self._note_rate(_decoded([line for line in lines if not line[:1].isdigit()]))
        self._held = []
        self._samples += good
        self._misfits = [] if good else self._misfits + lines
        blocks = [columns.push(rows)]
        if len(self._misfits) >= 2 * LEARN_LINES:  # another sketch may have been uploaded
            if _agreed_layout(_decoded(self._misfits), final=False):
                self._learnt = None
            self._misfits = []
        return [*blocks, columns.flush()] if final or self._learnt is None else blocks

    def _note_rate(self, lines: list[str]) -> None:
        lines = list(filter(_SAMPLING.search, lines))  # a bare "Rate: 72" is the heart's
        if self.stated_rate_hz is None and len(rates_hz := stated_rates_hz(lines)) == 1:
            self.stated_rate_hz = rates_hz[0]


def _agreed_layout(lines: list[str], final: bool) -> Layout | None:
    layout = learn_layout(lines)
    if layout is None or final:
        return layout
    _, kinds = layout.parse_lines(lines[-max(LEARN_LINES, len(lines) // 2) :])
    misfits = np.isin(kinds, (Kind.JUNK, Kind.MESSAGE))
    samples = np.isin(kinds, (Kind.SAMPLE, Kind.LEAD_OFF))
    return layout if misfits.mean() < MAX_MISFIT_SHARE and samples.sum() > 3 else None


def _decoded(lines: list[bytes]) -> list[str]:
    return [line.decode(errors="replace") for line in lines]
