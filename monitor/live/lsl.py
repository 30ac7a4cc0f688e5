"""Publishes the live samples, beats and markers on Lab Streaming Layer."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterable
from typing import TYPE_CHECKING
from uuid import uuid4

import numpy as np

from monitor.device.source import Event, StreamInfo
from monitor.model.block import Block, Floats
from monitor.model.extras import require

if TYPE_CHECKING:
    from pylsl import StreamOutlet

    from monitor.live.scope import Scope

NOTICE = (
    "Lab Streaming Layer is on. It opens network ports, and any computer on this network can "
    "read the signal, the beats and the markers."
)
_NAME = "Heart Monitor"
_CALIBRATION_S = 8.0  # a stream's stated rate cannot change, so it waits for the measured one
_ARRIVALS_S = 10.0  # long enough to hold one prompt delivery, too short for a clock to drift
_LONGEST_SENT_GAP_S = 2.0  # recorders find a longer gap by the timestamps
_SAME_BEAT_S = 0.1  # another method finds the last beats again, this near
_SOONEST_STEP = 0.5  # of a sample period: timestamps catch up, but never run backwards


class SampleClock:
    """When each sample was taken, on the clock by which its arrival is noted.

    Delivery can be late but never early, so the promptest recent arrival sets the time.
    """

    def __init__(self) -> None:
        self._arrivals: deque[tuple[int, float]] = deque()
        self._origin_s = 0.0
        self._rate_hz = 1.0

    def note(self, count: int, now_s: float, rate_hz: float) -> None:
        """By `now_s`, `count` samples have come."""
        self._arrivals.append((count - 1, now_s))
        while self._arrivals[0][1] < now_s - _ARRIVALS_S:
            self._arrivals.popleft()
        self._origin_s = min(at_s - position / rate_hz for position, at_s in self._arrivals)
        self._rate_hz = rate_hz

    def times_s(self, positions: Floats) -> Floats:
        return self._origin_s + positions / self._rate_hz


class Publisher:
    """Three streams, which close when this is dropped. Making one opens network ports."""

    def __init__(self) -> None:
        require("pylsl", "Lab Streaming Layer")
        self._run_id = uuid4().hex  # so that two monitors are never taken for one
        self._markers = self._outlet("markers", "Markers", ["marker"], form="string")
        self._beats = self._outlet("beats", "HeartBeats", ["heart rate, bpm"])
        self._begin()

    def _begin(self) -> None:
        self._clock = SampleClock()
        self._samples: StreamOutlet | None = None
        self._layout = Block(np.empty(0))
        self._sent_s = -math.inf
        self._beat_s: float | None = None

    def mark(self, text: str) -> None:
        self._markers.push_sample([text])

    def push(self, events: Iterable[Event], info: StreamInfo | None, count: int) -> None:
        """`info` and `count` say where the stream stood before these events."""
        from pylsl import local_clock

        now_s = local_clock()
        blocks: list[tuple[int, Block]] = []
        for event in events:
            if isinstance(event, StreamInfo):
                if info is None or event.begins_anew(info):
                    self._begin()
                    count, blocks = 0, []
                info = event
            elif isinstance(event, Block):
                blocks.append((count, event))
                count += len(event)
        if info is not None and blocks:
            self._clock.note(count, now_s, info.true_rate_hz or info.rate_hz)
            for first, block in blocks:
                self._send(block, first, info)

    def push_beats(self, scope: Scope) -> None:
        """Each new trusted beat at the time of its peak, with the rate then on show."""
        if self._beat_s is None:  # those from before the start are no news
            self._beat_s = scope.now_s
        bpm = (scope.reading and scope.reading.bpm) or math.nan
        for beat_s in scope.trusted_s:
            if beat_s > self._beat_s + _SAME_BEAT_S:
                self._beat_s = beat_s
                at_s = self._clock.times_s(np.array(beat_s * scope.rate_hz))
                self._beats.push_sample([bpm], float(at_s))

    def _send(self, block: Block, first: int, info: StreamInfo) -> None:
        rate_hz = info.true_rate_hz or info.rate_hz
        if len(block) > _LONGEST_SENT_GAP_S * rate_hz and np.isnan(block.samples).all():
            return
        if self._samples is None:
            if not (info.true_rate_hz or info.simulated or first > _CALIBRATION_S * rate_hz):
                return
            kind = (info.signal or "signal").upper()
            name = "simulated signal" if info.simulated else "signal"
            self._samples = self._outlet(name, kind, _labels(block, kind), rate_hz)
            self._layout = block[:0]
        blank = self._layout.lost(len(block)).channels
        rows = np.column_stack([block.channels.get(name, blank[name]) for name in blank])
        steps = np.arange(len(block), dtype=float)
        soonest_s = self._sent_s + (steps + 1) * _SOONEST_STEP / rate_hz
        times_s = np.maximum(self._clock.times_s(first + steps), soonest_s)
        self._samples.push_chunk(rows.astype(np.float32), times_s.tolist())
        self._sent_s = times_s[-1]

    def _outlet(
        self, name: str, kind: str, labels: list[str], rate_hz: float = 0.0, form: str = "float32"
    ) -> StreamOutlet:
        import pylsl

        source_id = f"heart-monitor {name} {self._run_id}"
        stream = pylsl.StreamInfo(f"{_NAME} {name}", kind, len(labels), rate_hz, form, source_id)
        stream.set_channel_labels(labels)
        return pylsl.StreamOutlet(stream)


def _labels(block: Block, kind: str) -> list[str]:
    named = {
        "samples": [kind],
        "second_channel": [f"{kind} 2"],
        "pulse": ["PPG"],
        "motion": ["Motion X", "Motion Y", "Motion Z"],
        "lead_off": ["Lead off"],
    }
    return [label for name in block.channels for label in named[name]]
