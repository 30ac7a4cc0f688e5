"""Another sketch's lines or packets, on their way to an even time axis."""

import numpy as np

from monitor.device import advice
from monitor.device.board_clock import BoardClock
from monitor.device.pacer import Pacer
from monitor.device.pieces import Break, Description, Piece
from monitor.device.source import Event
from monitor.lines.live_parser import LiveLines
from monitor.lines.live_signal_column import LiveColumns
from monitor.lines.packets.formats import Framing
from monitor.lines.packets.parser import PacketParser
from monitor.lines.torn_lines import TearGuard
from monitor.model.block import Block
from monitor.model.errors import MonitorError
from monitor.model.recording import ReadOptions

_NEIGHBOUR_S = 0.15


class TextRows:
    """Lines into blocks. `first_may_be_torn` if the port was opened in mid-line."""

    notes: tuple[str, ...] = ()

    def __init__(self, options: ReadOptions, first_may_be_torn: bool) -> None:
        self._lines = LiveLines(options)
        self._guard = TearGuard(first_may_be_torn)
        self._line_s = 0.0
        self.choose = self._lines.choose

    @property
    def columns(self) -> LiveColumns | None:
        return self._lines.columns

    @property
    def stated_rate_hz(self) -> float | None:
        return self._lines.stated_rate_hz

    def push(self, data: bytes, lines: list[bytes], now_s: float) -> list[Block]:
        self._line_s = now_s if lines else self._line_s
        # A line that waits for its neighbour would land on the far side of a gap.
        waited = now_s - self._line_s > _NEIGHBOUR_S
        lines = self._guard.flush() if waited else self._guard.push(lines)
        return self._lines.push(lines, self._line_s) if lines else []

    def flush(self, unfinished: bytes) -> list[Block]:
        return self._lines.push(self._guard.flush(unfinished), self._line_s) + self._lines.flush()


class PacketRows:
    """Packets into blocks."""

    def __init__(self, options: ReadOptions, framing: Framing) -> None:
        self.columns = LiveColumns(framing.names, [], options)
        self.notes = (f"The board sends {framing.format.name} packets.",)
        self.stated_rate_hz: float | None = None  # a firmware's usual rate is easily changed
        self.choose = self.columns.choose
        self.framing = framing
        self._parser = PacketParser(framing)
        self._heard_s = 0.0

    def push(self, data: bytes, lines: list[bytes], now_s: float) -> list[Block]:
        self._heard_s = now_s if data else self._heard_s
        # A packet that waits for its neighbour would land on the far side of a gap.
        waited = now_s - self._heard_s > _NEIGHBOUR_S and self._parser.is_between_packets
        return self._blocks(data, final=waited) if data or waited else []

    def flush(self, unfinished: bytes) -> list[Block]:
        return [*self._blocks(b"", final=True), self.columns.flush()]

    def _blocks(self, data: bytes, final: bool) -> list[Block]:
        rows = self._parser.push(data, final)
        return [
            self.columns.push(rows, np.zeros(len(rows), bool), np.full(len(rows), self._heard_s))
        ]


class ForeignStream:
    """Lasts over successive connections, each of which begins with `begin`."""

    def __init__(self, options: ReadOptions) -> None:
        self.pacer = Pacer(options.rate_hz)
        self.rows: TextRows | PacketRows | None = None
        self.refusal = ""  # such as of a column that this sketch does not print
        self.parsed_s = 0.0  # when a line or a packet last held a sample
        self.options = options
        self._fallback: ReadOptions | None = None  # what worked before the user's latest choice
        self._notes: tuple[str, ...] = ()
        self._clock = BoardClock()
        self._device = ""

    def begin(self, rows: TextRows | PacketRows, device: str) -> None:
        self.rows, self._device, self.refusal = rows, device, ""
        self._clock = BoardClock()

    def choose(self, options: ReadOptions, now_s: float) -> list[Event]:
        """The samples that are held still belong to the columns before."""
        events = self._timed([], now_s, final=True) + self.pacer.flush_or_drop()
        self._fallback = None if self.refusal or not self.parsed_s else self.options
        self.options, self.refusal, self._notes = options, "", ()
        if self.rows is not None:
            self.rows.choose(options)
        return events

    def push(self, data: bytes, lines: list[bytes], now_s: float) -> list[Event]:
        self.pacer.listen(now_s)
        blocks: list[Block] = []
        try:
            if self.rows is not None and not self.refusal:
                blocks = self.rows.push(data, lines, now_s)
        except MonitorError as error:
            self._refuse(str(error))
        if self.rows is not None and self.rows.columns is not None:
            self.parsed_s = max(self.parsed_s, self.rows.columns.parsed_s)
        return self._timed(blocks, now_s)

    def end(self, unfinished: bytes, now_s: float) -> list[Event]:
        """Of a connection."""
        try:
            blocks = self.rows.flush(unfinished) if self.rows and not self.refusal else []
        except MonitorError:
            blocks = []
        events = self._timed(blocks, now_s, final=True) + self.pacer.push([Break()], now_s)
        self.rows, self.refusal = None, ""
        return events

    def _refuse(self, message: str) -> None:
        """A choice that cannot be met does not stop a stream that was running."""
        if self._fallback is None or self.rows is None:
            self.refusal = message
        else:
            self.options, self._fallback, self._notes = self._fallback, None, (message,)
            self.rows.choose(self.options)

    def _timed(self, blocks: list[Block], now_s: float, final: bool = False) -> list[Event]:
        rows, options = self.rows, self.options
        if rows is None or rows.columns is None:
            return self.pacer.push([], now_s)
        pieces: list[Piece]
        if options.rate_hz is None:
            pieces = self._clock.push(blocks, rows.columns.clock_name, final)
        else:
            pieces = [block.with_channels(ticks=None) for block in blocks]
        events: list[Event] = []
        if any(isinstance(piece, Block) and len(piece) for piece in pieces):
            clock_hz = self._clock.rate_hz
            timed = [advice.timed_by(rows.columns.clock_name)] if clock_hz else []
            events = self.pacer.describe(
                Description(
                    self._device,
                    clock_hz or rows.stated_rate_hz,
                    "ecg" if options.signal == "both" else None,
                    (*rows.notes, *rows.columns.assumptions, *timed, *self._notes),
                    with_pulse=options.signal == "both",
                    columns=options.columns,
                    timed=clock_hz is not None,
                )
            )
        return events + self.pacer.push(pieces, now_s)
