"""Turns the bytes of successive connections into one stream of events. No I/O."""

from collections import deque
from dataclasses import replace

from monitor.device import advice, protocol
from monitor.device.clock import CLOCK_TOLERANCE, SILENCE_S
from monitor.device.foreign import ForeignStream, PacketRows, TextRows
from monitor.device.groups import GroupParser
from monitor.device.leftovers import Leftovers, Read
from monitor.device.pieces import Description, Piece
from monitor.device.source import Event, Trouble
from monitor.device.survey import Survey
from monitor.device.timeline import Timeline
from monitor.device.transcript import Transcript
from monitor.device.undecided import PATIENCE_S, Undecided
from monitor.lines.line_kinds import is_message
from monitor.lines.packets.formats import find_framing
from monitor.lines.splitter import LineSplitter
from monitor.model.block import MAX_RATE_HZ, MIN_RATE_HZ, Wanted
from monitor.model.recording import ReadOptions

_BLOCK_S = 0.03
_POLL_S = 0.002
_EARLY_S = 0.004  # wake this long before a check line is due, so as not to fall behind it
_BINARY_READS = 16  # kept, in which to look for packets
_SNIFFED_BYTES = 1024
_SHOWN_PACKETS = 20  # of each read


class Decoder:
    """Tells our sketch from other text and from packets. `now_s` is the computer's clock."""

    def __init__(
        self,
        rate_hz: float | None = None,
        columns: tuple[str, ...] = (),
        motion: tuple[str, ...] = (),
        signal: Wanted | None = None,
    ) -> None:
        self.transcript = Transcript()
        self._timeline = Timeline(rate_hz)
        self._foreign = ForeignStream(ReadOptions(rate_hz, columns, motion, signal=signal))
        self._groups = GroupParser()
        self._group_s = 0.0
        self.connect("")

    def connect(self, device: str, mid_stream: bool = False) -> None:
        """A port was opened, or its speed changed. `mid_stream`: bytes were already flowing."""
        self.survey = Survey()
        self._device = device
        self._splitter = LineSplitter()
        self._leftovers = Leftovers(mid_stream)
        self._ours_since_s: float | None = None
        self._undecided = Undecided()
        self._binary: deque[Read] = deque(maxlen=_BINARY_READS)

    def push(self, data: bytes, now_s: float) -> list[Event]:
        """Take what one read brought, even if that is nothing."""
        reads = self._leftovers.push(data, now_s)
        return [event for read in reads for event in self._take(*read)]

    def disconnect(self, now_s: float) -> list[Event]:
        """The port is gone. What comes next continues the time axis, after a gap."""
        events = [event for read in self._leftovers.flush() for event in self._take(*read)]
        if self._ours_since_s is not None:
            events += self._push_ours(self._groups.flush(), now_s, ending=True)
        else:
            if self._undecided.reads and not self.survey.sees_garbage:
                events += self._begin_text()
            events += self._foreign.end(self._splitter.unfinished, now_s)
        self.connect("")
        return events

    def close(self, now_s: float) -> list[Event]:
        return self.disconnect(now_s) + self._timeline.close(now_s) + self._foreign.pacer.flush()

    def restart(self) -> None:
        """After a fault: forget all but the time axis."""
        self._groups, self._foreign.rows = GroupParser(), None
        self._timeline.abandon()
        self._foreign.pacer.abandon()
        self.connect(self._device, mid_stream=True)

    @property
    def options(self) -> ReadOptions:
        return self._foreign.options

    def choose(self, columns: tuple[str, ...], signal: Wanted | None, now_s: float) -> list[Event]:
        return self._foreign.choose(replace(self.options, columns=columns, signal=signal), now_s)

    def pause_s(self, now_s: float) -> float:
        """How long the reader can sleep without delaying a block."""
        since_s = now_s - self._group_s
        if self._ours_since_s is None or since_s > SILENCE_S:
            return _BLOCK_S
        identity = self._groups.identity
        group_s = protocol.GROUP_SAMPLES / ((identity and identity.rate_hz) or protocol.RATE_HZ)
        return min(max(_POLL_S, group_s - _EARLY_S - since_s), 2 * _BLOCK_S)

    @property
    def sampled_s(self) -> float | None:
        """When the last sample that was handed over was taken."""
        times_s = (self._timeline.sampled_s, self._foreign.pacer.sampled_s)
        return max((time_s for time_s in times_s if time_s is not None), default=None)

    @property
    def parsed_s(self) -> float:
        """When samples were last read, even if they are still held back."""
        return max(self._group_s, self._foreign.parsed_s)

    @property
    def is_binary(self) -> bool:
        return isinstance(self._foreign.rows, PacketRows)

    @property
    def is_ours(self) -> bool:
        return self._ours_since_s is not None

    @property
    def problem(self) -> str:
        trouble = self.trouble(self.survey.heard_s or 0.0)
        return trouble.message if trouble else ""

    def trouble(self, now_s: float) -> Trouble | None:
        """Why a readable stream is of no use, and the cure."""
        identity = self._groups.identity
        if self._foreign.refusal:
            return Trouble("column", self._foreign.refusal, is_final=True)
        if self._ours_since_s is None:
            return None if self.is_binary else self.survey.trouble(now_s)
        if identity and not self._is_readable:
            message = advice.newer_stream(identity.version, protocol.STREAM_VERSION)
            return Trouble("newer stream", message, is_final=True)
        return Trouble("sensor", self._groups.fault) if self._groups.fault else None

    def _take(self, data: bytes, now_s: float) -> list[Event]:
        rows = self._foreign.rows
        lines = [] if self.is_binary else self._splitter.push(data)
        self.survey.push(data, lines, now_s)
        self._transcribe(data, lines)
        if self._ours_since_s is None and any(map(protocol.read_sealed, lines)):
            return self._begin_ours(lines, now_s)
        if self._ours_since_s is not None:
            return self._push_ours(self._groups.push(lines, now_s), now_s)
        if not self.is_binary and not data.isascii():
            self._binary.append((data, now_s))
            sniffed = b"".join(earlier for earlier, _ in self._binary)[-_SNIFFED_BYTES:]
            if framing := find_framing(sniffed):
                self._begin_foreign(PacketRows(self.options, framing))
                return [
                    e for read in self._binary for e in self._foreign.push(read[0], [], read[1])
                ]
        if rows is not None:
            return self._foreign.push(data, lines, now_s)
        self._undecided.keep(lines, now_s)
        if self._undecided.looks_foreign(now_s):
            return self._begin_text()
        return self._foreign.push(b"", [], now_s)

    def _transcribe(self, data: bytes, lines: list[bytes]) -> None:
        rows, transcript = self._foreign.rows, self.transcript
        if isinstance(rows, PacketRows):
            start = rows.framing.format.start
            transcript.add_lines([start + rest for rest in data.split(start)[1:_SHOWN_PACKETS]])
        elif lines or not self.survey.sees_garbage:
            transcript.add_lines(lines)
        elif data:  # at a wrong speed, no line may ever end
            transcript.add_lines([data])
        if self._ours_since_s is None and not (lines and self.survey.sees_garbage):
            for line in filter(is_message, lines):
                transcript.add_message(line)
        columns = rows.columns if rows else None
        transcript.columns = columns.offered if columns else ()
        transcript.chosen = columns.chosen if columns else ()

    @property
    def _is_readable(self) -> bool:
        identity = self._groups.identity
        return identity is None or identity.version <= protocol.STREAM_VERSION

    def _begin_ours(self, lines: list[bytes], now_s: float) -> list[Event]:
        events = self._foreign.pacer.flush_or_drop()
        if self._foreign.pacer.sampled_s is not None:  # the time axis was another sketch's
            self._timeline = Timeline(self.options.rate_hz)
        self._foreign = ForeignStream(self.options)
        lines = [line for earlier, _ in self._undecided.reads for line in earlier] + lines
        self._ours_since_s, self._undecided = now_s, Undecided()
        return events + self._push_ours(self._groups.push(lines, now_s), now_s)

    def _push_ours(self, pieces: list[Piece], now_s: float, ending: bool = False) -> list[Event]:
        assert self._ours_since_s is not None
        if not self._is_readable:
            return []
        if identity := self._groups.identity:
            stated = Description(
                f"{self._device}, firmware {identity.firmware}",
                identity.rate_hz,
                identity.signal,
                self._groups.warnings,
                identity.full_scale,
                identity.with_pulse,
            )
            self._timeline.describe(stated)
        elif ending or now_s - self._ours_since_s > PATIENCE_S:
            self._describe_unnamed(ending)
        if pieces:
            self._group_s = now_s
        return self._timeline.push(pieces, now_s)

    def _describe_unnamed(self, ending: bool) -> None:
        """No identity line has come. Only a board that keeps the usual pace can do without."""
        rate_hz = self._timeline.held_rate_hz
        is_usual = rate_hz and abs(rate_hz / protocol.RATE_HZ - 1) <= CLOCK_TOLERANCE
        if is_usual or (ending and not (rate_hz and MIN_RATE_HZ <= rate_hz <= MAX_RATE_HZ)):
            self._timeline.describe(Description(self._device, protocol.RATE_HZ))
        elif ending and rate_hz:
            notes = (advice.rate_measured(None),)
            self._timeline.describe(Description(self._device, float(f"{rate_hz:.4g}"), None, notes))

    def _begin_foreign(self, rows: TextRows | PacketRows) -> None:
        self._foreign.begin(rows, self._device)
        self._groups, self._undecided = GroupParser(), Undecided()

    def _begin_text(self) -> list[Event]:
        reads = self._undecided.reads
        torn = self._leftovers.mid_stream and not self._undecided.after_junk
        self._begin_foreign(TextRows(self.options, torn))
        events: list[Event] = []
        for lines, at_s in reads:  # the port was being read all along
            events += self._foreign.push(b"", [], at_s) + self._foreign.push(b"", lines, at_s)
        return events
