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
from monitor.readers.table.sampling_rate import MAX_LOST_SAMPLES

RESTART_GAP_S = 2.0  # about what a reset takes; the log cannot say
_SEALED = re.compile(rb"#::[!-~]{1,200};crc=[0-9A-F]{4};")
_IDENTITY = re.compile(rb"#::heart-monitor;[!-~]{1,200};crc=[0-9A-F]{4};")
# What a terminal, a script or a spreadsheet may have put around each line.
_AROUND = re.compile(
    rf"^[ \t]*(?:{timestamps.PREFIX.pattern})?[ \t]*(?:b?['\"])?"
    r"|(?:\\r)?(?:\\n)?['\"]?[ \t,]*$".encode(),
    re.MULTILINE,
)


def is_board_log(first_piece: bytes) -> bool:
    return any(map(protocol.read_sealed, _SEALED.findall(first_piece)))


class BoardLogInput:
    def __init__(self, text: Text, options: ReadOptions) -> None:
        self._text = text
        self.progress = 0.0
        if options.columns not in ((), ("1",)):
            raise AmbiguousFileError(
                f"{text.path} has one column. Leave out --column.", "column", ("1",)
            )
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
        if len({(identity.rate_hz, identity.signal) for identity in stated}) > 1:
            raise MonitorError(
                f"{text.path} joins the logs of sketches with different settings. "
                "Split it where the second one starts."
            )
        rate_hz = options.rate_hz or (stated[0].rate_hz if stated else None)
        if rate_hz is None:
            raise AmbiguousFileError(
                f"{text.path} ends before the sketch states its rate. Give it with --rate HZ.",
                "rate",
            )
        source = "" if options.rate_hz else f", at the {rate_hz:g} Hz that it states"
        self._opened = self.info = RecordingInfo(
            rate_hz=rate_hz,
            signal=stated[0].signal if stated else None,
            path=text.path,
            device=f"firmware {stated[0].firmware}" if stated else "",
            assumptions=(f"The file is read as a log of the Heart Monitor sketch{source}.",),
        )

    def blocks(self) -> Iterator[Block]:
        return regrouped(self._blocks())

    def _blocks(self) -> Iterator[Block]:
        restarts = lost = present = 0
        for piece in self._pieces():
            if isinstance(piece, Break):
                restarts += bool(present)
                piece = Block(
                    np.full(round(RESTART_GAP_S * self.info.rate_hz) * bool(present), np.nan)
                )
            missing = int(np.isnan(piece.samples).sum())
            lost, present = lost + missing, present + len(piece) - missing
            if lost > MAX_LOST_SAMPLES:
                raise MonitorError(
                    f"{self._text.path} lacks more than {MAX_LOST_SAMPLES:,} samples. Split it."
                )
            yield self._with_every_channel(piece)
        if not present:
            raise MonitorError(
                f"{self._text.path} is a log of the sketch, but none of its samples match their "
                "checksums. Use the log as it was saved, or delete its lines that start with #."
            )
        restarted = (
            f"The board restarted, or the log paused ({restarts}). "
            f"Each is marked by a gap of {RESTART_GAP_S:g} s, whatever its true length.",
        )
        self.info = replace(self._opened, warnings=restarted if restarts else ())

    def _pieces(self) -> Iterator[Piece]:
        parser = GroupParser()
        for piece in self._text.pieces():
            if not piece.endswith(b"\n"):  # the last line may be torn
                piece = piece.rpartition(b"\n")[0]
            if any(mark in piece for mark in b" \t'\","):
                piece = _AROUND.sub(b"", piece)
            self.progress = self._text.progress
            yield from parser.push(list(filter(None, piece.split(b"\n"))), now_s=0.0)
        yield from parser.flush()

    def _with_every_channel(self, block: Block) -> Block:
        motion, off = block.motion, block.lead_off
        if motion is None and self._has_motion:
            motion = np.full((len(block), 3), np.nan)
        if off is None and self._has_lead_off:
            off = np.zeros(len(block), bool)
        return block.with_channels(motion=motion, lead_off=off if self._has_lead_off else None)
