"""Opens the table of beats that our own CSV export writes."""

import csv
import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from monitor.export.notes import SIMULATED_NOTE
from monitor.lines.cells import number
from monitor.lines.column_names import words
from monitor.lines.delimited_cells import commonest_separator, split
from monitor.lines.text_file import Text, decoded_lines
from monitor.model.errors import MonitorError
from monitor.model.recording import BEAT_LIST_RATE_HZ, BeatList, Marker, Recording
from monitor.readers.table.beat_intervals import MAX_BEATS, MAX_SPAN_S

_NAMES = {"time_s", "interval_ms", "rate_bpm", "quality"}
_TITLE_LINES = 20  # that the user may have put above the header
_HEAD_BYTES = 1 << 13
_MARKER = re.compile(r"(.*?) \((\d+\.\d+) s\)(?: \| |$)")
_LABELS = ("normal", "ectopic", "doubtful")


def is_beat_table(first_piece: bytes) -> bool:
    return _header(first_piece) is not None


def read_beat_table(text: Text) -> Recording:
    times_s: list[float] = []
    unbroken, labels, markers = [], [], []
    simulated = False
    for row in _rows(text):
        time_s = number(row["time_s"], "comma")
        if time_s is None or not (times_s[-1] if times_s else -1e-9) < time_s <= MAX_SPAN_S:
            raise MonitorError(
                f"{text.path}: the time {row['time_s'][:20]!r} does not follow the one before. "
                "Sort the rows by time_s, and remove those that are no beats."
            )
        interval_ms = number(row["interval_ms"], "comma") or np.nan
        # A row that the user has deleted leaves an interval that no longer fits the times.
        unbroken.append(bool(times_s) and abs(time_s - times_s[-1] - interval_ms / 1000) < 0.1)
        times_s.append(time_s)
        labels.append(row.get("label") or ("normal" if row["quality"] == "good" else "doubtful"))
        markers += [Marker(float(at), name) for name, at in _MARKER.findall(row.get("marker", ""))]
        simulated |= SIMULATED_NOTE in row.get("note", "")
        if len(times_s) > MAX_BEATS:
            raise MonitorError(f"{text.path} lists over {MAX_BEATS:,} beats. Open a part of it.")
    if len(times_s) < 2:
        raise MonitorError(f"{text.path} lists no beat intervals. Open the recording itself.")
    is_labelled = "label" in row and set(labels) <= set(_LABELS)
    return Recording(
        rate_hz=BEAT_LIST_RATE_HZ,
        path=text.path,
        samples=np.empty(0),
        beats=BeatList(np.array(times_s), np.array(unbroken[1:]), tuple(labels) * is_labelled),
        markers=tuple(markers),
        simulated=simulated,
        assumptions=("The file is a table of beats, as the CSV export writes it.",),
    )


def _header(first_piece: bytes) -> tuple[int, str, list[str]] | None:
    """Its place among the lines, its separator, and its names as we write them."""
    for place, line in enumerate(islice(decoded_lines([first_piece[:_HEAD_BYTES]]), _TITLE_LINES)):
        separator = commonest_separator(line)
        names = [words(cell).replace(" ", "_") for cell in split(line, separator)]
        if set(names) >= _NAMES:
            return place, separator, names
    return None


def _rows(text: Text) -> Iterator[dict[str, str]]:
    header = _header(next(text.pieces()))
    assert header
    place, separator, names = header
    lines = islice(decoded_lines(text.pieces()), place + 1, None)
    try:
        rows = csv.DictReader(lines, names, delimiter=separator, restval="", skipinitialspace=True)
        yield from (row for row in rows if any(map(str.isdigit, row["time_s"])))
    except csv.Error as error:
        raise MonitorError(f"{text.path} is damaged ({error}). Export it again.") from error
