"""Finds the signal among the columns of a live stream, whose future is not known."""

from dataclasses import replace

import numpy as np

from monitor.lines import column_names as naming
from monitor.lines.column_roles import Choice, Columns
from monitor.lines.heart_search import HeartSearch
from monitor.lines.line_kinds import RATE_NAME
from monitor.model.block import Block, Bools, Floats, Signal
from monitor.model.errors import AmbiguousFileError
from monitor.model.recording import ReadOptions

CHOOSE_ROWS = 32  # enough to show which column is a waveform
MAX_HELD_ROWS = 256
MAX_SEARCHED_ROWS = 1 << 15
_LOOKS_TO_LEAVE_A_NAME = 2  # one look may miss the heart in the named column by chance


class LiveColumns:
    """While every column is flat it passes on a guess, and chooses once something moves.

    Its blocks have the rows' `arrived_s`, and their `ticks` where a column may be a clock.
    `carried` is the last sample in the layout before this one, if the signal is to go on from it.
    """

    def __init__(
        self,
        names: tuple[str, ...],
        stamp_columns: list[int],
        options: ReadOptions,
        carried: float | None = None,
    ) -> None:
        self.names = names
        self.assumptions: tuple[str, ...] = ()
        self.offered: tuple[str, ...] = ()
        self.chosen: tuple[str, ...] = ()
        self.last_sample = carried
        self.parsed_s = 0.0  # when the last row with a number arrived
        self._stamp_columns = stamp_columns
        self._clock: int | None = None
        self._recent = np.empty((0, len(names)))
        self._held = self._recent, np.empty(0, bool), np.empty(0)  # as `push` takes them
        # As they were when the choice was made.
        self._columns = Columns(names, self._recent, stamp_columns)
        self.choose(options)

    @property
    def clock_name(self) -> str:
        return "" if self._clock is None else self.names[self._clock] or str(self._clock + 1)

    def choose(self, options: ReadOptions) -> None:
        self._options = options
        self._is_open = len(self.names) > 1 and not options.columns
        self._search: HeartSearch | None = HeartSearch() if self._is_open else None
        self._candidates: list[int] = []
        self._looks_left = 0
        self._choice: Choice | None = None

    def push(self, values: Floats, lead_off: Bools, at_s: Floats) -> Block:
        if np.isfinite(values).any():
            self.parsed_s = float(at_s[-1])
        if self._search is not None:
            self._search.add(values, at_s)
        if self._choice and not self._choice.is_guess:
            if (searched := self._searched(self._choice, self._poll())) is not self._choice:
                self._adopt(self._columns, searched)
            return self._block(self._choice, values, lead_off, at_s)
        rows, off, times_s = self._held
        self._held = np.vstack([rows, values]), np.append(off, lead_off), np.append(times_s, at_s)
        is_plain = len(self.names) == 1 and not RATE_NAME.search(self.names[0])
        enough = is_plain or len(self._recent) + len(rows) + len(values) >= CHOOSE_ROWS
        return self._decide(final=False) if enough else _nothing()

    def flush(self) -> Block:
        return self._decide(final=True)

    def _decide(self, final: bool) -> Block:
        held = self._held[0]
        if not len(held):
            return _nothing()
        kinds = self._poll(final)
        is_searching = self._candidates and self._choice is None and kinds is None
        if is_searching and not final and len(held) < MAX_SEARCHED_ROWS:
            return _nothing()
        patient = not final and len(held) < MAX_HELD_ROWS and len(self.names) > 1
        if np.isfinite(held).any():
            columns = Columns(self.names, np.vstack([self._recent, held]), self._stamp_columns)
            plain = (n for n in columns.numeric if n not in self._stamp_columns)
            self.offered = tuple(columns.titles[n] for n in plain)
            choice = self._likeliest(columns)
            if self._is_rate(columns, choice.signals[0]):
                self._recent = columns.values[-CHOOSE_ROWS:]
                self._take_held()
                return _nothing()
            stirring = np.nan_to_num(np.diff(columns.values[:, columns.readings], axis=0)).any()
            is_early = columns.has_doubtful_clock or (choice.is_guess and stirring)
            if patient and self._is_open and is_early:
                return _nothing()
            has_rivals = not self._candidates and self._begin_search(columns, choice)
            if has_rivals and self._choice is None and not final:  # flowing samples are not held
                return _nothing()
            self._adopt(columns, self._searched(choice, kinds))
            self._recent = columns.values[-CHOOSE_ROWS:]
        elif self._choice is None and patient:
            return _nothing()
        return self._block(self._choice or self._placeholder(), *self._take_held())

    def _take_held(self) -> tuple[Floats, Bools, Floats]:
        rows, off, times_s = self._held
        self._held = rows[:0], off[:0], times_s[:0]
        return rows, off, times_s

    def _placeholder(self) -> Choice:
        """For rows without a number, such as lead-off marks."""
        is_pair = self._options.signal == "both"
        count = 2 if is_pair else max(len(self._options.columns), 1)
        return Choice((0,) * count, (0,) * len(self._options.motion), with_pulse=is_pair)

    def _block(self, choice: Choice, values: Floats, lead_off: Bools, at_s: Floats) -> Block:
        block = choice.block(values, lead_off)
        if len(block) and np.isfinite(block.samples[-1]):
            self.last_sample = float(block.samples[-1])
        if choice.wrapped:
            return block.with_channels(arrived_s=np.repeat(at_s, len(choice.signals)))
        ticks = None if self._clock is None else values[:, self._clock]
        return block.with_channels(arrived_s=at_s, ticks=ticks)

    def _likeliest(self, columns: Columns) -> Choice:
        choice = columns.choose(self._options)
        if self._options.signal == "both":
            return self._paired(columns, choice)
        if self._is_open and self._choice is None and self.last_sample is not None:
            waves = [n for n in self._pool(columns, choice) if columns.is_alive(n)]
            if waves and not columns.is_named(choice.signals[0]) and not choice.wrapped:
                steps = np.abs(np.nanmedian(columns.values[:, waves], axis=0) - self.last_sample)
                return replace(choice, signals=(waves[int(steps.argmin())],))
        return choice

    def _paired(self, columns: Columns, choice: Choice) -> Choice:
        """The ECG first. What the names leave open goes by order, until a heart shows."""
        pool = self._pool(columns, choice)
        pool.sort(key=lambda n: (not columns.is_alive(n), columns.ranks[n]))
        pool = list(choice.signals) if self._options.columns else pool
        if len(pool) < 2:
            raise AmbiguousFileError(
                "--signal both needs two columns, an ECG and a pulse. Name them with --column, "
                "the ECG first, or leave out --signal.",
                "column",
                columns.titles,
            )
        kinds = {n: kind for n in pool if (kind := naming.signal_named(self.names[n]))}
        kinds |= {n: "ppg" for n in pool if naming.words(self.names[n]).startswith("puls")}
        return replace(choice, signals=_pair(pool, kinds), wrapped=False, with_pulse=True)

    def _pool(self, columns: Columns, choice: Choice) -> list[int]:
        clocks = [n for n in columns.clocks if columns.ticks_evenly(n)]
        taken = {*clocks, *choice.motion, *choice.lead_off}
        return [
            n for n in columns.numeric if n not in taken and columns.ranks[n] < naming.OTHER_RANK
        ]

    def _is_rate(self, columns: Columns, column: int) -> bool:
        """Some sketches print the waveform under such a name, but a real rate seldom changes."""
        is_named = RATE_NAME.search(self.names[column]) is not None
        return is_named and not self._options.columns and not columns.is_alive(column)

    def _begin_search(self, columns: Columns, choice: Choice) -> bool:
        """Whether the first samples should wait for its first look."""
        if self._search is None or choice.is_guess:
            return False
        pool = self._pool(columns, choice)
        rivals = [n for n in pool if n not in choice.signals]
        is_clear = choice.wrapped or not (rivals or self._options.signal == "both")
        is_named = all(map(columns.is_named, choice.signals))
        if is_clear or (is_named and choice.with_pulse):
            self._search = None
            return False
        self._candidates = [*choice.signals, *rivals]
        self._looks_left = _LOOKS_TO_LEAVE_A_NAME if is_named else 1
        is_contested = any(columns.is_alive(n) and not columns.is_noise(n) for n in rivals)
        return not is_named and (choice.with_pulse or is_contested)

    def _poll(self, final: bool = False) -> dict[int, Signal] | None:
        search, candidates = self._search, self._candidates
        return search.poll(candidates, final) if search and candidates else None

    def _searched(self, choice: Choice, kinds: dict[int, Signal] | None) -> Choice:
        """The same choice, unless a look has found the heart elsewhere."""
        if not kinds:
            return choice
        wanted = self._options.signal
        if wanted == "both":
            is_settled = len(set(kinds.values())) == 2 or len(self._candidates) == 2
            self._search = None if is_settled else self._search
            return replace(choice, signals=_pair(self._candidates, kinds))
        hearts = [n for n, kind in kinds.items() if wanted in (None, kind)]
        self._looks_left -= bool(hearts)
        if not hearts or (self._looks_left and hearts[0] not in choice.signals):
            return choice
        self._search, self._is_open = None, False
        return replace(choice, signals=(hearts[0],))

    def _adopt(self, columns: Columns, choice: Choice) -> None:
        if self._choice is None:
            clocks = [n for n in columns.clocks if n not in choice.signals]
            self._clock = min(clocks, key=lambda n: self._clock_rank(columns, n), default=None)
        self._columns, self._choice = columns, choice
        self.chosen = tuple(columns.titles[n] for n in choice.signals)
        is_plain = len(self.names) == 1 or self._options.columns
        self.assumptions = () if is_plain else (columns.explain(choice),)

    def _clock_rank(self, columns: Columns, column: int) -> tuple[bool, bool]:
        """A time before a mere counter."""
        steps = np.diff(columns.values[:, column])
        return not naming.is_time(self.names[column]), bool((steps == 1).mean() > 0.5)


def _pair(pool: list[int], kinds: dict[int, Signal]) -> tuple[int, int]:
    def first(kind: Signal, among: list[int]) -> int:
        return min(among, key=lambda n: (kinds.get(n) != kind, n in kinds))

    ecg = first("ecg", pool)
    return ecg, first("ppg", [n for n in pool if n != ecg])


def _nothing() -> Block:
    return Block(np.empty(0))
