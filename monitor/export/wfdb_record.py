"""WFDB: a header, the raw channels, and beats and markers as annotations.

Written piece by piece: the wfdb package holds several copies of a whole night in memory.
"""

import json
import math
import re
import struct
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from monitor.export import facts, notes, seal
from monitor.export.channels import Channel, Channels
from monitor.export.subject import Subject
from monitor.export.wfdb_files import NO_UNIT, Code, record_name

_NOTE_BYTES = 255
_LONGEST_STEP = 1023  # in samples; a longer one takes a word of its own


def write(subject: Subject, path: Path) -> None:
    name, channels, started = record_name(path), Channels(subject), subject.started
    count = subject.count + (not channels.all)  # a list of intervals ends on its last beat
    rate = np.format_float_positional(subject.info.rate_hz, trim="-")
    start = f" {started:%H:%M:%S %d/%m}/{started.year:04}" if started else ""
    lines = [f"{name} {len(channels.all)} {rate} {count}{start}"]
    if channels.all:
        lines += _write_samples(channels, path.with_name(f"{name}.dat"))
    lines += [f"# {comment}" for comment in _comments(subject)]
    path.write_bytes("".join(f"{line}\n" for line in lines).encode("ascii"))
    path.with_suffix(".atr").write_bytes(b"".join(_annotations(subject, count)))


def _write_samples(channels: Channels, path: Path) -> list[str]:
    """Returns the header's line for each channel."""
    bits = 16 if all(each.whole and each.largest < 2**15 for each in channels.all) else 32
    gains = [1.0 if bits == 16 else _gain(channel) for channel in channels.all]
    firsts: list[int] = []
    sums = np.zeros(len(gains), np.int64)
    with path.open("wb") as file:
        for rows in channels.rows():
            scaled = np.round(rows * gains)
            scaled[~np.isfinite(scaled)] = -(2 ** (bits - 1))  # WFDB's value for an invalid sample
            digital = scaled.astype(f"<i{bits // 8}")
            firsts = firsts or digital[0].tolist()
            sums += digital.sum(axis=0, dtype=np.int64)
            file.write(digital.tobytes())
    return [
        f"{path.name} {bits} {gain!r}(0)/{_unit(each)} {bits} 0 {first} {total} 0 {each.label}"
        for each, gain, first, total in zip(
            channels.all, gains, firsts, sums.astype(np.int16).tolist(), strict=True
        )
    ]


def _gain(channel: Channel) -> float:
    """The power of ten that keeps the most digits in 32 bits."""
    return 10.0 ** math.floor(math.log10((2**31 - 1) / (channel.largest or 1)))


def _unit(channel: Channel) -> str:
    return re.sub(r"[^A-Za-z0-9%/^]", "", re.sub("[µμ]", "u", channel.unit)) or NO_UNIT


def _comments(subject: Subject) -> Iterator[str]:
    yield notes.EXPORT_COMMENT
    yield f"Checksum {seal.BLANK}"
    yield from facts.provenance(subject)
    for start_s, end_s in (subject.analysis.excluded_s - subject.origin_s).tolist():
        yield f"{notes.EXCLUDED}: {max(start_s, 0):.6f} to {end_s:.6f} s"
    # An annotation's note is short and has no encoding, so the header holds each marker in full.
    for marker in subject.analysis.markers:
        time_s = max(marker.time_s - subject.origin_s, 0)
        yield f"{notes.MARKER_PREFIX}{time_s:.6f} {json.dumps(marker.text)}"


def _annotations(subject: Subject, count: int) -> Iterator[bytes]:
    def sample_at(time_s: float, first: int = 0) -> int:
        return max(first, min(round((time_s - subject.origin_s) * subject.info.rate_hz), count - 1))

    analysis = subject.analysis
    # WFDB's codes for ectopic beats name their origin in the heart, which we do not know.
    entries = [
        (sample_at(time_s), *((Code.NORMAL, "") if label == "normal" else (Code.UNKNOWN, label)))
        for time_s, label in zip(analysis.beat_times_s.tolist(), analysis.beat_labels, strict=True)
    ]
    # A comment at sample 0 would be read as a definition, and dropped.
    entries += [(sample_at(mark.time_s, 1), Code.COMMENT, mark.text) for mark in analysis.markers]
    before = 0
    for sample, code, text in sorted(entries):
        step, before = sample - before, sample
        if step > _LONGEST_STEP:
            yield _word(Code.SKIP, 0) + struct.pack("<2H", *divmod(step, 1 << 16))
            step = 0
        yield _word(code, step)
        if note := notes.one_line(text).encode("latin-1", "backslashreplace")[:_NOTE_BYTES]:
            yield _word(Code.NOTE, len(note)) + note + b"\0" * (len(note) % 2)
    yield _word(Code.END, 0)


def _word(code: Code, value: int) -> bytes:
    return struct.pack("<H", code << 10 | value)
