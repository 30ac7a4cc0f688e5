"""Reads a terminal's log of our own sketch, verified as the live stream is."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from monitor.device import protocol
from monitor.device.groups import GroupParser
from monitor.device.pieces import Break, Piece
from monitor.lines import timestamps
from monitor.lines.text_file import Text
from monitor.model.block import Block
from monitor.model.errors import AmbiguousFileError, MonitorError
from monitor.model.recording import ReadOptions, RecordingInfo
from monitor.model.regrouping import regrouped
from monitor.readers.table.time_axis import MAX_LOST_SAMPLES, RESTART_S

_SEALED = re.compile(rb"#::[!-~]{1,200};crc=[0-9A-F]{4};")
_IDENTITY = re.compile(rb"#::heart-monitor;[!-~]{1,200};crc=[0-9A-F]{4};")
# What a terminal, a script or a spreadsheet may have put around each line.
_AROUND = re.compile(
    rf"^[ \t]*(?:{timestamps.PREFIX.pattern})?[ \t]*(?:b?['\"])?"
    r"|(?:\\r)?(?:\\n)?['\"]?[ \t,]*$".encode(),
    re.MULTILINE,
)
# Taking that off is slow. A blank also stands between two readings, so it alone is no sign.
_SIGNS_OF_WRAPPING = (b"\t", b"'", b'"', b",", b">", b" #", b" \n", b"\n ")


def is_board_log(first_piece: bytes) -> bool:
    return any(map(protocol.read_sealed, _SEALED.findall(first_piece)))


class BoardLogInput:
    def __init__(self, text: Text, options: ReadOptions) -> None:
        self._text = text
        self.progress = 0.0
        self._has_motion = self._has_lead_off = False
        identities = set()
        for piece in text.pieces():
            self._has_motion |= protocol.MOTION in piece
            self._has_lead_off |= protocol.LEADS_OFF in piece
            identities |= set(map(protocol.read_sealed, set(_IDENTITY.findall(piece))))
        stated = [identity for identity in identities if isinstance(identity, protocol.Identity)]
        if any(identity.version > protocol.STREAM_VERSION for identity in stated):
            raise MonitorError(
                f"{text.path} is the log of a newer sketch. Update Heart Monitor to read it."
            )
        if len(set(map(_setting, stated))) > 1:
            raise MonitorError(
                f"{text.path} joins the logs of sketches with different settings. "
                "Split it where the second one starts."
            )
        identity = self._identity = max(stated, key=lambda one: one.firmware, default=None)
        self._parser = GroupParser(identity)
        self._columns = _chosen_columns(text, identity, options)
        rate_hz = options.rate_hz or (identity.rate_hz if identity else None)
        if rate_hz is None:
            raise AmbiguousFileError(
                f"{text.path} ends before the sketch states its rate. Give it with --rate HZ.",
                "rate",
            )
        source = "" if options.rate_hz else f", at the {rate_hz:g} Hz that it states"
        self._opened = self.info = RecordingInfo(
            rate_hz=rate_hz,
            signal="ppg" if self._columns == (1,) else identity.signal if identity else None,
            path=text.path,
            device=f"firmware {identity.firmware}" if identity else "",
            full_scale=identity.full_scale if identity else None,
            columns=_column_names(identity),
            chosen=tuple(str(column + 1) for column in self._columns),
            assumptions=(f"The file is read as a log of the Heart Monitor sketch{source}.",),
        )

    def blocks(self) -> Iterator[Block]:
        return regrouped(self._blocks())

    def _blocks(self) -> Iterator[Block]:
        restarts = lost = present = 0
        for piece in self._pieces():
            if isinstance(piece, Break):
                restarts += bool(present)
                piece = Block(np.full(round(RESTART_S * self.info.rate_hz) * bool(present), np.nan))
            missing = int(np.isnan(piece.samples).sum())
            lost, present = lost + missing, present + len(piece) - missing
            if lost > MAX_LOST_SAMPLES:
                raise MonitorError(
                    f"{self._text.path} lacks more than {MAX_LOST_SAMPLES:,} samples. Split it."
                )
            yield self._with_chosen_channels(piece)
        if not present and self._parser.fault:
            raise MonitorError(f"{self._text.path} holds no samples. {self._parser.fault}")
        if not present:
            raise MonitorError(
                f"{self._text.path} is a log of the sketch, but none of its samples match their "
                "checksums. Use the log as it was saved, or delete its lines that start with #."
            )
        restarted = (
            f"The board restarted, or the log paused ({restarts}). "
            f"Each is marked by a gap of {RESTART_S:g} s, whatever its true length.",
        )
        warnings = (*(restarted if restarts else ()), *self._parser.warnings)
        self.info = replace(self._opened, warnings=warnings)

    def _pieces(self) -> Iterator[Piece]:
        parser = self._parser = GroupParser(self._identity)
        for piece in self._text.pieces():
            if not piece.endswith(b"\n"):  # the last line may be torn
                piece = piece.rpartition(b"\n")[0]
            if any(mark in piece for mark in _SIGNS_OF_WRAPPING):
                piece = _AROUND.sub(b"", piece)
            self.progress = self._text.progress
            yield from parser.push(list(filter(None, piece.split(b"\n"))), now_s=0.0)
        yield from parser.flush()

    def _with_chosen_channels(self, block: Block) -> Block:
        """Every block gets the same channels, also one that stands for a gap."""
        motion, off = block.motion, block.lead_off
        if motion is None and self._has_motion:
            motion = np.full((len(block), 3), np.nan)
        if off is None and self._has_lead_off:
            off = np.zeros(len(block), bool)
        with_pulse = self._identity is not None and self._identity.with_pulse
        name = "pulse" if with_pulse else "second_channel"
        both = (block.samples, block.channels.get(name, np.full(len(block), np.nan)))
        samples, *second = (both[column] for column in self._columns)
        is_off_known = self._has_lead_off and self._columns != (1,)
        return Block(
            samples,
            **{name: second[0] if second else None},
            motion=motion,
            lead_off=off if is_off_known else None,
        )


def _setting(identity: protocol.Identity) -> protocol.Identity:
    """What must stay the same through a log. Firmware 1.0 did not state its range."""
    return replace(identity, firmware="", full_scale=identity.full_scale or protocol.MAX_READING)


def _column_names(identity: protocol.Identity | None) -> tuple[str, ...]:
    return ("1", "2")[: identity.readings_per_line if identity else 1]


def _chosen_columns(
    text: Text, identity: protocol.Identity | None, options: ReadOptions
) -> tuple[int, ...]:
    """Which of each line's readings to take, counted from 0."""
    names = _column_names(identity)
    if options.columns not in ((), names, names[:1], names[1:]):
        count = "one column" if len(names) == 1 else "two columns, 1 and 2"
        raise AmbiguousFileError(f"{text.path} has {count}. Leave out --column.", "column", names)
    if not options.columns and identity and identity.with_pulse and options.signal == "ppg":
        return (1,)
    return tuple(map(names.index, options.columns or names))
