"""Tells the signal from the times, counters, flags and rates beside it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from monitor.lines import column_names as naming
from monitor.lines import column_statistics as checks
from monitor.model.block import Block, Bools, Floats, main_signal
from monitor.model.errors import AmbiguousFileError
from monitor.model.recording import ReadOptions

MIN_CHANGE_SHARE = 0.15  # a rate changes once a beat: one row in seven at 220 bpm and 25 Hz
MAX_RIVALS = 12
MIN_PACKET_SAMPLES = 5


@dataclass(frozen=True)
class Choice:
    """Where the channels are. With `wrapped`, each row holds several samples of one signal."""

    signals: tuple[int, ...]
    motion: tuple[int, ...] = ()
    lead_off: tuple[int, ...] = ()
    wrapped: bool = False
    rivals: tuple[int, ...] = ()  # columns that could as well be the signal
    is_guess: bool = False  # nothing looks like a signal yet
    with_pulse: bool = False  # the second of `signals` is a pulse beside an ECG

    def block(self, values: Floats, lead_off: Bools) -> Block:
        if self.lead_off:
            lead_off = lead_off | (values[:, self.lead_off] == 1).any(axis=1)
        each = len(self.signals) if self.wrapped else 1
        motion = np.repeat(values[:, self.motion], each, axis=0) if self.motion else None
        if self.wrapped:
            return Block(
                values[:, self.signals].ravel(), motion=motion, lead_off=np.repeat(lead_off, each)
            )
        second = values[:, self.signals[1]] if len(self.signals) > 1 else None
        samples = np.ascontiguousarray(values[:, self.signals[0]])
        beside = {"pulse" if self.with_pulse else "second_channel": second}
        return Block(samples, **beside, motion=motion, lead_off=lead_off)


class Columns:
    """The columns of a table, judged by their names and by some rows."""

    def __init__(
        self,
        names: tuple[str, ...],
        values: Floats,
        stamp_columns: list[int],
        may_wrap: bool = True,
    ) -> None:
        self._may_wrap = may_wrap
        self.names = names
        self.titles = naming.titles(names)
        self.ranks = [naming.rank(name) for name in names]
        self.values = values
        self._present = [column[np.isfinite(column)] for column in self.values.T]
        self.numeric = [n for n, column in enumerate(self._present) if len(column)]
        self.stamp_columns = stamp_columns
        self.clocks = [n for n in self.numeric if n in stamp_columns or self._is_clock(n)]
        self.readings = [n for n in self.numeric if n not in self.clocks]

    @property
    def has_doubtful_clock(self) -> bool:
        """A pulse that is still rising looks like a clock."""
        return not all(map(self.ticks_evenly, self.clocks))

    def describe(self, *columns: int) -> str:
        return ", ".join(f"{n + 1} ({self.names[n]})".removesuffix(" ()") for n in columns)

    def find(self, wanted: str, option: str) -> int:
        matches = naming.numbered(self.names, wanted) or naming.matching(self.names, wanted)
        if len(matches) == 1 and matches[0] in set(self.numeric) - set(self.stamp_columns):
            return matches[0]
        fault = (
            "no column" if not matches else "several columns" if matches[1:] else "no samples in"
        )
        raise AmbiguousFileError(
            f"There {'are' if matches[1:] else 'is'} {fault} {wanted!r}. "
            f"Give {option} a name or a number from: {self.describe(*self.numeric)}.",
            "column",
            self.titles,
        )

    def choose(self, options: ReadOptions) -> Choice:
        """As the options say, or else the likeliest. A column that shows a heart may replace it."""
        axes = tuple(self.find(name, "--motion") for name in options.motion)
        flags = tuple(n for n in self.numeric if self._is_lead_off(n))
        if options.columns:
            return Choice(tuple(self.find(x, "--column") for x in options.columns), axes, flags)
        free = [n for n in self.numeric if n not in (*axes, *flags, *self.stamp_columns)]
        pool = [n for n in free if n not in self.clocks] or free[-1:] or self.numeric[-1:]
        waves = self._waves(pool)
        if len(pool) == 1:  # all that is left may be a flag, beside a pulse that is still rising
            return Choice(tuple(pool), axes, flags, is_guess=self.has_doubtful_clock and not waves)
        # In a few rows, some cells rise like a clock by chance. A packet may have several channels.
        parts = (waves[: len(waves) // count] for count in (1, 2, 3))
        for cells in (free, pool, *(part for part in parts if len(part) >= MIN_PACKET_SAMPLES)):
            if self._may_wrap and self._is_wrapped(cells):
                return Choice(tuple(cells), axes, flags, wrapped=True)
        wanted = main_signal(options.signal)

        def faults(n: int) -> tuple[int, ...]:
            if self.is_named(n):
                is_unwanted = wanted not in (None, naming.signal_named(self.names[n]))
                return 0, is_unwanted, n not in waves, self.ranks[n]
            if n in waves:
                return 1, self.ranks[n], self.is_noise(n)
            return 2, self.ranks[n], -self._changes(n), not self._present[n].any(), -n

        best, *others = sorted(pool, key=faults)
        if self.is_named(best):
            return Choice((best,), axes, flags)
        rivals = tuple(n for n in others if faults(n) == faults(best))[: MAX_RIVALS - 1]
        return Choice((best,), axes, flags, rivals=rivals, is_guess=not waves)

    def explain(self, choice: Choice, why: str = "") -> str:
        if choice.wrapped:
            return f"Each row is read as {len(choice.signals)} consecutive samples."
        first, *second = map(self.describe, choice.signals)
        if choice.with_pulse:
            return f"The ECG is taken from column {first}, and the pulse from column {second[0]}."
        others = [
            n
            for n in sorted(self.numeric, key=self.ranks.__getitem__)
            if n not in (*choice.signals, *choice.motion)
            and self.ranks[n] < naming.OTHER_RANK
            and (self.is_named(n) or self.is_alive(n))
        ]
        also = f" --column chooses another, such as {self.describe(*others[:4])}." if others else ""
        return f"The signal is taken from column {first}{why}.{also}"

    def is_named(self, column: int) -> bool:
        """Whether its name says that it is a pulse or an ECG."""
        return self.ranks[column] <= naming.STRONG_RANK

    def is_alive(self, column: int) -> bool:
        """Whether it moves as a signal does, unlike a clock, a flag or a rate."""
        return column in self._alive

    def is_noise(self, column: int) -> bool:
        return checks.is_noise(self._present[column])

    def ticks_evenly(self, column: int) -> bool:
        """Whether a rising column is beyond doubt a clock."""
        if column in self.stamp_columns or naming.is_time(self.names[column]):
            return True
        steps = np.diff(self._present[column])
        typical = np.median(steps)
        return bool((np.abs(steps - typical) <= max(0.1 * typical, 1)).mean() > 0.9)

    @cached_property
    def _alive(self) -> list[int]:
        return self._waves(self.readings)

    def _changes(self, column: int) -> int:
        return int(np.count_nonzero(np.diff(self._present[column])))

    def _is_wrapped(self, cells: list[int]) -> bool:
        names = [self.names[n] for n in cells]
        return naming.may_be_consecutive(names) and checks.is_wrapped(self.values[:, cells])

    def _is_lead_off(self, column: int) -> bool:
        levels = self._present[column]
        return naming.is_lead_off(self.names[column]) and bool(np.isin(levels, (0, 1)).all())

    def _is_clock(self, column: int) -> bool:
        """It counts up, and falls only to start again."""
        name, steps = self.names[column], np.diff(self._present[column])
        rises, falls = steps[steps > 0], steps[steps < 0]
        if len(self.numeric) == 1:
            return False
        if checks.is_ramp(self._present[column]) or (
            naming.is_time(name) and len(falls) <= len(rises) / 3
        ):
            return True
        if self.is_named(column) or len(rises) < 4 or len(falls) > len(rises) / 6:
            return False
        return bool(np.count_nonzero(-falls < 3 * np.median(rises)) <= len(rises) // 100)

    def _waves(self, pool: list[int]) -> list[int]:
        pool = [n for n in pool if len(np.unique(self._present[n])) > checks.MAX_FLAG_LEVELS]
        changes = {n: self._changes(n) for n in pool}
        most = max(changes.values(), default=0)
        least = min(MIN_CHANGE_SHARE * len(self.values), max(most / 2, len(self.values) / 25))
        return [n for n in pool if changes[n] >= least]
