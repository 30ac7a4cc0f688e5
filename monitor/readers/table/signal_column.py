"""Chooses a table's signal: as the user says, or else the column that shows a heart best."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from monitor.lines import column_names as naming
from monitor.lines.column_roles import Choice
from monitor.model.block import Floats, main_signal
from monitor.model.errors import MonitorError
from monitor.model.recording import ReadOptions
from monitor.readers.best_heart import (
    EXCERPT_S,
    NO_PAIR,
    Candidate,
    best_heart,
    best_pair,
    how_chosen,
)
from monitor.readers.table.base import JUDGED_ROWS, Table
from monitor.readers.table.sampling_rate import rough_rate_hz

MAX_EXCERPT_CELLS = 4_000_000  # bounds the memory of a wide table at a high rate


def choose_signal(table: Table, options: ReadOptions) -> tuple[Choice, tuple[str, ...]]:
    """The choice, and what to tell the user about it."""
    columns = table.columns
    _refuse_newest_first(table)
    choice = columns.choose(options)
    is_pair = options.signal == "both"
    pool = [n for n in columns.readings if n not in (*choice.motion, *choice.lead_off)]
    if len(table.head) >= JUDGED_ROWS:  # a column that is empty so far may start later
        pool += [n for n in table.empty_columns if columns.names[n:] and columns.is_named(n)]
    pool = sorted({*pool, *choice.signals}) if options.columns else pool
    if is_pair and (choice.wrapped or len(pool) < 2):
        raise MonitorError(f"{table.path}: {NO_PAIR.format(found='the file has one signal')}")
    is_open = is_pair or (len(pool) > 1 and not options.columns and not choice.wrapped)
    # Without a rate nothing can be detected, and the rate is what the reader asks for next.
    if is_open and (rate_hz := rough_rate_hz(table, choice, options)):
        length = min(round(EXCERPT_S * rate_hz), MAX_EXCERPT_CELLS // len(columns.names))
        candidates = [Candidate(n, columns.names[n], rate_hz) for n in pool]

        def excerpts(some: list[Candidate]) -> Iterator[list[Floats]]:
            return ([values[:, x.number] for x in some] for values in table.excerpts(length))

        if is_pair:
            pair = best_pair(candidates, excerpts, choice.signals if options.columns else ())
            if isinstance(pair, str):
                raise table.question(pair, "column")
            choice = replace(choice, signals=pair, with_pulse=True)
            return choice, (columns.explain(choice),)
        best = best_heart(candidates, excerpts, main_signal(options.signal))
        if best is not None:
            choice = replace(choice, signals=(best,))
            # A named column is kept though another may be a little clearer.
            why = f", which has {how_chosen(options.signal)}" * (not columns.is_named(best))
            return choice, (columns.explain(choice, why),)
        if choice.rivals:
            raise table.question(
                f"Columns {columns.describe(*choice.signals, *choice.rivals)} could each be the "
                f"signal, and none shows a heartbeat at {rate_hz:.5g} Hz. "
                "Choose one with --column.",
                "column",
            )
    if not options.columns:
        _refuse_without_signal(table, choice)
    table.check_rows(choice.signals)
    is_plain = options.columns or len(columns.names) == 1
    return choice, () if is_plain else (columns.explain(choice),)


def _refuse_without_signal(table: Table, choice: Choice) -> None:
    """Where all that is left is a time, a counter or a figure, none may pass for the signal."""
    columns, column = table.columns, choice.signals[0]
    name, steps = columns.names[column], np.diff(table.head[:, column])
    counts = not choice.wrapped and len(steps) > 1 and (steps > 0).mean() > 0.9
    empty = table.empty_columns
    likeliest = min(empty, key=lambda n: naming.rank(empty[n]), default=None)
    rank = min(columns.ranks[column], naming.UNRANKED)
    if likeliest is not None and (
        counts or (naming.rank(empty[likeliest]) < rank and not columns.is_alive(column))
    ):
        raise MonitorError(
            f"{table.path}: column {likeliest + 1} ({empty[likeliest]}) is empty, so there is no "
            "signal. Export the file again with its samples."
        )
    if counts and (naming.is_time(name) or naming.is_index(name) or column in columns.clocks):
        raise MonitorError(
            f"{table.path} has times or counters, but no samples: its signal column is empty or "
            "missing. Export it with the signal's column."
        )


def _refuse_newest_first(table: Table) -> None:
    columns = table.columns
    for column in columns.numeric:
        steps = np.diff(table.head[:, column])
        is_time = column in columns.stamp_columns or naming.is_time(columns.names[column])
        if is_time and len(columns.names) > 1 and (steps < 0).sum() > 3 * (steps > 0).sum() + 3:
            raise MonitorError(
                f"{table.path}: the times in column {columns.describe(column)} run backwards. "
                "Sort the rows with the oldest first."
            )
