"""The public functions that read and analyse a whole recording."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from monitor.analysis.correcting import SavedCorrections
from monitor.analysis.listed import analyze_list
from monitor.analysis.running import prepare, run, with_origin
from monitor.analysis.spans import check_span, span_of
from monitor.dsp.choices import Choices
from monitor.dsp.pipeline import Pipeline
from monitor.dsp.settings import FilterSettings
from monitor.model.block import BLOCK_SAMPLES, Block, Signal, Wanted, as_block, check_rate
from monitor.model.errors import UsageError
from monitor.model.hrv import Intervals, check_intervals
from monitor.model.recording import ReadOptions, Recording
from monitor.model.results import Analysis
from monitor.readers.formats import open_recording, read_recording

Columns = str | int | Sequence[str | int] | None
Progress = Callable[[float], None]


def read(
    path: str | PathLike[str],
    *,
    rate_hz: float | None = None,
    column: Columns = None,
    motion: Columns = None,
    paper_speed_mm_s: float | None = None,
    signal: Wanted | None = None,
) -> Recording:
    """Read a recording of ours, or another tool's file in any format of docs/formats.md.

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
    pipeline, notes = prepare(stream.info, stream.blocks(), choices, live)
    analysis = run(pipeline, blocks(), choices, live)
    return saved.apply(with_origin(analysis, stream.info, notes))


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

    pipeline, notes = prepare(recording, blocks(lambda share: progress(0)), choices, live)
    shown = (block.showing(choices.signal) for block in blocks(progress))
    return with_origin(run(pipeline, shown, choices, live), recording, notes)


def _names(columns: Columns) -> tuple[str, ...]:
    if isinstance(columns, str | int):
        columns = str(columns).split(",")
    return tuple(str(name).strip() for name in columns or ())
