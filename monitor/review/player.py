"""Plays a recording through the live pipeline."""

from monitor.review.detail import warm_scope
from monitor.review.document import Document

_SHOWN_BEFORE_S = 10.0


class Player:
    def __init__(self, document: Document, from_s: float) -> None:
        self._recording = document.recording
        self.position_s = from_s
        self.scope = warm_scope(
            self._recording, document.analysis, document.filters, from_s - _SHOWN_BEFORE_S, from_s
        )

    @property
    def ended(self) -> bool:
        return self.position_s >= self._recording.duration_s

    def advance(self, seconds: float) -> None:
        self.position_s = min(self.position_s + seconds, self._recording.duration_s)
        stop = round(self.position_s * self._recording.rate_hz)
        self.scope.push(self._recording.block[self.scope.count : stop])
