"""Reads text whose rows are packets: a time, perhaps a tag, and any number of samples."""

import math
from array import array
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from monitor.lines import column_names as naming
from monitor.lines.cells import QUOTES, number
from monitor.lines.delimited_cells import commonest_separator, filled, split
from monitor.lines.header import Header, stated_rates_hz
from monitor.lines.line_layout import MAX_COLUMNS, MAX_VALUE
from monitor.lines.list_cells import list_cell, numbers_of, outer_separator
from monitor.lines.text_file import Text, decode, decoded_lines
from monitor.lines.timestamps import StampReader, match_cell
from monitor.model.block import Floats
from monitor.model.errors import MonitorError
from monitor.readers.table.array_table import ArrayTable
from monitor.readers.table.base import Table

MAX_SAMPLES = 50_000_000
MAX_TAGS = 200
MAX_LIST_COLUMNS = 16  # a list of the same few numbers on every row is read as columns
MIN_RECORDING_SAMPLES = 2000  # a list this long is a recording of its own, as watches save them
MAX_RECORDINGS = 64
_JUDGED_LINES = 400
_MAX_FIELDS = 12  # before the samples

Splitter = Callable[[str], tuple[list[str], list[str]] | None]  # a line's fields and its samples


@dataclass
class _Stream:
    """The packets of one tag."""

    times: "array[float]" = field(default_factory=lambda: array("d"))
    sizes: "array[int]" = field(default_factory=lambda: array("q"))
    samples: "array[float]" = field(default_factory=lambda: array("d"))


def packet_tables(text: Text, head: list[bytes]) -> list[Table]:
    """A table for each set of tags that are sampled together; none if the rows are no packets."""
    lines = [decode(line) for line in head[:_JUDGED_LINES]]
    splitter, separator = _by_list(lines) or _by_length(lines) or (None, "")
    if splitter is None:
        return []
    rows = [row for line in lines if (row := splitter(line))]
    preamble = lines[: next(n for n, line in enumerate(lines) if splitter(line))]
    headings = [[x.strip(QUOTES) for x in split(line, separator)] for line in preamble[-3:]]
    headings = [row for row in headings if not all(naming.is_unit(x) for x in row if x)]
    names = headings[-1] if headings else []
    fields = list(zip(*(cells for cells, _ in rows), strict=False))
    settings = [f"{k}: {x}" for k, cells in zip(names, fields, strict=False) for x in set(cells)]
    rates_hz = stated_rates_hz([*preamble[-50:-1], *settings[:200]]) or stated_rates_hz(preamble)
    title = next((k for k, cells in zip(names, fields, strict=False) if not any(cells)), "")
    if _are_recordings([len(samples) for _, samples in rows]):
        return _recordings(text, splitter, title, rates_hz)
    tag = next((n for n, cells in enumerate(fields) if _are_tags(cells)), None)
    time = next((n for n, cells in enumerate(fields) if _are_times(cells)), None)
    streams = _read(text, splitter, tag, time)
    time_name = names[time] if time is not None and names[time:] else ""
    if time is not None and match_cell(fields[time][0]):
        time_name = "time (s)"
    together: dict[bytes, dict[str, _Stream]] = defaultdict(dict)
    for label, stream in sorted(streams.items(), key=lambda item: -len(item[1].samples)):
        together[bytes(stream.sizes)][label or title] = stream
    return [_table(text, group, time_name, rates_hz) for group in together.values()]


def _are_recordings(sizes: list[int]) -> bool:
    least = MIN_RECORDING_SAMPLES if sizes[1:] else MAX_COLUMNS
    return bool(sizes) and bool(np.median(sizes) >= least)


def _by_list(lines: list[str]) -> tuple[Splitter, str] | None:
    """The samples are in one cell."""
    found = {line: match for line in lines if (match := list_cell(line))}
    sizes = {len(numbers_of(match)) for match in found.values()}
    is_few = max(sizes, default=0) <= MAX_LIST_COLUMNS and len(sizes) < 3
    is_long = _are_recordings([len(numbers_of(match)) for match in found.values()])
    separator = outer_separator(list(found) if is_long else lines)
    if is_few or not separator:
        return None

    def splitter(line: str) -> tuple[list[str], list[str]] | None:
        if not (match := list_cell(line)):
            return None
        return split(line[: match.start()] + line[match.end() :], separator), numbers_of(match)

    return splitter, separator


def _by_length(lines: list[str]) -> tuple[Splitter, str] | None:
    """The samples are last, and a field says how many there are."""
    separator = commonest_separator(lines[-1] if lines else "")

    def cells_of(line: str) -> list[str]:
        cells = split(line, separator)
        return cells[: filled(cells)]

    rows = list(map(cells_of, lines))
    if len(rows) < 8 or Counter(map(len, rows)).most_common(1)[0][1] > 0.9 * len(rows):
        return None
    for place in range(_MAX_FIELDS):
        lengths = ((len(row), number(row[place])) for row in rows if row[place + 1 :])
        starts = Counter(width - length for width, length in lengths if length)
        usual, count = starts.most_common(1)[0] if starts else (0, 0)
        if count > 0.9 * len(rows) and place < usual <= _MAX_FIELDS:
            start = int(usual)
            break
    else:
        return None

    def splitter(line: str) -> tuple[list[str], list[str]] | None:
        cells = cells_of(line)
        fits = len(cells) > start and _value(cells[place]) == len(cells) - start
        return ([*cells[:start], ""], cells[start:]) if fits else None

    return splitter, separator


def _are_tags(cells: tuple[str, ...]) -> bool:
    words = [cell for cell in cells if number(cell, "comma") is None and not match_cell(cell)]
    return len(words) > 0.9 * len(cells) and len(set(words)) <= max(len(cells) / 3, 1)


def _are_times(cells: tuple[str, ...]) -> bool:
    """They advance, though tags may be a little out of step, and not as a counter does."""
    if sum(map(bool, map(match_cell, cells))) > 0.9 * len(cells):
        return True
    values = np.array([number(cell, "comma") for cell in cells], float)
    steps = np.diff(values[np.abs(values) < MAX_VALUE])
    rises = (steps > 0).sum() > max((steps < 0).sum() / 2, 2)
    return bool(rises and (steps == 1).mean() < 0.5 and steps.sum() > 0.05 * np.abs(steps).sum())


def _value(cell: str) -> float:
    value = number(cell, "comma")
    return value if value is not None and abs(value) < MAX_VALUE else math.nan


def _read(text: Text, splitter: Splitter, tag: int | None, time: int | None) -> dict[str, _Stream]:
    streams: dict[str, _Stream] = defaultdict(_Stream)
    stamps = StampReader()
    count = 0
    for piece in text.pieces():
        for fields, cells in filter(None, map(splitter, decode(piece).split("\n"))):
            samples = list(map(_value, cells))
            if len(fields) <= max(tag or 0, time or 0) or all(map(math.isnan, samples)):
                continue  # a note, or a torn line, which the times will show
            stream = streams["" if tag is None else fields[tag].strip(QUOTES)]
            stamp = "" if time is None else fields[time]
            at = stamps.cell(stamp) if ":" in stamp else _value(stamp)
            stream.times.append(math.nan if at is None else at)
            stream.sizes.append(len(samples))
            stream.samples.extend(samples)
            count += len(samples)
        if count > MAX_SAMPLES or len(streams) > MAX_TAGS:
            raise MonitorError(
                f"{text.path} has over {MAX_SAMPLES:,} samples in packets, or over {MAX_TAGS} "
                "kinds of packet. Split the file."
            )
    return {label: stream for label, stream in streams.items() if len(stream.samples) > 1}


def _table(
    text: Text, streams: dict[str, _Stream], time_name: str, rates_hz: tuple[float, ...]
) -> Table:
    arrays = [np.frombuffer(stream.samples) for stream in streams.values()]
    names = list(streams)
    times = _sample_times(next(iter(streams.values())))
    if times is not None:
        arrays, names = (
            [*arrays, times],
            [*names, time_name if naming.is_time(time_name) else "time"],
        )
    note = "Each row is read as a packet of samples."
    return ArrayTable(text.path, Header(tuple(names), rates_hz, None, ""), arrays, note)


def _sample_times(stream: _Stream) -> Floats | None:
    """A packet's time is that of its last sample."""
    times, sizes = np.array(stream.times), np.array(stream.sizes)
    ends = np.cumsum(sizes)
    apart = max(1, min(20, len(sizes) // 4))
    periods = (times[apart:] - times[:-apart]) / (ends[apart:] - ends[:-apart])
    if not np.isfinite(periods).any():
        return None
    before_end = np.repeat(ends, sizes) - np.arange(1, ends[-1] + 1)
    return np.repeat(times, sizes) - before_end * np.nanmedian(periods)


def _recordings(
    text: Text, splitter: Splitter, title: str, rates_hz: tuple[float, ...]
) -> list[Table]:
    rows = list(islice(filter(None, map(splitter, decoded_lines(text.pieces()))), MAX_RECORDINGS))
    tables: list[Table] = []
    for count, (_, cells) in enumerate(rows, 1):
        name = f"{title or 'row'} {count}" if rows[1:] else title
        notes = [
            f"The file has several recordings, and {name!r} is read; --column chooses another."
        ]
        header = Header((name,), rates_hz, None, "")
        tables.append(
            ArrayTable(text.path, header, [np.array(cells, float)], *notes * (len(rows) > 1))
        )
    return tables
