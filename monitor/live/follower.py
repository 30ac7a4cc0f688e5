"""Follows a session's events: the link's state, the kind of signal, and the scope."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import numpy as np

from monitor.device import advice
from monitor.device.source import Event, LinkStatus, StreamInfo
from monitor.dsp.choices import Choices
from monitor.model.block import Block, Signal
from monitor.model.regrouping import merged

if TYPE_CHECKING:
    from monitor.live.lsl import Publisher
    from monitor.live.scope import Scope
    from monitor.live.session import Session

_REPLAYED_S = 12.0  # given again to a new pipeline, so that a change of method shows at once
_INFERENCE_WINDOW_S = 6.0
_INFERENCE_SOONEST_S = 3
_VOTES_TO_SETTLE = 5
_BACKLOG_EVENTS = 8


class Follower:
    """Without a stated signal it starts as a pulse sensor, and changes when the shape says so."""

    def __init__(self, choices: Choices) -> None:
        self.choices = choices
        self._recent: deque[Block] = deque()
        self._recent_count = 0
        self._count = 0
        self._votes = 0
        self.status = LinkStatus("searching")
        self.info: StreamInfo | None = None
        self.scope: Scope | None = None
        self.inferred: Signal | None = None
        self.lost_samples = 0
        self.publisher: Publisher | None = None  # set it to publish on Lab Streaming Layer
        self.fault = ""  # what to tell the user of the first failure

    @property
    def stated_signal(self) -> Signal | None:
        stated = self.info.signal if self.info else None
        if self.choices.signal == "both":  # a pulse alone is not taken for the ECG of two
            return stated
        return self.choices.signal or stated

    @property
    def assumptions(self) -> tuple[str, ...]:
        stated = self.info.assumptions if self.info else ()
        if self.choices.signal == "both" and self.info and not self.info.with_pulse:
            return (*stated, "The board sends one signal, not an ECG and a pulse.")
        if self.stated_signal or self.inferred is None:
            return stated
        return (*stated, f"Signal: {self.inferred.upper()}, inferred from its shape.")

    def choose(self, choices: Choices) -> None:
        self.choices = choices
        with self.surviving():
            self._rebuild()

    @contextmanager
    def surviving(self) -> Iterator[None]:
        """For analysis and drawing, whose failures must never end a recording."""
        try:
            yield
        except Exception as error:
            self.recover(error)

    def recover(self, error: BaseException) -> None:
        """Note a failure, and start afresh without the samples that may have caused it."""
        self.fault = self.fault or advice.fault(
            error, "The analysis", "A recording is not affected."
        )
        self._recent.clear()
        self._recent_count = 0
        if self.scope is not None:
            self.scope.restart(self._count)

    def catch_up(self, session: Session) -> bool:
        """Handle what the session has queued; False if there was nothing."""
        events = session.take_events()
        if self.publisher is not None:  # first: the analysis would make its timestamps late
            with self.surviving():
                self.publisher.push(events, self.info, self._count)
        # A backlog goes through in large blocks, or a fast source would outrun the screen.
        self.handle(merged(events) if len(events) > _BACKLOG_EVENTS else events)
        if self.publisher is not None and self.scope is not None:
            with self.surviving():
                self.publisher.push_beats(self.scope)
        if self.inferred and self._votes >= _VOTES_TO_SETTLE:
            session.note_inferred(self.inferred)
        return bool(events)

    def handle(self, events: Iterable[Event]) -> None:
        for event in events:
            with self.surviving():
                if isinstance(event, LinkStatus):
                    self.status = event
                elif isinstance(event, StreamInfo):
                    self._on_info(event)
                else:
                    self._on_block(event)

    def _on_info(self, info: StreamInfo) -> None:
        before, self.info = self.info, info
        if before is None or info.begins_anew(before):
            self._recent.clear()
            self._recent_count = self._count = self._votes = 0
            self.inferred = None
            self._rebuild()
        if self.scope is not None:
            self.scope.clock_ratio = (info.true_rate_hz or info.rate_hz) / info.rate_hz

    def _on_block(self, block: Block) -> None:
        if self.scope is None:
            return
        rate_hz = self.scope.rate_hz
        second_before = int(self._count / rate_hz)
        self._count += len(block)
        self.lost_samples += int(np.count_nonzero(np.isnan(block.samples)))
        self._recent.append(block)
        self._recent_count += len(block)
        while self._recent_count - len(self._recent[0]) > _REPLAYED_S * rate_hz:
            self._recent_count -= len(self._recent.popleft())
        self.scope.push(block.showing(self.choices.signal))
        second = int(self._count / rate_hz)
        if second > second_before and second >= _INFERENCE_SOONEST_S and not self.stated_signal:
            self._infer(self.scope)

    def _infer(self, scope: Scope) -> None:
        from monitor.dsp.inference import infer_signal

        if self._votes >= _VOTES_TO_SETTLE:
            return
        vote = infer_signal(scope.traces["raw"].samples(_INFERENCE_WINDOW_S), scope.rate_hz)
        if vote is not None:
            self._votes = self._votes + 1 if vote == self.inferred else 1
            self.inferred = vote
            if vote != scope.signal:
                self._rebuild()

    def _rebuild(self) -> None:
        from monitor.live.scope import Scope  # loads scipy, which the window does not wait for

        if self.info is None:
            return
        rate_hz = self.info.rate_hz
        signal = self.stated_signal or self.inferred or "ppg"
        first = self._count - self._recent_count
        method = self.choices.method_for(signal)
        self.scope = Scope(
            rate_hz, signal, method, self.choices.filters, first, full_scale=self.info.full_scale
        )
        self.scope.clock_ratio = (self.info.true_rate_hz or rate_hz) / rate_hz
        for block in self._recent:
            self.scope.push(block.showing(self.choices.signal))
