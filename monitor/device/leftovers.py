"""Drops what a USB bridge still held from before its port was opened."""

from monitor.device.clock import SILENCE_S

_MAX_BYTES = 1024  # a bridge chip buffers a few hundred
_MAX_SPAN_S = 0.25

Read = tuple[bytes, float]  # what a read brought, and when


class Leftovers:
    """Opening a port resets the board, so a few old bytes may come, then silence, then the stream.

    Taking those for the start of the stream would begin every recording with a gap.
    """

    def __init__(self, mid_stream: bool) -> None:
        self.mid_stream = mid_stream
        self._watching = mid_stream
        self._held: list[Read] = []

    def push(self, data: bytes, now_s: float) -> list[Read]:
        if not self._watching:
            return [(data, now_s)]
        if not data:
            return []
        if self._held and now_s - self._held[-1][1] > SILENCE_S:
            self.mid_stream, self._held = False, [(data, now_s)]
            return self.flush()
        self._held.append((data, now_s))
        size = sum(len(held) for held, _ in self._held)
        return self.flush() if size > _MAX_BYTES or now_s - self._held[0][1] > _MAX_SPAN_S else []

    def flush(self) -> list[Read]:
        held, self._held, self._watching = self._held, [], False
        return held
