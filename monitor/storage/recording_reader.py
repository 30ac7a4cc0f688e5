"""Reads the recordings that the recorder writes."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

import numpy as np

from monitor.lines.fast_numbers import Lines, floats
from monitor.lines.text_file import Text, decode
from monitor.model.block import (
    MAX_RATE_HZ,
    MIN_RATE_HZ,
    Block,
    Floats,
    Indices,
    Signal,
    Wanted,
    main_signal,
)
from monitor.model.errors import AmbiguousFileError, MonitorError
from monitor.model.recording import Marker, ReadOptions, RecordingInfo
from monitor.model.regrouping import regrouped, repeated
from monitor.storage.recording_format import FORMAT_VERSION, TITLE

MAX_LOST_SAMPLES = 2_000_000_000  # three weeks of a sleeping laptop at 1 kHz
_START = re.compile(rb"(?:(?!-?\d).*\n){0,20}?[ \t]*#[ \t]*" + TITLE.encode(), re.IGNORECASE)
_NOTE = re.compile(rb"#[ \t]*(\w+)[ \t]*:[ \t]*(.*)")
# Motion notes come many times a second, so the first look at a file passes over them.
_RARE_NOTE = re.compile(rb"#(?! motion)[ \t]*(\w+)[ \t]*:[ \t]*(.*)")
_SAMPLE_LINE = re.compile(rb"^[ \t]*(-?\d\S*)(?:[ \t]+([-\dni]\S*))?[ \t]*$", re.MULTILINE)
_MOTION = b"# motion: "
_PADDING = b" \t,;"  # what an editor or a spreadsheet may leave at the end of a line
_SIGNALS: dict[bytes, Signal] = {b"ppg": "ppg", b"ecg": "ecg"}


def is_recording(first_piece: bytes) -> bool:
    return _START.match(_plain(first_piece)) is not None and b"format_version" in first_piece


class RecordingInput:
    """A stream of one of our recordings. Opening it looks through the notes of the whole file."""

    def __init__(self, text: Text, options: ReadOptions) -> None:
        self._text = text
        self._notes: dict[bytes, bytes] = {}
        self._assumptions: list[str] = []
        self._width = 0
        self._has_motion = False
        self._scan()
        self._paired = self._width == 2 and (
            options.signal == "both" or self._notes.get(b"second_column") == b"pulse"
        )
        self._columns = ("ECG", "pulse") if self._paired else ("1", "2")[: max(self._width, 1)]
        self._channels = self._chosen_channels(options)
        self.progress = 0.0
        self._opened = self.info = self._describe(options)

    def blocks(self) -> Iterator[Block]:
        body = _Body(self._width, self._has_motion, b"lead_off" in self._notes)
        warnings = []
        yield from regrouped(self._read(body))
        if body.damaged:
            warnings.append(f"Damaged lines count as lost samples ({body.damaged}).")
        if b"end" not in self._notes:
            warnings.append("The recording was cut short, or is still being written.")
        elif (written := _count(self._notes[b"end"])) != body.count:
            warnings.append(
                f"The file has been edited: it had {written} samples, and now has {body.count}."
            )
        markers = tuple(Marker(index / self.info.rate_hz, text) for index, text in body.markers)
        self.info = replace(self._opened, markers=markers, warnings=tuple(warnings))

    def _read(self, body: "_Body") -> Iterator[Block]:
        started = False
        for piece in map(_plain, self._text.pieces()):
            if not started and (title := _START.match(piece)):
                piece, started = b"#" + piece[title.end() :], True
            if piece.endswith(b"\n") or b"end" in self._notes:  # else the last line is torn
                for block in body.read(piece):
                    yield self._chosen(block)
            self.progress = self._text.progress

    def _chosen(self, block: Block) -> Block:
        both = (block.samples, block.second_channel)
        first, second = (*(both[n] for n in self._channels), None)[:2]
        if not self._paired:
            return block.with_channels(samples=first, second_channel=second)
        paired = block.with_channels(pulse=block.second_channel, second_channel=None)
        return paired.showing(self._wanted)

    @property
    def _wanted(self) -> Wanted:
        """Of an ECG and a pulse."""
        return "both" if len(self._channels) == 2 else "ppg" if self._channels[0] else "ecg"

    def _scan(self) -> None:
        lost = 0
        for piece in map(_plain, self._text.pieces()):
            if not self._width and piece.endswith(b"\n") and (line := _SAMPLE_LINE.search(piece)):
                self._width = 2 if line[2] else 1
            if b"#" not in piece:
                continue
            self._has_motion = self._has_motion or _MOTION in piece
            for key, value in _RARE_NOTE.findall(piece, piece.find(b"#"), piece.rfind(b"\n") + 1):
                value = value.rstrip(_PADDING)
                self._take_note(key, value)
                lost += (_count(value) or 0) if key == b"gap" else 0
            if not piece.endswith(b"\n") and piece.startswith(b"# end: "):
                self._take_note(b"end", piece.removeprefix(b"# end: "))
        if b"format_version" not in self._notes or not (self._width or lost):
            raise MonitorError(
                f"{self._text.path} holds no samples, or its header is cut short. "
                "Check the board, and record again."
            )
        if lost > MAX_LOST_SAMPLES:
            raise MonitorError(
                f"{self._text.path} has gaps of more than {MAX_LOST_SAMPLES:,} samples. "
                "Shorten its longest '# gap' line in a copy of the file."
            )

    def _take_note(self, key: bytes, value: bytes) -> None:
        if key == b"format_version" and _count(value) != FORMAT_VERSION:
            raise MonitorError(
                f"{self._text.path} has format version {decode(value[:20])}, and this program "
                f"reads version {FORMAT_VERSION}. Update Heart Monitor to a newer version."
            )
        if key == b"rate_hz" and self._notes.get(key, value) != value:
            raise MonitorError(
                f"{self._text.path} joins recordings of different rates. Open each on its own."
            )
        if key == b"assumption":
            self._assumptions.append(_text(value))
        elif key != b"true_rate_hz" or _rate_hz(value):
            self._notes[key] = value

    def _chosen_channels(self, options: ReadOptions) -> list[int]:
        names = self._columns
        if options.signal == "both" and not self._paired:
            raise MonitorError(
                f"{self._text.path} holds one signal, not an ECG and a pulse. Change --signal."
            )
        places = {key: n for n, name in enumerate(names) for key in (name.lower(), str(n + 1))}
        for column in options.columns:
            if column.strip().lower() not in places:
                raise AmbiguousFileError(
                    f"{self._text.path} has no column {column!r}. "
                    f"Leave out --column, or give {' or '.join(names)}.",
                    "column",
                    names,
                )
        if self._paired and not options.columns and options.signal in ("ecg", "ppg"):
            return [int(options.signal == "ppg")]
        chosen = [places[column.strip().lower()] for column in options.columns or names]
        return sorted(set(chosen)) if self._paired else chosen

    def _describe(self, options: ReadOptions) -> RecordingInfo:
        notes, assumptions = self._notes, self._assumptions
        measured_hz = _rate_hz(notes.get(b"true_rate_hz", b""))
        rate_hz = options.rate_hz or measured_hz or _rate_hz(notes.get(b"rate_hz", b""))
        if rate_hz is None:
            raise AmbiguousFileError(
                f"{self._text.path} has lost its sampling rate. Give it with --rate HZ.", "rate"
            )
        if measured_hz and not options.rate_hz:
            assumptions.append(f"The rate, {rate_hz:.6g} Hz, was measured while recording.")
        signal = _SIGNALS.get(notes.get(b"signal", b"").lower())
        if self._paired:
            signal = main_signal(self._wanted)
        if not signal and (signal := _SIGNALS.get(notes.get(b"inferred_signal", b""))):
            assumptions.append(f"The signal was inferred to be {signal.upper()} while recording.")
        try:
            started = datetime.fromisoformat(decode(notes.get(b"started", b"")))
        except ValueError:
            started = None
        return RecordingInfo(
            rate_hz=rate_hz,
            signal=signal,
            path=self._text.path,
            started=started,
            device=_text(notes.get(b"device", b"")),
            unit=_text(notes.get(b"unit", b"")),
            full_scale=_count(notes.get(b"full_scale", b"")),
            columns=self._columns,
            chosen=tuple(self._columns[n] for n in self._channels),
            simulated=notes.get(b"simulated", b"").lower() == b"true",
            assumptions=tuple(assumptions),
        )


class _Body:
    """Turns lines into blocks: each line is a row that counts once, never, or for a whole gap."""

    def __init__(self, width: int, has_motion: bool, has_lead_off: bool) -> None:
        self.count = 0
        self.damaged = 0
        self.markers: list[tuple[int, str]] = []
        self._width = width
        self._motion = np.full((1, 3), np.nan) if has_motion else None
        self._lead_off = np.zeros(1) if has_lead_off else None

    def read(self, piece: bytes) -> Iterator[Block]:
        lines = Lines(piece)
        starts, ends = lines.starts, lines.ends
        middles = lines.find(b" ", starts, ends) if self._width == 2 else ends
        samples = lines.numbers(starts, middles)
        second = lines.numbers(np.minimum(middles + 1, ends), ends) if self._width == 2 else None
        odd = np.flatnonzero(np.isnan(samples if second is None else samples + second))
        if not len(odd) and self._motion is None and self._lead_off is None:
            self.count += len(samples)
            yield Block(samples, second_channel=second)
            return
        counts = np.ones(len(samples), np.intp)
        counts[odd] = 0
        is_motion = lines.begin_with(_MOTION, starts[odd])
        motion_rows = odd[is_motion]
        others = odd[(ends[odd] > starts[odd]) & ~is_motion]
        texts = lines.texts(starts[others], ends[others])
        offs, marks, slow = {}, {}, {}
        for row, text in zip(others.tolist(), texts, strict=True):
            if not (text := text.strip(_PADDING)).startswith(b"#"):
                slow[row] = text
            elif note := _NOTE.match(text):
                if note[1] == b"gap":
                    counts[row] = _count(note[2]) or 0
                elif note[1] == b"lead_off":
                    offs[row] = note[2] == b"1"
                elif note[1] == b"marker":
                    marks[row] = _text(note[2])
        slow = {row: text for row, text in slow.items() if text}
        values = _columns(list(slow.values()), max(self._width, 1))
        counts[list(slow)], samples[list(slow)] = 1, values[:, 0]
        self.damaged += int(np.isnan(values[:, 0]).sum())
        if second is not None:
            second[odd] = np.nan
            second[list(slow)] = values[:, 1]
        if marks:
            before = self.count + np.cumsum(counts)
            self.markers += [(int(before[row]), text) for row, text in marks.items()]
        self.count += int(counts.sum())
        motion = off = None
        if self._motion is not None:
            readings = _readings(lines, starts[motion_rows] + len(_MOTION), ends[motion_rows])
            motion = _held(self._motion, motion_rows, readings, len(samples))
            self._motion = motion[-1:]
        if self._lead_off is not None:
            rows, states = np.array(list(offs), np.intp), np.array(list(offs.values()))
            off = _held(self._lead_off, rows, states, len(samples))
            self._lead_off = off[-1:]
        lead_off = None if off is None else off > 0
        rows_read = Block(samples, second_channel=second, motion=motion, lead_off=lead_off)
        yield from repeated(rows_read, counts)


def _plain(piece: bytes) -> bytes:
    """Mail programs and word processors turn spaces into no-break spaces."""
    return piece.replace(b"\xc2\xa0", b" ") if b"\xc2" in piece else piece


def _held(before: Floats, rows: Indices, readings: Floats, count: int) -> Floats:
    """Each reading, from its row until the next reading."""
    lengths = np.diff(rows, prepend=0, append=count).astype(np.intp)
    return np.repeat(np.concatenate([before, readings]), lengths, axis=0)


def _readings(lines: Lines, starts: Indices, ends: Indices) -> Floats:
    first = lines.find(b" ", starts, ends)
    second = lines.find(b" ", np.minimum(first + 1, ends), ends)
    fields = ((starts, first), (first + 1, second), (second + 1, ends))
    readings = np.column_stack([lines.numbers(np.minimum(a, b), b) for a, b in fields])
    odd = np.isnan(readings.sum(axis=1))
    readings[odd] = _columns([x.strip(_PADDING) for x in lines.texts(starts[odd], ends[odd])], 3)
    return readings


def _columns(texts: list[bytes], width: int) -> Floats:
    if width > 1:
        rows = (text.split() for text in texts)
        texts = [cell for row in rows for cell in (row if len(row) == width else [b""] * width)]
    return floats(texts).reshape(-1, width)


def _count(text: bytes) -> int | None:
    return int(text[:18]) if text.isdigit() else None


def _rate_hz(text: bytes) -> float | None:
    rate_hz = float(floats([text])[0])
    return rate_hz if MIN_RATE_HZ <= rate_hz <= MAX_RATE_HZ else None


def _text(value: bytes) -> str:
    """A JSON string, or whatever someone typed in its place."""
    text = decode(value)
    try:
        return str(json.loads(text)) if text.startswith('"') else text
    except ValueError:
        return text
