"""Reads the recordings that the recorder writes."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

from monitor.lines.fast_numbers import floats
from monitor.lines.text_file import Text, decode
from monitor.model.block import (
    MAX_RATE_HZ,
    MIN_RATE_HZ,
    Block,
    Signal,
    Wanted,
    main_signal,
)
from monitor.model.errors import AmbiguousFileError, MonitorError
from monitor.model.recording import Marker, ReadOptions, RecordingInfo
from monitor.model.regrouping import regrouped
from monitor.storage.recording_body import MOTION_NOTE, PADDING, Body, count_in, text_in
from monitor.storage.recording_format import FORMAT_VERSION, TITLE

MAX_LOST_SAMPLES = 2_000_000_000  # three weeks of a sleeping laptop at 1 kHz
_START = re.compile(rb"(?:(?!-?\d).*\n){0,20}?[ \t]*#[ \t]*" + TITLE.encode(), re.IGNORECASE)
# Motion notes come many times a second, so the first look at a file passes over them.
_RARE_NOTE = re.compile(rb"#(?! motion)[ \t]*(\w+)[ \t]*:[ \t]*(.*)")
_SAMPLE_LINE = re.compile(rb"^[ \t]*(-?\d\S*)(?:[ \t]+([-\dni]\S*))?[ \t]*$", re.MULTILINE)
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
        body = Body(self._width, self._has_motion, b"lead_off" in self._notes)
        warnings = []
        yield from regrouped(self._read(body))
        if body.damaged:
            warnings.append(f"Damaged lines count as lost samples ({body.damaged}).")
        if b"end" not in self._notes:
            warnings.append("The recording was cut short, or is still being written.")
        elif (written := count_in(self._notes[b"end"])) != body.count:
            warnings.append(
                f"The file has been edited: it had {written} samples, and now has {body.count}."
            )
        markers = tuple(Marker(index / self.info.rate_hz, text) for index, text in body.markers)
        self.info = replace(self._opened, markers=markers, warnings=tuple(warnings))

    def _read(self, body: Body) -> Iterator[Block]:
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
            self._has_motion = self._has_motion or MOTION_NOTE in piece
            for key, value in _RARE_NOTE.findall(piece, piece.find(b"#"), piece.rfind(b"\n") + 1):
                value = value.rstrip(PADDING)
                self._take_note(key, value)
                lost += (count_in(value) or 0) if key == b"gap" else 0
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
        if key == b"format_version" and count_in(value) != FORMAT_VERSION:
            raise MonitorError(
                f"{self._text.path} has format version {decode(value[:20])}, and this program "
                f"reads version {FORMAT_VERSION}. Update Heart Monitor to a newer version."
            )
        if key == b"rate_hz" and self._notes.get(key, value) != value:
            raise MonitorError(
                f"{self._text.path} joins recordings of different rates. Open each on its own."
            )
        if key == b"assumption":
            self._assumptions.append(text_in(value))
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
            device=text_in(notes.get(b"device", b"")),
            unit=text_in(notes.get(b"unit", b"")),
            full_scale=count_in(notes.get(b"full_scale", b"")),
            columns=self._columns,
            chosen=tuple(self._columns[n] for n in self._channels),
            simulated=notes.get(b"simulated", b"").lower() == b"true",
            assumptions=tuple(assumptions),
        )


def _plain(piece: bytes) -> bytes:
    """Mail programs and word processors turn spaces into no-break spaces."""
    return piece.replace(b"\xc2\xa0", b" ") if b"\xc2" in piece else piece


def _rate_hz(text: bytes) -> float | None:
    rate_hz = float(floats([text])[0])
    return rate_hz if MIN_RATE_HZ <= rate_hz <= MAX_RATE_HZ else None
