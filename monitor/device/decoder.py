"""Turns the bytes of successive connections into one stream of events. No I/O."""

from typing import TYPE_CHECKING

from monitor.device import advice, protocol
from monitor.device.clock import CLOCK_TOLERANCE
from monitor.device.groups import GroupParser
from monitor.device.leftovers import Leftovers
from monitor.device.pieces import Break, Piece
from monitor.device.source import Event
from monitor.device.timeline import SILENCE_S, Description, Timeline
from monitor.lines.splitter import LineSplitter, is_text
from monitor.lines.torn_lines import TearGuard
from monitor.model.errors import MonitorError

if TYPE_CHECKING:
    from monitor.lines.live_parser import LiveLines

_BLOCK_S = 0.03
_POLL_S = 0.002
_EARLY_S = 0.004  # wake this long before a check line is due, so as not to fall behind it
_MIN_TEXT_LINES = 8  # fewer in a row can be chance, at a wrong baud rate
_PLAIN_LINES = 110  # our sketch would have sent three check lines among these,
_PLAIN_READS = 10  # or in as many reads
_PATIENCE_S = 3.0  # for a board to boot, and for an identity line to come round
_NEIGHBOUR_S = 0.15
_SAMPLE_BYTES = 200


class Decoder:
    """Tells our sketch from any other, and parses either. `now_s` is the computer's clock."""

    def __init__(
        self,
        rate_hz: float | None = None,
        columns: tuple[str, ...] = (),
        motion: tuple[str, ...] = (),
    ) -> None:
        self._columns, self._motion = columns, motion
        self._timeline = Timeline(rate_hz)
        self._groups = GroupParser()
        self._plain_rate_hz: float | None = None
        self._device = ""
        self._group_s = 0.0
        self.connect("")

    def connect(self, device: str, mid_stream: bool = False) -> None:
        """A port was opened. `mid_stream` says that bytes were already flowing."""
        self._device = device
        self._splitter = LineSplitter()
        self._leftovers = Leftovers(mid_stream)
        self._guard = TearGuard(mid_stream=False)
        self._after_junk = False
        self._line_s = 0.0
        self._refusal = ""
        self._ours_since_s: float | None = None
        self._plain: LiveLines | None = None
        self._undecided: list[tuple[list[bytes], float]] = []
        self._latest = b""
        self._parsed = False

    def push(self, data: bytes, now_s: float) -> list[Event]:
        """Take what one read brought, even if that is nothing."""
        self._latest = (self._latest + data)[-_SAMPLE_BYTES:]
        return [event for read in self._leftovers.push(data, now_s) for event in self._take(*read)]

    def _take(self, data: bytes, now_s: float) -> list[Event]:
        lines = self._splitter.push(data)
        self._line_s = now_s if lines else self._line_s
        events: list[Event] = []
        if self._ours_since_s is None and any(map(protocol.read_sealed, lines)):
            events += self._end_plain(b"", now_s)
            lines = [line for earlier, _ in self._undecided for line in earlier] + lines
            self._ours_since_s, self._undecided = now_s, []
        if self._ours_since_s is not None:
            return events + self._push_ours(self._groups.push(lines, now_s), now_s)
        if self._plain is not None:
            # A line that waits for its neighbour would land on the far side of a gap.
            waited = now_s - self._line_s > _NEIGHBOUR_S
            return self._push_plain(
                self._guard.flush() if waited else self._guard.push(lines), now_s
            )
        self._keep_undecided(lines, now_s)
        return self._begin_plain() if self._looks_plain(now_s) else []

    def disconnect(self, now_s: float) -> list[Event]:
        """The port is gone. What comes next continues the time axis, after a gap."""
        events = [event for read in self._leftovers.flush() for event in self._take(*read)]
        if self._ours_since_s is not None:
            events += self._push_ours(self._groups.flush(), now_s, ending=True)
        else:
            events += self._begin_plain() if self._undecided and not self.sees_garbage else []
            events += self._end_plain(self._splitter.unfinished, now_s)
        self.connect("")
        return events

    def close(self, now_s: float) -> list[Event]:
        return self.disconnect(now_s) + self._timeline.close(now_s)

    def pause_s(self, now_s: float) -> float:
        """How long the reader can sleep without delaying a block."""
        since_s = now_s - self._group_s
        if self._ours_since_s is None or since_s > SILENCE_S:
            return _BLOCK_S
        return max(_POLL_S, protocol.GROUP_SAMPLES / protocol.RATE_HZ - _EARLY_S - since_s)

    @property
    def sees_garbage(self) -> bool:
        """Whether the latest bytes are mostly not text, as at a wrong baud rate."""
        strange = sum(not (32 <= byte < 127 or byte in b"\t\r\n") for byte in self._latest)
        return strange > len(self._latest) / 4

    @property
    def is_holding(self) -> bool:
        """Whether samples have been read on this connection, and all is well with them."""
        return self._parsed and not self.problem

    @property
    def problem(self) -> str:
        """Why a readable stream is of no use, and the cure."""
        identity = self._groups.identity
        if self._ours_since_s is not None and identity and not self._is_readable:
            return advice.newer_stream(identity.version, protocol.STREAM_VERSION)
        return self._refusal or self._timeline.problem

    @property
    def _is_readable(self) -> bool:
        identity = self._groups.identity
        return identity is None or identity.version <= protocol.STREAM_VERSION

    def _push_ours(self, pieces: list[Piece], now_s: float, ending: bool = False) -> list[Event]:
        assert self._ours_since_s is not None
        if not self._is_readable:
            return []
        if identity := self._groups.identity:
            device = f"{self._device}, firmware {identity.firmware}"
            stated = Description(
                device,
                identity.rate_hz,
                identity.signal,
                counted=True,
                full_scale=identity.full_scale,
                with_pulse=identity.with_pulse,
            )
            self._timeline.describe(stated)
        elif ending or now_s - self._ours_since_s > _PATIENCE_S:
            self._timeline.describe(Description(self._device, protocol.RATE_HZ, counted=True))
        if pieces:
            self._group_s, self._parsed = now_s, True
        return self._timeline.push(pieces, now_s)

    def _keep_undecided(self, lines: list[bytes], now_s: float) -> None:
        """Keep the lines from the first run of text on. What comes before is boot junk."""
        count = sum(len(earlier) for earlier, _ in self._undecided)
        kept: list[bytes] = []
        for line in lines:
            if count + len(kept) >= _MIN_TEXT_LINES or is_text(line):
                kept.append(line)
            else:
                self._undecided, kept, count = [], [], 0
                self._after_junk = True
        if kept:
            self._undecided.append((kept, now_s))

    def _looks_plain(self, now_s: float) -> bool:
        count = sum(len(lines) for lines, _ in self._undecided)
        if count < _MIN_TEXT_LINES:
            return False
        waited_s = now_s - self._undecided[0][1]
        flowing = len(self._undecided) >= _PLAIN_READS and waited_s > _PLAIN_READS * _BLOCK_S
        return count >= _PLAIN_LINES or flowing or waited_s > _PATIENCE_S

    def _begin_plain(self) -> list[Event]:
        from monitor.lines.live_parser import LiveLines  # our own sketch need not wait for it

        self._plain = LiveLines(self._columns, self._motion)
        self._guard = TearGuard(self._leftovers.mid_stream and not self._after_junk)
        self._groups = GroupParser()
        events = self._timeline.push([Break()], self._undecided[0][1])
        for lines, at_s in self._undecided:
            events += self._timeline.push([], at_s)  # the port was being read all along
            events += self._push_plain(self._guard.push(lines), at_s)
        self._undecided = []
        return events

    def _push_plain(self, lines: list[bytes], now_s: float, ending: bool = False) -> list[Event]:
        assert self._plain is not None
        if self._refusal:
            return []
        try:
            blocks = [self._plain.push(lines)] if lines else []
            if ending:
                blocks.append(self._plain.flush())
        except MonitorError as error:  # such as a column that this sketch does not print
            self._refusal = str(error)
            return []
        if any(map(len, blocks)):
            if not self._parsed:
                self._settle_plain_rate(self._plain.stated_rate_hz)
            self._parsed = True
            assumptions = self._plain.assumptions
            self._timeline.describe(
                Description(self._device, self._plain_rate_hz, None, assumptions)
            )
        return self._timeline.push([*blocks], now_s)

    def _settle_plain_rate(self, stated_hz: float | None) -> None:
        """A time column gives a slightly different rate on each connection: keep the first."""
        known_hz = self._plain_rate_hz
        if not (stated_hz and known_hz and abs(stated_hz / known_hz - 1) <= CLOCK_TOLERANCE):
            self._plain_rate_hz = stated_hz

    def _end_plain(self, unfinished: bytes, now_s: float) -> list[Event]:
        if self._plain is None:
            return []
        events = self._push_plain(self._guard.flush(unfinished), now_s, ending=True)
        self._plain = None
        return events + self._timeline.push([Break()], now_s)
