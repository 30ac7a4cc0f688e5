"""Runs a recording's blocks through the pipeline, and gathers what it finds."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from monitor.analysis.figures import with_figures, with_labels
from monitor.dsp.choices import Choices
from monitor.dsp.inference import infer_signal
from monitor.dsp.ledger import Update
from monitor.dsp.pipeline import Pipeline
from monitor.dsp.pulse_beside import PulseBeside
from monitor.model.block import Block, Signal
from monitor.model.errors import MonitorError
from monitor.model.recording import RecordingInfo
from monitor.model.results import Analysis
from monitor.model.verdicts import Beats, Trust

_INFERENCE_STRETCH_S = 10.0
_INFERENCE_LEAD = 3  # one kind of signal must lead the other by this many stretches


def prepare(
    info: RecordingInfo, blocks: Iterable[Block], choices: Choices, live: bool
) -> tuple[Pipeline, tuple[str, ...]]:
    """The pipeline for a recording, and what was assumed to choose it."""
    signal, how = choices.main_signal or info.signal, ""
    if signal is None and info.digitized:
        signal, how = "ecg", "assumed, as it is a digitized strip"
    elif signal is None:
        inferred = _infer(blocks, info.rate_hz)
        signal = inferred or "ppg"
        how = "inferred from its shape" if inferred else "assumed, as its shape did not tell"
    notes = (f"Signal: {signal.upper()}, {how}. --signal overrides this.",) if how else ()
    if info.signal not in (None, signal) and not _has_pulse_beside(blocks):
        notes = (f"Signal: {signal.upper()} as asked, though the file says otherwise.",)
    method = choices.method_for(signal) or ("fft" if info.digitized and signal == "ecg" else None)
    return Pipeline(
        info.rate_hz,
        signal,
        method,
        choices.filters,
        hindsight=True,
        full_scale=info.full_scale,
        rhythm="live" if live else "review",
    ), notes


def _has_pulse_beside(blocks: Iterable[Block]) -> bool:
    first = next(iter(blocks), None)
    return first is not None and first.pulse is not None


def _infer(blocks: Iterable[Block], rate_hz: float) -> Signal | None:
    votes: Counter[Signal] = Counter()
    for block in blocks:
        stretches = max(1, round(len(block) / rate_hz / _INFERENCE_STRETCH_S))
        for stretch in np.array_split(block.samples, stretches):
            if vote := infer_signal(stretch, rate_hz):
                votes[vote] += 1
                if abs(votes["ppg"] - votes["ecg"]) >= _INFERENCE_LEAD:
                    return vote
    return votes.most_common(1)[0][0] if votes else None


def run(pipeline: Pipeline, blocks: Iterable[Block], choices: Choices, live: bool) -> Analysis:
    updates: list[Update] = []
    lost = [np.empty(0, np.intp)]  # where each run of lost samples starts and stops
    beside: PulseBeside | None = None
    total = 0
    for block in blocks:
        if block.pulse is not None and pipeline.method.finds_beats:
            beside = beside or PulseBeside(pipeline.rate_hz, total, hindsight=True)
            beside.push(block)
        elif choices.signal == "both" and block.pulse is None:
            raise MonitorError(
                "The recording holds one signal, not an ECG and a pulse. Choose ecg or ppg with "
                "--signal, or name both columns with --column."
            )
        if not (present := np.isfinite(block.samples)).all():
            lost.append(total + np.flatnonzero(np.diff(present, prepend=True, append=True)))
        total += len(block)
        updates.append(pipeline.push(block))
    updates.append(pipeline.finish())
    if beside:
        beside.finish(live)
    if not live:
        updates = [pipeline.review()]
    beats = Beats.join([update.beats for update in updates])
    seconds = math.floor(total / pipeline.rate_hz + 1e-9)

    def each_second(name: str, otherwise: float | bool = np.nan) -> NDArray[Any]:
        parts = [(getattr(update, name), len(update.quality)) for update in updates]
        return np.concatenate(
            [np.full(count, otherwise) if part is None else part for part, count in parts]
        )[:seconds]

    lost_runs = np.concatenate(lost).reshape(-1, 2)
    lost_samples = int(np.diff(lost_runs).sum())
    found = Analysis(
        signal=pipeline.method.signal,
        method=pipeline.method.name,
        has_beats=pipeline.method.finds_beats,
        sample_rate_hz=pipeline.rate_hz,
        duration_s=total / pipeline.rate_hz,
        samples=total - lost_samples,
        lost_samples=lost_samples,
        heart_rate_bpm=None,
        beat_times_s=beats.times_s,
        beat_trusted=beats.trust == Trust.TRUSTED,
        beat_shapes=pipeline.shapes(beats.times_s),
        interval_usable=np.empty(0, bool),
        intervals=choices.intervals,
        second_quality=each_second("quality"),
        second_bpm=each_second("bpm"),
        second_without_beats=each_second("without_beats", False),
        second_breaths_per_min=each_second("breaths_per_min"),
        gaps_s=pipeline.gaps_s,
        lost_s=lost_runs / pipeline.rate_hz,
        pulse_upstrokes_s=beside.upstrokes_s() if beside else None,
        spectrum=updates[-1].spectrum,
        live=live,
    )
    analysis = with_figures(with_labels(found))
    if analysis.has_beats or updates[-1].overall_bpm is None:
        return analysis
    return replace(analysis, heart_rate_bpm=updates[-1].overall_bpm)


def with_origin(analysis: Analysis, info: RecordingInfo, notes: tuple[str, ...]) -> Analysis:
    return replace(
        analysis,
        markers=info.markers,
        simulated=info.simulated,
        assumptions=info.assumptions + notes,
        warnings=info.warnings + analysis.warnings,
    )
