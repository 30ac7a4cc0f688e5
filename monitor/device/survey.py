"""Says what is arriving from a board, where that is not samples."""

import re
from collections import deque
from itertools import pairwise

from monitor.device import advice
from monitor.device.source import Trouble
from monitor.lines.line_kinds import NUMBER, RATE_NAME, has_value, is_lead_off_mark
from monitor.lines.splitter import is_text
from monitor.model.block import SLOWEST_HZ

_KEPT_S = 6.0
_KEPT_READS = 400
_LINES_A_READ = 8  # the latest of each read are enough to judge by
_SOONEST_S = 3.0
_SAMPLE_BYTES = 200
_STRANGE_SHARE = 0.2
_STRANGE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ufffd]")
_LINE_END = re.compile(rb"[\r\n]")
_TEXT_LIKE = re.compile(rb"\d[ ,;\t]|[a-z]{3} |\.{3}|[-=*#!]{8}")
_APART_S = 0.1
_GARBLED_READS = 3  # this far apart. A boot loader's junk comes in one or two
_UNENDED_BYTES = 48  # so many without a line end are suspect, even if most are printable
_RATES_BPM = (30, 250)
_MAX_CHANGES_HZ = 4.0  # a rate changes once a beat at most
_FEWEST_CHANGES = 3
_REQUEST = re.compile(rb"finger|wait|start|calibrat|electrode", re.IGNORECASE)

_Read = tuple[float, int, list[bytes]]  # when, how many lines, and the last of them


class Survey:
    """Of one connection at one speed."""

    def __init__(self) -> None:
        self.heard_s: float | None = None
        self.byte_count = 0
        self.sees_garbage = False  # the latest bytes are mostly no text, as at a wrong baud rate
        self._latest = b""
        self._garbled_s: list[float] = []  # of reads since the last readable one
        self._reads: deque[_Read] = deque(maxlen=_KEPT_READS)

    def push(self, data: bytes, lines: list[bytes], now_s: float) -> None:
        if not data:
            return
        self.heard_s, self.byte_count = now_s, self.byte_count + len(data)
        self._latest = (self._latest + data)[-_SAMPLE_BYTES:]
        self.sees_garbage = _is_garbage(self._latest)
        if not self.sees_garbage:
            self._garbled_s = []
        elif lines and data.isascii() and is_text(lines[-1]):  # text after junk
            del self._garbled_s[-1:]
        elif not self._garbled_s or now_s - self._garbled_s[-1] >= _APART_S:
            self._garbled_s = [*self._garbled_s, now_s][-_GARBLED_READS:]
        if lines:
            self._reads.append((now_s, len(lines), lines[-_LINES_A_READ:]))

    @property
    def garbage_lasts(self) -> bool:
        return len(self._garbled_s) >= _GARBLED_READS

    def trouble(self, now_s: float) -> Trouble | None:
        """Why lines that hold numbers or lead-off marks are no waveform, if that is evident."""
        reads = [read for read in self._reads if now_s - read[0] <= _KEPT_S]
        if not reads or self.sees_garbage:
            return None
        if now_s - reads[-1][0] < _SOONEST_S and all(map(is_lead_off_mark, reads[-1][2])):
            return Trouble("leads off", advice.LEADS_OFF)
        valued = [
            (at_s, count, lines) for at_s, count, lines in reads if any(map(has_value, lines))
        ]
        span_s = valued[-1][0] - valued[0][0] if valued else 0.0
        if span_s < _SOONEST_S or len(valued) < _FEWEST_CHANGES:
            return None
        values = [line for _, _, lines in valued for line in lines if has_value(line)]
        lines_hz = sum(count for _, count, _ in valued[1:]) / span_s
        changes = sum(a != b for a, b in pairwise(values))
        is_stepping = changes <= _MAX_CHANGES_HZ * span_s
        numbers = [float(number[:20]) for line in set(values) for number in NUMBER.findall(line)]
        has_rate = _RATES_BPM[0] <= max(numbers) <= _RATES_BPM[1]
        is_named = all(RATE_NAME.search(line.decode()) for line in set(values))
        if (
            is_named
            and (has_rate or max(numbers) < _RATES_BPM[0])
            and (is_stepping or lines_hz < SLOWEST_HZ)
        ):
            return Trouble(
                "no waveform", advice.ONLY_RATES, is_final=has_rate and not _asks(values)
            )
        if lines_hz < SLOWEST_HZ:
            return _too_slow(valued, lines_hz, now_s)
        if has_rate and is_stepping and changes >= _FEWEST_CHANGES:
            return Trouble("no waveform", advice.MAYBE_RATES)
        return None


def _too_slow(reads: list[_Read], lines_hz: float, now_s: float) -> Trouble | None:
    """A sketch may idle slowly, so the latest second may be the start of its samples."""
    earlier = [read for read in reads if now_s - read[0] > 1]
    if sum(count for _, count, _ in reads[len(earlier) :]) >= SLOWEST_HZ:
        return None
    values = [line for _, _, lines in earlier for line in lines]
    changes = sum(a != b for a, b in pairwise(filter(has_value, values)))
    return Trouble("no waveform", advice.too_slow(lines_hz), changes > 1 and not _asks(values))


def _asks(lines: list[bytes]) -> bool:
    return any(map(_REQUEST.search, lines))


def _is_garbage(data: bytes) -> bool:
    text = data.decode(errors="replace")
    strange = len(_STRANGE.findall(text))
    is_unended = len(data) >= _UNENDED_BYTES and not _LINE_END.search(data)
    if is_unended and (strange > 1 or not _TEXT_LIKE.search(data)):
        return True
    return strange > _STRANGE_SHARE * len(text)
