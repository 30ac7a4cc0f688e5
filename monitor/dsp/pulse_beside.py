"""Follows the pulse that was taken beside an ECG, in a pipeline of its own."""

import numpy as np

from monitor.dsp.gaps import GapSplitter, Interruption
from monitor.dsp.ledger import Update
from monitor.dsp.pipeline import Pipeline
from monitor.dsp.rhythm.arrival import steepest_s
from monitor.dsp.rhythm.stage import KEPT_S
from monitor.dsp.rhythm.wave import Wave
from monitor.model.block import Block, Floats
from monitor.model.verdicts import Trust

_CLEAR_OF_GAPS_S = 0.15  # the samples that time an upstroke reach this far


class PulseBeside:
    """Takes the ECG's blocks. Without `hindsight`, it keeps the last `KEPT_S` seconds only."""

    def __init__(
        self, rate_hz: float, first_sample: int = 0, traces: bool = False, hindsight: bool = False
    ) -> None:
        self._pipeline = Pipeline(
            rate_hz,
            "ppg",
            traces=traces,
            hindsight=hindsight,
            first_sample=first_sample,
            rhythm=None,
        )
        self._splitter = GapSplitter(rate_hz, first_sample)
        self._wave = Wave(rate_hz, first_sample)
        self._hindsight = hindsight
        self._peaks_s = np.empty(0)

    def push(self, block: Block) -> Update:
        pulse = block.lost(len(block)) if block.pulse is None else block.showing("ppg")
        for piece in self._splitter.push(Block(pulse.samples)):
            if isinstance(piece, Interruption):
                self._wave.hold_until(piece.end)
            else:
                self._wave.push(piece.samples)
        update = self._keep(self._pipeline.push(pulse))
        if len(update.quality) and not self._hindsight:
            from_s = update.first_second - KEPT_S
            self._peaks_s = self._peaks_s[self._peaks_s > from_s]
            self._wave.forget_before(from_s - 1)
            self._splitter.forget_before(round(from_s * self._pipeline.rate_hz))
        return update

    def finish(self, live: bool) -> None:
        """Unless `live`, the beats of the second pass then replace those found so far."""
        self._keep(self._pipeline.finish())
        if not live:
            self._peaks_s = np.empty(0)
            self._keep(self._pipeline.review())

    def upstrokes_s(self) -> Floats:
        """Of the trusted beats, in order."""
        times_s = np.sort(steepest_s(self._wave, self._peaks_s))
        starts_s, ends_s = self._splitter.gaps.T / self._pipeline.rate_hz
        begun = starts_s.searchsorted(times_s + _CLEAR_OF_GAPS_S)
        return times_s[begun == ends_s.searchsorted(times_s - _CLEAR_OF_GAPS_S)]

    def _keep(self, update: Update) -> Update:
        if len(update.beats):
            trusted_s = update.beat_times_s[update.beats.trust == Trust.TRUSTED]
            self._peaks_s = np.concatenate([self._peaks_s, trusted_s])
        return update
