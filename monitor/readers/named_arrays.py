"""Finds the signals and their rate among the variables of a MATLAB or numpy file."""

import re
from collections import defaultdict
from pathlib import Path

import numpy as np

from monitor.lines import column_names as naming
from monitor.lines.header import Header, stated_rates_hz
from monitor.lines.line_layout import MAX_COLUMNS
from monitor.model.block import Channel
from monitor.model.errors import MonitorError
from monitor.model.recording import ReadOptions
from monitor.model.recording_stream import RecordingStream
from monitor.readers.table.array_table import ArrayTable
from monitor.readers.table.reader import open_best

MAX_UNPACKED_BYTES = 1 << 30
MAX_VARIABLES = 5000
MIN_LENGTH = 4
MAX_TABLES = 64
_LABELS = re.compile(r"(labels?|titles?|names?|channels?|columns?|leads?)$")

Variables = dict[str, Channel]  # by name; a field of a structure is "outer.inner"


def open_variables(path: Path, variables: Variables, options: ReadOptions) -> RecordingStream:
    """Arrays of the same length make a table, and single numbers are their settings."""
    by_length: dict[int, Variables] = defaultdict(dict)
    for name, value in variables.items():
        if value.dtype.kind in "iuf" and value.size >= MIN_LENGTH:
            for title, column in _columns(name, value.squeeze(), variables).items():
                by_length[len(column)][title] = column
    if not by_length:
        raise MonitorError(
            f"{path} holds no signal. Save the samples as a vector of real numbers, or as a "
            f"matrix with up to {MAX_COLUMNS} channels."
        )
    longest = max(by_length)

    def promise(length: int) -> tuple[bool, int, int]:
        rank = min(map(naming.rank, by_length[length]))
        return length < longest / 100, rank, -length

    tables = []
    for length in sorted(by_length, key=promise)[:MAX_TABLES]:
        names = list(by_length[length])
        header = Header(tuple(map(_title, names)), _rates_hz(names, variables), None, "")
        notes = [f"The signal is taken from {names[0]!r}."] * (len(names) == 1 < len(by_length))
        tables.append(ArrayTable(path, header, list(by_length[length].values()), *notes))
    return open_best(tables, options)


def too_large(path: Path) -> MonitorError:
    return MonitorError(
        f"{path} is too large: the limits are {MAX_UNPACKED_BYTES >> 20} MB unpacked and "
        f"{MAX_VARIABLES:,} variables. Save the one signal and its rate in a file of their own."
    )


def _columns(name: str, value: Channel, variables: Variables) -> Variables:
    """Time runs along a matrix's longer side."""
    if value.ndim == 1:
        return {name: value}
    if value.ndim > 2 or min(value.shape) > MAX_COLUMNS:
        return {}
    channels = value.T if value.shape[0] >= value.shape[1] else value
    titles = [f"{name} {n}" if name else str(n) for n in range(1, len(channels) + 1)]
    for key, labels in variables.items():
        if (
            labels.dtype.kind == "U"
            and labels.size == len(channels)
            and _LABELS.search(key.lower())
        ):
            stated = [str(label).strip() for label in labels.ravel()]
            titles = stated if len(set(stated)) == len(stated) else titles
    return dict(zip(titles, channels, strict=True))


def _title(name: str) -> str:
    """In "ecg.t" only the last part speaks of the column."""
    field = name.rpartition(".")[2]
    return "" if name.isdecimal() else field if naming.is_time(field) else name


def _rates_hz(names: list[str], variables: Variables) -> tuple[float, ...]:
    """Of several rates, the one whose name shares most with the signal's: fs_ecg, or ecg.fs."""
    own = set(naming.words(min(names, key=naming.rank)).split())
    settings = defaultdict(list)
    for key, value in variables.items():
        if value.size != 1 or value.dtype.kind not in "iuf":
            continue
        unit = "".join(map(str, variables.get(f"{key}_units", np.empty(0)).ravel()[:1]))
        for part in key.split("."):
            words = [word for word in naming.words(part).split() if word not in own]
            words = [word for word in words if not naming.signal_named(word)]
            setting = {"isi": "sample interval", "ts": "dt"}.get(" ".join(words), " ".join(words))
            line = f"{setting}: {value.item():.9g} {unit}"
            if stated_rates_hz([line]):
                settings[len(own & set(naming.words(key).split()))].append(line)
    return stated_rates_hz(settings[max(settings)]) if settings else ()
