"""Where the user is in a recording: the span in view, the cursor and the selection."""

from monitor.model.block import Floats

_FEWEST_SAMPLES = 10


class Viewport:
    def __init__(self, duration_s: float, rate_hz: float, span_s: float) -> None:
        self.duration_s = duration_s
        self._narrowest_s = min(_FEWEST_SAMPLES / rate_hz, duration_s)
        self.start_s = self.cursor_s = 0.0
        self.span_s = min(span_s, duration_s)
        self.selection_s: tuple[float, float] | None = None

    @property
    def shown_s(self) -> tuple[float, float]:
        return self.start_s, self.start_s + self.span_s

    def seek(self, time_s: float, centre: bool = True) -> None:
        self.cursor_s = self._inside(time_s)
        if centre or not self.start_s <= self.cursor_s <= self.start_s + self.span_s:
            self._start_at(self.cursor_s - self.span_s / 2)

    def follow(self, time_s: float, widest_s: float) -> None:
        """While playing, the cursor is the right edge."""
        self.cursor_s, self.span_s = time_s, min(self.span_s, widest_s)
        self._start_at(time_s - self.span_s)

    def step(self, beats_s: Floats, direction: int) -> None:
        if direction > 0:
            index = beats_s.searchsorted(self.cursor_s, "right")
        else:
            index = beats_s.searchsorted(self.cursor_s) - 1
        if 0 <= index < len(beats_s):
            self.seek(float(beats_s[index]), centre=False)

    def pan(self, by_s: float) -> None:
        self._start_at(self.start_s + by_s)

    def zoom(self, factor: float, about_s: float | None = None) -> None:
        if about_s is None:
            start_s, end_s = self.shown_s
            about_s = self.cursor_s if start_s <= self.cursor_s <= end_s else (start_s + end_s) / 2
        share = (about_s - self.start_s) / self.span_s
        self.span_s = min(max(self.span_s * factor, self._narrowest_s), self.duration_s)
        self._start_at(about_s - share * self.span_s)

    def select(self, from_s: float, to_s: float) -> None:
        """An empty span clears the selection."""
        start_s, end_s = sorted((self._inside(from_s), self._inside(to_s)))
        self.selection_s = (start_s, end_s) if end_s > start_s else None

    def _inside(self, time_s: float) -> float:
        return min(max(time_s, 0.0), self.duration_s)

    def _start_at(self, start_s: float) -> None:
        self.start_s = max(0.0, min(start_s, self.duration_s - self.span_s))
