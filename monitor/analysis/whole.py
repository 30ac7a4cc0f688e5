"""Runs a whole recording through the pipeline."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from monitor.analysis.correcting import apply_corrections
from monitor.dsp.choices import Choices
from monitor.dsp.inference import infer_signal
from monitor.dsp.ledger import Update
from monitor.dsp.pipeline import Pipeline
from monitor.dsp.rhythm.hrv import measure_hrv
from monitor.dsp.rhythm.intervals import mean_rate_bpm, usable_intervals
from monitor.dsp.settings import FilterSettings
from monitor.model.block import BLOCK_SAMPLES, Block, Signal, Wanted, as_block, check_rate
from monitor.model.errors import UsageError
from monitor.model.recording import ReadOptions, Recording, RecordingInfo
from monitor.model.results import Analysis
from monitor.model.verdicts import Beats, Quality, Trust
from monitor.readers.formats import open_recording, read_recording
from monitor.storage.corrections import load_corrections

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
) -> Analysis:
    """Beats, rate, quality and HRV of a file, a result of `read`, or an array of samples.

    With `live`, only what the live monitor knew at each moment is reported. Otherwise the
    corrections saved beside a file are applied.
    """
    choices = Choices.of(signal, method, filters)
    if isinstance(source, str | PathLike):
        return analyze_file(Path(source), ReadOptions(rate_hz), choices, live)
    if isinstance(source, Recording):
        recording = source if rate_hz is None else replace(source, rate_hz=check_rate(rate_hz))
    elif rate_hz is None:
        raise UsageError("An array has no sampling rate. Give rate_hz.")
    else:
        block = as_block(source)
        recording = Recording(
            rate_hz=check_rate(rate_hz), samples=block.samples, second_channel=block.second_channel
        )
    analysis = analyze_uncorrected(recording, choices, live)
    return _with_saved_corrections(analysis, recording.path)


def detect_beats(samples: ArrayLike, rate_hz: float, signal: Signal = "ecg") -> NDArray[np.int64]:
    """The sample index of each beat, by the signal's default method. Empty without a heart."""
    pipeline = Pipeline(rate_hz, signal, hindsight=True)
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

    def blocks() -> Iterator[Block]:
        for block in stream.blocks():
            yield block
            progress(stream.progress)

    pipeline, notes = _prepare(stream.info, stream.blocks(), choices)
    analysis = _run(pipeline, blocks(), live)
    return _with_saved_corrections(_with_origin(analysis, stream.info, notes), path)


def analyze_uncorrected(
    recording: Recording,
    choices: Choices,
    live: bool = False,
    progress: Progress = lambda share: None,
) -> Analysis:
    """What the method finds by itself. `progress` may raise to cancel."""
    whole = recording.block

    def blocks(report: Progress) -> Iterator[Block]:
        for start in range(0, len(whole), BLOCK_SAMPLES):
            report(start / len(whole))
            yield whole[start : start + BLOCK_SAMPLES]

    pipeline, notes = _prepare(recording, blocks(lambda share: progress(0)), choices)
    return _with_origin(_run(pipeline, blocks(progress), live), recording, notes)


def _names(columns: Columns) -> tuple[str, ...]:
    if isinstance(columns, str | int):
        columns = str(columns).split(",")
    return tuple(str(name).strip() for name in columns or ())


def _prepare(
    info: RecordingInfo, blocks: Iterable[Block], choices: Choices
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
    if info.signal not in (None, signal):
        notes = (f"Signal: {signal.upper()} as asked, though the file says otherwise.",)
    method = choices.method_for(signal) or ("fft" if info.digitized and signal == "ecg" else None)
    return Pipeline(
        info.rate_hz, signal, method, choices.filters, hindsight=True, full_scale=info.full_scale
    ), notes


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


def _run(pipeline: Pipeline, blocks: Iterable[Block], live: bool) -> Analysis:
    updates: list[Update] = []
    total = present = 0
    for block in blocks:
        total += len(block)
        present += int(np.count_nonzero(np.isfinite(block.samples)))
        updates.append(pipeline.push(block))
    updates.append(pipeline.finish())
    if not live:
        updates = [pipeline.review()]
    beats = Beats.join([update.beats for update in updates])
    seconds = math.floor(total / pipeline.rate_hz + 1e-9)
    quality = np.concatenate([update.quality for update in updates])[:seconds]
    bpm = np.concatenate([update.bpm for update in updates])[:seconds]
    trusted = beats.trust == Trust.TRUSTED
    usable = usable_intervals(beats.times_s, trusted, quality, pipeline.gaps_s)

    if pipeline.method.finds_beats:
        heart_rate_bpm = mean_rate_bpm(beats.times_s, usable)
    elif updates[-1].overall_bpm is not None:
        heart_rate_bpm = updates[-1].overall_bpm
    else:
        heart_rate_bpm = float(np.nanmean(bpm)) if np.isfinite(bpm).any() else None
    return Analysis(
        signal=pipeline.method.signal,
        method=pipeline.method.name,
        sample_rate_hz=pipeline.rate_hz,
        duration_s=total / pipeline.rate_hz,
        samples=present,
        lost_samples=total - present,
        heart_rate_bpm=heart_rate_bpm,
        beat_times_s=beats.times_s,
        beat_trusted=trusted,
        interval_usable=usable,
        second_quality=quality,
        second_bpm=bpm,
        gaps_s=pipeline.gaps_s,
        hrv=measure_hrv(beats.times_s, usable),
        spectrum=updates[-1].spectrum,
        live=live,
    )


def _with_origin(analysis: Analysis, info: RecordingInfo, notes: tuple[str, ...]) -> Analysis:
    warnings = list(info.warnings)
    if analysis.lost_samples:
        warnings.append(
            f"{analysis.lost_samples:,} samples are missing. They keep their place in time, "
            "and no beat interval spans them."
        )
    if off_s := int(np.count_nonzero(analysis.second_quality == Quality.LEAD_OFF)):
        warnings.append(f"A lead was off for about {off_s} s.")
    if analysis.heart_rate_bpm is None:
        warnings.append(
            f"No trustworthy pulse was found as {analysis.signal.upper()} at "
            f"{analysis.sample_rate_hz:g} Hz. If there is one, check --rate, --column and --signal."
        )
    return replace(
        analysis,
        markers=info.markers,
        simulated=info.simulated,
        assumptions=info.assumptions + notes,
        warnings=tuple(warnings),
    )


def _with_saved_corrections(analysis: Analysis, path: Path | None) -> Analysis:
    if path is None or analysis.live:
        return analysis
    return apply_corrections(analysis, load_corrections(path, analysis.sample_rate_hz))
