"""Verifies the sketch's stream, group by group, and puts each sample in its place."""

import numpy as np

from monitor.device import protocol
from monitor.device.clock import CLOCK_TOLERANCE
from monitor.device.data_lines import block_of, is_data_line, sample_lines
from monitor.device.pieces import Break, Piece, lost_blocks
from monitor.device.protocol import GROUP_SAMPLES, Check, Fault, Identity
from monitor.model.block import Block

_MAX_HELD_LINES = 2000  # far more than a few damaged check lines in a row leave waiting
_MAX_UNNAMED_PIECES = 2000  # a minute, in which the identity line should have come 60 times
_SAME_RUN_S = 1.0  # after reconnecting, a count this close to the computer's clock is believed
_MAX_LEAP_S = 60.0  # otherwise it may lead by this much, as a backlog or a log fed fast does
_LATE_SHARE = 0.01
_FAULTS = {
    "sensor-missing": "The board runs, but its MAX30102 does not answer. Check the sensor's four "
    "wires: power, GND, SDA and SCL (A4 and A5 on a Nano).",
    "bus-stuck": "The board runs, but its I2C bus hangs: SDA or SCL is held low. Look for a short "
    "or a loose power wire, then unplug the board and plug it in again.",
    "wrong-sensor": "The sensor on the board's I2C bus does not behave as a MAX30102. It may be a "
    "MAX30100, which looks alike and needs another sketch.",
}
_OFTEN_LATE = (
    "The board took more than 1% of its samples late, each by less than the time between two."
)


class GroupParser:
    """Turns lines into verified blocks, NaN for what was lost, and a `Break` at each restart."""

    def __init__(self, identity: Identity | None = None) -> None:
        self.identity = identity
        self.fault = ""  # the cause and the cure, while the board says that it cannot sample
        self.warnings: tuple[str, ...] = ()
        self._lines: list[bytes] = []  # data lines since the last intact check line
        self._before_junk: int | None = None  # how many of them came before an unreadable line
        self._crc: int | None = None
        self._count: int | None = None  # the board's count after the last sample handed over
        self._checked_s = 0.0
        self._reconnected = False
        self._last = Block(np.empty(0))
        self._width = self._stated_width  # readings a line
        self._unnamed: list[Piece] = []

    def push(self, lines: list[bytes], now_s: float) -> list[Piece]:
        pieces: list[Piece] = []
        for line in lines:
            if is_data_line(line):
                self._lines.append(line)
            elif isinstance(sealed := protocol.read_sealed(line), Check):
                pieces += self._named(self._close_group(sealed, now_s))
            elif isinstance(sealed, Identity):
                pieces += self._identify(sealed)
            elif isinstance(sealed, Fault):
                pieces += self._named(self._end_run())
                self.fault = _FAULTS.get(
                    sealed.code, f"The board reports the fault '{sealed.code}'. Check its wiring."
                )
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
        return self._named(pieces)

    @property
    def _stated_width(self) -> int:
        return self.identity.readings_per_line if self.identity else 1

    def _identify(self, identity: Identity) -> list[Piece]:
        if identity == self.identity:
            return []
        if self.identity is not None:  # another sketch, whose channels may be others
            self.fault, self.warnings, self._last = "", (), Block(np.empty(0))
            self._lines, self._before_junk = [], None
        self.identity, self._width = identity, identity.readings_per_line
        return self._named([])

    def _named(self, pieces: list[Piece]) -> list[Piece]:
        """With the channels that the identity line states. Until it says which, they wait."""
        self._unnamed += pieces
        if self._width != self._stated_width:
            self._unnamed = self._unnamed[-_MAX_UNNAMED_PIECES:]
            return []
        pieces, self._unnamed = self._unnamed, []
        return [self._name(piece) if isinstance(piece, Block) else piece for piece in pieces]

    def _name(self, block: Block) -> Block:
        if self.identity is None or self.identity.signal != "ecg":
            return block
        if block.lead_off is None:
            block = block.with_channels(lead_off=np.zeros(len(block), bool))
        return block.with_channels(second_channel=None, pulse=block.second_channel)

    def _restart_at(self, crc: int | None) -> None:
        self._lines, self._before_junk, self._crc = [], None, crc

    def _end_run(self) -> list[Piece]:
        pieces: list[Piece] = [] if self._count is None else [*self._tail(), Break()]
        self._count = None
        self._restart_at(None)
        return pieces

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
            self._last = block_of(self._lines, self._width)
        if block is not None and len(block) != due:
            block = block[-GROUP_SAMPLES:]  # the board dropped groups somewhere before this one
        if due is not None:
            pieces += lost_blocks(due - (0 if block is None else len(block)), self._last)
        if block is not None:
            pieces.append(block)
            self.fault = ""
        if (check.late or 0) > _LATE_SHARE * max(check.count, protocol.RATE_HZ):
            self.warnings = (_OFTEN_LATE,)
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
        samples = sample_lines(self._lines)
        if not samples or len(samples) % GROUP_SAMPLES:
            return None
        self._width = len(samples[0].split())
        self._last = block_of(self._lines, self._width)
        return self._last

    def _tail(self) -> list[Piece]:
        if self._crc is None:
            return []
        block = block_of(self._lines[: self._before_junk], self._width)[:GROUP_SAMPLES]
        full_scale = (self.identity and self.identity.full_scale) or protocol.MAX_READING
        for readings in (block.samples, block.second_channel):
            if readings is not None:
                readings[readings > full_scale] = np.nan
        unplaced = len(sample_lines(self._lines)) - len(block)
        return [*([block] if len(block) else []), *lost_blocks(unplaced, self._last)]
