"""Runs a whole recording through the pipeline."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from monitor.analysis.correcting import SavedCorrections
from monitor.analysis.figures import with_figures, with_labels
from monitor.analysis.listed import analyze_list
from monitor.analysis.spans import check_span, span_of
from monitor.dsp.choices import Choices
from monitor.dsp.inference import infer_signal
from monitor.dsp.ledger import Update
from monitor.dsp.pipeline import Pipeline
from monitor.dsp.pulse_beside import PulseBeside
from monitor.dsp.settings import FilterSettings
from monitor.model.block import BLOCK_SAMPLES, Block, Signal, Wanted, as_block, check_rate
from monitor.model.errors import MonitorError, UsageError
from monitor.model.hrv import Intervals, check_intervals
from monitor.model.recording import ReadOptions, Recording, RecordingInfo
from monitor.model.results import Analysis
from monitor.model.verdicts import Beats, Trust
from monitor.readers.formats import open_recording, read_recording

Columns = str | int | Sequence[str | int] | None
Progress = Callable[[float], None]

_INFERENCE_STRETCH_S = 10.0
_INFERENCE_LEAD = 3  # one kind of signal must lead the other by this many stretches


def read(
    path: str | PathLike[str],
    *,
    rate_hz: float | None = None,
    column: Columns = None,
    motion: Columns = None,
    paper_speed_mm_s: float | None = None,
    signal: Wanted | None = None,
) -> Recording:
    """Read a recording of ours, another tool's text or xlsx file, or an EDF or WFDB record.

    `rate_hz` overrides the file's sampling rate. `column` and `motion` take names, or numbers
    from 1. `paper_speed_mm_s` reads a digitized strip's x as millimetres. `signal` chooses
    between a file's pulse and its ECG.
    """
    options = ReadOptions(rate_hz, _names(column), _names(motion), paper_speed_mm_s, signal)
    return read_recording(Path(path), options)


def analyze(
    source: str | PathLike[str] | Recording | ArrayLike,
    rate_hz: float | None = None,
    *,
    signal: Wanted | None = None,
    method: str | None = None,
    live: bool = False,
    filters: FilterSettings | None = None,
    intervals: Intervals = "normal",
    start_s: float | None = None,
    end_s: float | None = None,
) -> Analysis:
    """Beats, rate, quality, HRV and breathing of a file, a result of `read`, or an array.

    With `live`, only what the live monitor knew at each moment is reported. Otherwise the
    corrections saved beside a file are applied. `intervals` says which count for HRV: "normal"
    or "all". With `start_s` or `end_s` the result is that span's; times still count from the
    recording's first sample.
    """
    choices = replace(Choices.of(signal, method, filters), intervals=check_intervals(intervals))
    check_span(start_s, end_s)
    if isinstance(source, str | PathLike):
        analysis = analyze_file(Path(source), ReadOptions(rate_hz), choices, live)
        return span_of(analysis, start_s, end_s)
    if isinstance(source, Recording):
        recording = source if rate_hz is None else replace(source, rate_hz=check_rate(rate_hz))
    elif rate_hz is None:
        raise UsageError("An array has no sampling rate. Give rate_hz.")
    else:
        block = as_block(source)
        both = choices.signal == "both"
        recording = Recording(
            rate_hz=check_rate(rate_hz),
            samples=block.samples,
            second_channel=None if both else block.second_channel,
            pulse=block.second_channel if both else None,
        )
    saved = SavedCorrections(None if live else recording.path)
    saved.see(recording.block.showing(choices.signal).samples)
    return span_of(saved.apply(analyze_uncorrected(recording, choices, live)), start_s, end_s)


def detect_beats(samples: ArrayLike, rate_hz: float, signal: Signal = "ecg") -> NDArray[np.int64]:
    """The sample index of each beat, by the signal's default method. Empty without a heart."""
    pipeline = Pipeline(rate_hz, signal, hindsight=True, rhythm=None, beats_only=True)
    block = as_block(samples)
    pipeline.push(block)
    pipeline.finish()
    indices = np.round(pipeline.review().beat_times_s * rate_hz).astype(np.int64)
    return np.clip(indices, 0, max(len(block) - 1, 0))


def analyze_file(
    path: Path,
    options: ReadOptions,
    choices: Choices,
    live: bool = False,
    progress: Progress = lambda share: None,
) -> Analysis:
    """Like `analyze`, block by block, so that a long file is never whole in memory."""
    stream = open_recording(path, replace(options, signal=choices.signal))
    saved = SavedCorrections(None if live else path)

    def blocks() -> Iterator[Block]:
        for block in (block.showing(choices.signal) for block in stream.blocks()):
            saved.see(block.samples)
            yield block
            progress(stream.progress)

    if stream.info.beats is not None:
        return saved.apply(analyze_list(stream.info, choices, live))
    pipeline, notes = _prepare(stream.info, stream.blocks(), choices, live)
    analysis = _run(pipeline, blocks(), choices, live)
    return saved.apply(_with_origin(analysis, stream.info, notes))


def analyze_uncorrected(
    recording: Recording,
    choices: Choices,
    live: bool = False,
    progress: Progress = lambda share: None,
) -> Analysis:
    """What the method finds by itself. `progress` may raise to cancel."""
    if recording.beats is not None:
        return analyze_list(recording, choices, live)
    whole = recording.block

    def blocks(report: Progress) -> Iterator[Block]:
        for start in range(0, len(whole), BLOCK_SAMPLES):
            report(start / len(whole))
            yield whole[start : start + BLOCK_SAMPLES]

    pipeline, notes = _prepare(recording, blocks(lambda share: progress(0)), choices, live)
    shown = (block.showing(choices.signal) for block in blocks(progress))
    return _with_origin(_run(pipeline, shown, choices, live), recording, notes)


def _names(columns: Columns) -> tuple[str, ...]:
    if isinstance(columns, str | int):
        columns = str(columns).split(",")
    return tuple(str(name).strip() for name in columns or ())


def _prepare(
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


def _run(pipeline: Pipeline, blocks: Iterable[Block], choices: Choices, live: bool) -> Analysis:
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


def _with_origin(analysis: Analysis, info: RecordingInfo, notes: tuple[str, ...]) -> Analysis:
    return replace(
        analysis,
        markers=info.markers,
        simulated=info.simulated,
        assumptions=info.assumptions + notes,
        warnings=info.warnings + analysis.warnings,
    )
