"""The plots of the report and the picture. Each draws on the axes that it is given."""

from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.ndimage import median_filter

from monitor.dsp.spectrum import heart_spectrum
from monitor.export import facts, style
from monitor.export.axes import COLUMNS, dots, legend, time_axis
from monitor.export.notes import one_line
from monitor.export.rhythm_panels import bands, poincare, tachogram
from monitor.export.subject import Subject
from monitor.model.curves import Spectrum
from monitor.model.results import Analysis
from monitor.model.verdicts import Label
from monitor.model.wording import clock

Panel = Callable[[Axes, Subject], None]
Rows = Sequence[Sequence[Panel]]

CLOSE_UP_S = 10  # the length of a clinical rhythm strip
_SPECTRUM_S = 30  # long enough for a sharp peak, short enough for a steady rate
_LONGEST_TRACE_S = 400  # beyond this the beats merge, and a pale band lets the shading show
_SQUARE_ROW_HEIGHT = 1.5  # against the other rows, to give the Poincaré plot room
_LEAST_RATE_SPAN_BPM = 20  # so that a steady rate looks steady
_LEAST_ARRIVAL_SPAN_MS = 20
_TREND_BEATS = 9  # about two breaths
# label: (name, shape, fill)
_BEAT_MARKS = {
    Label.NORMAL: ("beat", "o", style.ACCENT),
    Label.ECTOPIC: ("ectopic beat", "D", style.INK),
    Label.DOUBTFUL: ("doubtful beat", "o", "white"),
}


def signal_rows(analysis: Analysis) -> Rows:
    wanted = {
        whole_signal: analysis.has_waveform,
        rate: np.count_nonzero(np.isfinite(analysis.second_bpm)) > 1,
        close_up: analysis.has_waveform and analysis.duration_s > 1.5 * CLOSE_UP_S,
    }
    return [[panel] for panel, shown in wanted.items() if shown]


def spectrum_rows(analysis: Analysis) -> Rows:
    return [[spectrum]] if analysis.heart_rate_bpm and analysis.has_waveform else []


def arrival_rows(analysis: Analysis) -> Rows:
    return [] if analysis.pulse_arrival_ms is None else [[arrival]]


def variability_rows(analysis: Analysis) -> Rows:
    if analysis.hrv is None:
        return []
    return [[tachogram, poincare], *([] if analysis.hrv.lf_ms2 is None else [[bands]])]


def draw(figure: Figure, rows: Rows, subject: Subject) -> None:
    """One row under the other; the second panel of a row takes its last third."""
    if not rows:
        return
    heights = [_SQUARE_ROW_HEIGHT if len(row) > 1 else 1 for row in rows]
    grid = figure.add_gridspec(len(rows), 3, height_ratios=heights)
    for index, row in enumerate(rows):
        cells = [grid[index, :]] if len(row) == 1 else [grid[index, :2], grid[index, 2]]
        for panel, cell in zip(row, cells, strict=True):
            panel(figure.add_subplot(cell), subject)


def whole_signal(axes: Axes, subject: Subject) -> None:
    start_s, end_s = subject.analysis.start_s, subject.analysis.end_s
    axes.set_title(f"From {clock(start_s)} to {clock(end_s)}")
    _waveform(axes, subject, start_s, end_s)


def close_up(axes: Axes, subject: Subject) -> None:
    start_s = _best_stretch_start_s(subject.analysis, CLOSE_UP_S)
    axes.set_title(f"{CLOSE_UP_S} seconds from {clock(start_s)}")
    _waveform(axes, subject, start_s, start_s + CLOSE_UP_S)


def rate(axes: Axes, subject: Subject) -> None:
    analysis = subject.analysis
    axes.set(title="Heart rate", ylabel="bpm")
    axes.plot(facts.second_ends_s(analysis), analysis.second_bpm, color=style.ACCENT, linewidth=1.3)
    _widen(axes, _LEAST_RATE_SPAN_BPM)
    time_axis(axes, analysis)


def arrival(axes: Axes, subject: Subject) -> None:
    analysis = subject.analysis
    axes.set(title="Pulse arrival time (not a blood pressure)", ylabel="ms")
    if analysis.beat_arrival_ms is not None:
        dots(axes, analysis.beat_times_s, analysis.beat_arrival_ms)
        known = np.isfinite(analysis.beat_arrival_ms)
        trend_ms = np.full(len(known), np.nan)
        trend_ms[known] = median_filter(analysis.beat_arrival_ms[known], _TREND_BEATS)
        label = f"median of {_TREND_BEATS} beats"
        axes.plot(analysis.beat_times_s, trend_ms, color=style.ACCENT, linewidth=1.3, label=label)
    _widen(axes, _LEAST_ARRIVAL_SPAN_MS)
    time_axis(axes, analysis)
    legend(axes)


def spectrum(axes: Axes, subject: Subject) -> None:
    shown, title = _spectrum_to_show(subject)
    axes.set(title=title, xlabel="bpm", ylabel="Relative amplitude", ylim=(0, 1.1))
    if shown is None:
        return
    bpm = 60 * shown.frequencies_hz
    axes.plot(bpm, shown.amplitude, color=style.TRACE)
    axes.fill_between(bpm, shown.amplitude, color=style.TRACE, alpha=0.12, linewidth=0)
    if fit := shown.fit:
        bell = np.exp(-0.5 * ((shown.frequencies_hz - fit.mu_hz) / fit.sigma_hz) ** 2)
        axes.plot(bpm, fit.amplitude * bell, "--", color=style.ACCENT, label="Gaussian fit")
    if peak_hz := shown.peak_hz:
        label = f"peak, {60 * peak_hz:.1f} bpm"
        axes.axvline(60 * peak_hz, color=style.INK, linewidth=0.8, linestyle=":", label=label)
    axes.set_xlim(bpm[0], bpm[-1])
    legend(axes)


def _widen(axes: Axes, least_span: float) -> None:
    low, high = axes.get_ylim()
    spare = max(0, least_span - (high - low)) / 2
    axes.set_ylim(low - spare, high + spare)


def _spectrum_to_show(subject: Subject) -> tuple[Spectrum | None, str]:
    analysis, rate_hz = subject.analysis, subject.info.rate_hz
    if analysis.spectrum and analysis.spectrum.fit:  # without a fit it is only the last window's
        return analysis.spectrum, "Spectrum of the strip"
    start_s = _best_stretch_start_s(analysis, _SPECTRUM_S)
    samples = subject.samples[subject.rows(start_s, start_s + _SPECTRUM_S)]
    title = f"Spectrum of {len(samples) / rate_hz:.0f} seconds from {clock(start_s)}"
    return heart_spectrum(samples, rate_hz, analysis.signal), title


def _best_stretch_start_s(analysis: Analysis, length_s: int) -> float:
    """Of the stretches with the most seconds that have a rate, the middle one."""
    if len(analysis.second_bpm) <= length_s:
        return analysis.start_s
    good_s = np.convolve(np.isfinite(analysis.second_bpm), np.ones(length_s), "valid")
    best = np.flatnonzero(good_s == good_s.max())
    return analysis.first_second + int(best[len(best) // 2])


def _waveform(axes: Axes, subject: Subject, start_s: float, end_s: float) -> None:
    rows = subject.rows(start_s, end_s)
    samples = subject.samples[rows]
    starts = np.arange(0, len(samples), max(1, len(samples) // COLUMNS))
    # Each column's lowest and highest value, so that no peak is thinned away.
    lowest, highest = np.fmin.reduceat(samples, starts), np.fmax.reduceat(samples, starts)
    times_s = subject.origin_s + (rows.start + starts) / subject.info.rate_hz
    if end_s - start_s > _LONGEST_TRACE_S:
        axes.fill_between(times_s, lowest, highest, color=style.TRACE, alpha=0.4, linewidth=0.4)
    else:
        outline = np.column_stack([lowest, highest]).ravel()
        axes.plot(np.repeat(times_s, 2), outline, color=style.TRACE, linewidth=0.7)
    unit = f" ({one_line(subject.info.unit)})" if subject.info.unit else ""
    axes.set_ylabel(subject.analysis.signal.upper() + unit)
    axes.margins(y=0.12)
    if end_s - start_s <= 1.5 * CLOSE_UP_S:
        _beats(axes, subject, start_s, end_s)
    time_axis(axes, subject.analysis, (start_s, end_s))
    legend(axes)


def _beats(axes: Axes, subject: Subject, start_s: float, end_s: float) -> None:
    times_s = subject.analysis.beat_times_s
    inside = (start_s <= times_s) & (times_s <= end_s)
    rows = np.round((times_s - subject.origin_s) * subject.info.rate_hz).astype(int)
    for label, (name, shape, fill) in _BEAT_MARKS.items():
        chosen = inside & (subject.analysis.beat_label_codes == label)
        if chosen.any():
            heights = subject.samples.take(rows[chosen], mode="clip")
            marks = axes.scatter(times_s[chosen], heights, 16, fill, marker=shape, label=name)
            marks.set(edgecolor=style.ACCENT, zorder=3)
