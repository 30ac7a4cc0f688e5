"""EDF+: the raw channels, with beats, markers and gaps as annotations.

Written record by record: the libraries hold several copies of a whole night in memory.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import zip_longest
from pathlib import Path

import numpy as np

from monitor.export import facts, notes, seal
from monitor.export.channels import Channels
from monitor.export.edf_scale import HIGHEST, LOWEST, Scale
from monitor.export.subject import Subject
from monitor.model.errors import MonitorError

MAX_RECORD_BYTES = 61_440  # the standard's limit
_LONGEST_TEXT = 2000  # letters of a marker, so that any fits a record
_TIME_BYTES = 32  # of the annotation with which each record states its time
_YEARS = range(1985, 2085)  # all that the header's date can say
_MONTHS = "JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC".split()  # noqa: SIM905
_NEAR_ENOUGH = 1e-6  # of the rate: 0.03 s in a night
# Multiples of 1/64 s fit a header field and add up without rounding, as strict readers demand.
_RECORD_LENGTHS_S = [count / 64 for count in (*range(64, 640), *range(63, 0, -1))]
_CHANNEL_FIELD_WIDTHS = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)

Event = tuple[float, float | None, str]  # start and length in seconds, and text


@dataclass(frozen=True)
class _Layout:
    record_s: float
    per_record: int  # samples of each channel
    records: int
    annotations: list[bytes]  # of each record; shorter than `records` where the rest have none
    annotation_bytes: int


def write(subject: Subject, path: Path) -> None:
    channels = Channels(subject)
    scales = [Scale(channel) for channel in channels.all]
    layout = _layout(subject, channels)
    with path.open("wb") as file:
        file.write(_header(subject, channels, scales, layout))
        records = _records(channels, scales, layout.per_record)
        for index, samples, annotations in zip_longest(
            range(layout.records), records, layout.annotations, fillvalue=b""
        ):
            time = _annotation(int(index) * layout.record_s, None, "")
            file.write(samples + (time + annotations).ljust(layout.annotation_bytes, b"\0"))


def _layout(subject: Subject, channels: Channels) -> _Layout:
    """A record holds a whole number of samples: the first length that comes nearest the rate."""
    rate_hz = subject.info.rate_hz
    count = subject.count + (not channels.all)  # a list of intervals ends on its last beat
    events = sorted(_events(subject, channels), key=lambda event: event[0])

    def error(record_s: float) -> float:
        return max(abs(round(rate_hz * record_s) / record_s / rate_hz - 1), _NEAR_ENOUGH)

    for record_s in sorted(_RECORD_LENGTHS_S, key=error):
        per_record = round(rate_hz * record_s)
        room = MAX_RECORD_BYTES - 2 * per_record * len(channels.all) - _TIME_BYTES
        if not per_record or room <= 0:
            continue
        records = math.ceil(count / per_record)
        padding = records * per_record - count if channels.all else 0
        padded = [(count / rate_hz, padding / rate_hz, notes.PADDING)] if padding else []
        stretch = rate_hz * record_s / per_record
        annotations = _spread(
            [_annotation(at * stretch, length and length * stretch, text)
             for at, length, text in (*events, *padded)],
            records,
        )  # fmt: skip
        fullest = 2 * math.ceil(max(map(len, annotations), default=0) / 2)
        if fullest < room:
            return _Layout(record_s, per_record, records, annotations, _TIME_BYTES + fullest)
    raise MonitorError("The markers do not fit in so short an EDF file. Export a WFDB record.")


def _spread(annotations: list[bytes], records: int) -> list[bytes]:
    """Evenly over the records, since each has the room of the fullest."""
    shares = [b""] * records
    total, done = sum(map(len, annotations)), 0
    for annotation in annotations:
        shares[done * records // total] += annotation
        done += len(annotation)
    return shares


def _annotation(start_s: float, length_s: float | None, text: str) -> bytes:
    length = f"\x15{_decimal(length_s)}" if length_s else ""
    return f"+{_decimal(max(start_s, 0))}{length}\x14{text}\x14\0".encode()


def _decimal(value: float) -> str:
    return f"{abs(value):.6f}".rstrip("0").removesuffix(".")


def _events(subject: Subject, channels: Channels) -> Iterator[Event]:
    analysis, rate_hz, origin_s = subject.analysis, subject.info.rate_hz, subject.origin_s
    for statement in facts.provenance(subject):
        yield 0.0, None, notes.NOTE_PREFIX + statement
    for time_s, label in zip(analysis.beat_times_s.tolist(), analysis.beat_labels, strict=True):
        yield time_s - origin_s, None, notes.BEATS[label]
    for marker in analysis.markers:
        text = notes.one_line(marker.text)[:_LONGEST_TEXT]
        misleading = notes.is_reserved(text) or text.startswith(notes.MARKER_PREFIX)
        yield marker.time_s - origin_s, None, notes.MARKER_PREFIX + text if misleading else text
    for start_s, end_s in (analysis.gaps_s - origin_s).tolist():
        off = channels.lead_comes_off(round(start_s * rate_hz), round(end_s * rate_hz))
        yield start_s, end_s - start_s, notes.LEAD_OFF if off else notes.GAP
    for start_s, end_s in (analysis.excluded_s - origin_s).tolist():
        yield start_s, end_s - start_s, notes.EXCLUDED


def _records(channels: Channels, scales: list[Scale], per_record: int) -> Iterator[bytes]:
    """The samples of each record, channel after channel. The last value fills the last record."""
    held = np.empty((0, len(scales)), "<i2")
    for rows in channels.rows():
        columns = [scale.digital(values) for scale, values in zip(scales, rows.T, strict=True)]
        held = np.concatenate([held, np.column_stack(columns)])
        while len(held) >= per_record:
            record, held = held[:per_record], held[per_record:]
            yield record.T.tobytes()
    if len(held):
        yield np.pad(held, ((0, per_record - len(held)), (0, 0)), "edge").T.tobytes()


def _header(subject: Subject, channels: Channels, scales: list[Scale], layout: _Layout) -> bytes:
    started, day = subject.started, "X"
    if started and started.year in _YEARS:
        day = f"{started.day:02}-{_MONTHS[started.month - 1]}-{started.year}"
    else:
        started = datetime(_YEARS[0], 1, 1)
    described = [
        (channel.label, "", scale.unit, scale.low, scale.high, LOWEST, LOWEST + scale.steps, "",
         layout.per_record, "")
        for channel, scale in zip(channels.all, scales, strict=True)
    ]  # fmt: skip
    described.append(
        (
            "EDF Annotations",
            "",
            "",
            "-1",
            "1",
            LOWEST,
            HIGHEST,
            "",
            layout.annotation_bytes // 2,
            "",
        )
    )
    rate = f"{notes.RATE_FIELD}{float(subject.info.rate_hz)!r}"
    fields: list[tuple[object, int]] = [
        (0, 8),
        ("X X X X", 80),  # the person is not named
        (f"Startdate {day} X X {notes.EXPORTER} {rate} sum={seal.BLANK}", 80),
        (f"{started:%d.%m.%y%H.%M.%S}", 16),
        (256 * (1 + len(described)), 8),
        ("EDF+C", 44),
        (layout.records, 8),
        (_decimal(layout.record_s), 8),
        (len(described), 4),
    ]
    for place, width in enumerate(_CHANNEL_FIELD_WIDTHS):
        fields += [(channel[place], width) for channel in described]
    return "".join(str(value).ljust(width) for value, width in fields).encode("ascii")
