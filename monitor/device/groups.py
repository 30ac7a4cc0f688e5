"""Verifies the sketch's stream, group by group, and puts each sample in its place."""

import re

import numpy as np

from monitor.device import protocol
from monitor.device.clock import CLOCK_TOLERANCE
from monitor.device.pieces import Break, Piece, lost_blocks
from monitor.device.protocol import GROUP_SAMPLES, Check, Identity
from monitor.model.block import Block

_MAX_HELD_LINES = 2000  # far more than a few damaged check lines in a row leave waiting
_MAX_DIGITS = len(str(protocol.MAX_READING))
_SAME_RUN_S = 1.0  # after reconnecting, a count this close to the computer's clock is believed
_MAX_LEAP_S = 60.0  # otherwise it may lead by this much, as a backlog or a log fed fast does
_MOTION = re.compile(re.escape(protocol.MOTION) + rb"(\d{1,4});(\d{1,4});(\d{1,4});")


class GroupParser:
    """Turns lines into verified blocks, NaN for what was lost, and a `Break` at each restart."""

    def __init__(self) -> None:
        self.identity: Identity | None = None
        self._lines: list[bytes] = []  # data lines since the last intact check line
        self._before_junk: int | None = None  # how many of them came before an unreadable line
        self._crc: int | None = None
        self._count: int | None = None  # the board's count after the last sample handed over
        self._checked_s = 0.0
        self._reconnected = False
        self._last = Block(np.empty(0))

    def push(self, lines: list[bytes], now_s: float) -> list[Piece]:
        pieces: list[Piece] = []
        for line in lines:
            if (line.isdigit() and len(line) <= _MAX_DIGITS) or _is_annotation(line):
                self._lines.append(line)
            elif isinstance(sealed := protocol.read_sealed(line), Check):
                pieces += self._close_group(sealed, now_s)
            elif sealed is not None:
                self.identity = sealed
            elif self._before_junk is None:
                self._before_junk = len(self._lines)
        if len(self._lines) > _MAX_HELD_LINES:
            self._restart_at(None)
        return pieces

    def flush(self) -> list[Piece]:
        """The link has ended: the samples that no check line will verify, if well formed."""
        pieces = self._tail()
        if self._count is not None:
            self._count += sum(len(piece) for piece in pieces if isinstance(piece, Block))
        self._restart_at(None)
        self._reconnected = True
        return pieces

    def _restart_at(self, crc: int | None) -> None:
        self._lines, self._before_junk, self._crc = [], None, crc

    def _close_group(self, check: Check, now_s: float) -> list[Piece]:
        due = self._samples_due(check, now_s)
        pieces: list[Piece] = []
        if due is None:
            if self._count is not None:
                pieces += [*self._tail(), Break()]
            # The boot line may have been damaged, but the first group's CRC starts from the seed.
            self._crc = protocol.CRC_SEED
        block = self._verified(check)
        if not len(self._last):  # a loss at the very start has the stream's channels too
            self._last = self._block(self._lines)
        if block is not None and len(block) != due:
            block = block[-GROUP_SAMPLES:]  # the board dropped groups somewhere before this one
        if due is not None:
            pieces += lost_blocks(due - (0 if block is None else len(block)), self._last)
        if block is not None:
            pieces.append(block)
        self._restart_at(check.data_crc)
        self._count, self._checked_s, self._reconnected = check.count, now_s, False
        return pieces

    def _samples_due(self, check: Check, now_s: float) -> int | None:
        """How far the count went on, or None if the board has started counting again."""
        if self._count is None:
            return None
        due = (check.count - self._count) % protocol.COUNT_MODULUS
        rate_hz = (self.identity and self.identity.rate_hz) or protocol.RATE_HZ
        elapsed_s = now_s - self._checked_s
        lead_s = due / rate_hz - elapsed_s
        drift_s = CLOCK_TOLERANCE * elapsed_s
        if self._reconnected:
            ran_through = check.count / rate_hz > elapsed_s
            return due if ran_through and abs(lead_s) < _SAME_RUN_S + drift_s else None
        return due if due >= GROUP_SAMPLES and lead_s < _MAX_LEAP_S + drift_s else None

    def _verified(self, check: Check) -> Block | None:
        if self._crc is None or protocol.crc_of(self._lines, self._crc) != check.data_crc:
            return None
        block = self._block(self._lines)
        if not len(block) or len(block) % GROUP_SAMPLES:
            return None
        self._last = block
        return block

    def _tail(self) -> list[Piece]:
        if self._crc is None:
            return []
        block = self._block(self._lines[: self._before_junk])[:GROUP_SAMPLES]
        block.samples[block.samples > protocol.MAX_READING] = np.nan
        unplaced = sum(map(bytes.isdigit, self._lines)) - len(block)
        return [*([block] if len(block) else []), *lost_blocks(unplaced, self._last)]

    def _block(self, lines: list[bytes]) -> Block:
        samples = np.array([int(line) for line in lines if line.isdigit()], dtype=float)
        is_ecg = self.identity is not None and self.identity.signal == "ecg"
        lead_off = np.zeros(len(samples), bool) if is_ecg else None
        if len(samples) == len(lines):
            return Block(samples, lead_off=lead_off)
        motion, row = None, 0
        for line in lines:
            if line.isdigit():
                row += 1
            elif axes := _MOTION.fullmatch(line):
                motion = np.full((len(samples), 3), np.nan) if motion is None else motion
                motion[row:] = [int(axis) for axis in axes.groups()]
            else:
                lead_off = np.zeros(len(samples), bool) if lead_off is None else lead_off
                group_end = row - row % GROUP_SAMPLES + GROUP_SAMPLES
                lead_off[row:group_end] = line == protocol.LEADS_OFF
        return Block(samples, motion=motion, lead_off=lead_off)


def _is_annotation(line: bytes) -> bool:
    return line in (protocol.LEADS_OFF, protocol.LEADS_ON) or bool(_MOTION.fullmatch(line))
