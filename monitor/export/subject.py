"""What is exported: an analysed recording or a span of it, with its samples on request."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from functools import cached_property

import numpy as np

from monitor.model.block import Block, Floats
from monitor.model.errors import MonitorError
from monitor.model.recording import Recording
from monitor.model.recording_stream import MemoryStream, RecordingStream
from monitor.model.results import Analysis


class Subject:
    def __init__(
        self,
        source: Recording | RecordingStream,
        analysis: Analysis,
        stretches: Sequence[Analysis] = (),
    ) -> None:
        self._source, self.analysis, self.stretches = source, analysis, stretches
        self._stream = MemoryStream(source) if isinstance(source, Recording) else source
        self.info = self._stream.info
        self._first = round(analysis.start_s * self.info.rate_hz)
        self.count = round(analysis.end_s * self.info.rate_hz) - self._first  # of samples
        self.origin_s = self._first / self.info.rate_hz  # the time of the first of them

    @property
    def started(self) -> datetime | None:
        return self.info.started and self.info.started + timedelta(seconds=self.origin_s)

    def blocks(self) -> Iterator[Block]:
        """Each call goes through the source again. A list of intervals has none."""
        if not self.analysis.has_waveform:
            return
        first, stop = self._first, self._first + self.count
        for block in self._stream.blocks():
            if len(part := block[max(first, 0) : stop]):
                yield part
            first, stop = first - len(block), stop - len(block)
            if stop <= 0:
                return
        raise MonitorError(f"{self.info.path} changed while it was exported. Export it again.")

    @cached_property
    def samples(self) -> Floats:
        """The analysed channel, whole."""
        if isinstance(self._source, Recording):
            return self._source.samples[self._first : self._first + self.count]
        samples, done = np.empty(self.count), 0
        for block in self.blocks():
            samples[done : done + len(block)] = block.samples
            done += len(block)
        return samples

    def rows(self, start_s: float, end_s: float) -> slice:
        """Where a span of the recording's time lies in `samples`."""
        first, stop = (round(at_s * self.info.rate_hz) - self._first for at_s in (start_s, end_s))
        return slice(max(first, 0), max(stop, 0))
