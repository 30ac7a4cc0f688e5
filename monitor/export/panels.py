"""The plots of the report and the picture. Each draws on the axes that it is given."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Ellipse
from matplotlib.ticker import FuncFormatter, MultipleLocator

from monitor.dsp.rhythm.hrv import poincare_pairs_ms
from monitor.dsp.spectrum import heart_spectrum
from monitor.export import facts, style
from monitor.export.notes import one_line
from monitor.model.block import Floats
from monitor.model.curves import Spectrum
from monitor.model.recording import Recording
from monitor.model.results import Analysis
from monitor.model.verdicts import Quality
from monitor.model.wording import clock

Panel = Callable[[Axes, Recording, Analysis], None]
Rows = Sequence[Sequence[Panel]]

CLOSE_UP_S = 10  # the length of a clinical rhythm strip
_SPECTRUM_S = 30  # long enough for a sharp peak, short enough for a steady rate
_COLUMNS = 1500  # about the pixels across a plot
_LONGEST_TRACE_S = 400  # beyond this the beats merge, and a pale band lets the shading show
_MANY_POINTS = 1000  # more are drawn smaller, and as pixels, to keep the page light
_TICK_STEPS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14400)
_MOST_TICKS = 10
_SQUARE_ROW_HEIGHT = 1.5  # against the other rows, to give the Poincaré plot room
_LEAST_RATE_SPAN_BPM = 20  # so that a steady rate looks steady


def signal_rows(analysis: Analysis) -> Rows:
    panels: list[Panel] = [whole_signal]
    if np.count_nonzero(np.isfinite(analysis.second_bpm)) > 1:
        panels.append(rate)
    if analysis.duration_s > 1.5 * CLOSE_UP_S:
        panels.append(close_up)
    return [[panel] for panel in panels]


def spectrum_rows(analysis: Analysis) -> Rows:
    return [] if analysis.heart_rate_bpm is None else [[spectrum]]


def variability_rows(analysis: Analysis) -> Rows:
    return [[tachogram, poincare]] if analysis.hrv else []


def draw(figure: Figure, rows: Rows, recording: Recording, analysis: Analysis) -> None:
    """One row under the other; the second panel of a row takes its last third."""
    heights = [_SQUARE_ROW_HEIGHT if len(row) > 1 else 1 for row in rows]
    grid = figure.add_gridspec(len(rows), 3, height_ratios=heights)
    for index, row in enumerate(rows):
        cells = [grid[index, :]] if len(row) == 1 else [grid[index, :2], grid[index, 2]]
        for panel, cell in zip(row, cells, strict=True):
            panel(figure.add_subplot(cell), recording, analysis)


def whole_signal(axes: Axes, recording: Recording, analysis: Analysis) -> None:
    axes.set_title("Whole recording")
    _waveform(axes, recording, analysis, 0, recording.duration_s)
    _legend(axes)


def close_up(axes: Axes, recording: Recording, analysis: Analysis) -> None:
    start_s = _best_stretch_start_s(analysis, CLOSE_UP_S)
    axes.set_title(f"{CLOSE_UP_S} seconds from {clock(start_s)}")
    _waveform(axes, recording, analysis, start_s, start_s + CLOSE_UP_S)
    _legend(axes)


def rate(axes: Axes, recording: Recording, analysis: Analysis) -> None:
    bpm = analysis.second_bpm
    axes.set(title="Heart rate", ylabel="bpm")
    axes.plot(np.arange(1, len(bpm) + 1), bpm, color=style.ACCENT, linewidth=1.3)
    low, high = axes.get_ylim()
    spare = max(0, _LEAST_RATE_SPAN_BPM - (high - low)) / 2
    axes.set_ylim(low - spare, high + spare)
    _time_axis(axes, recording, analysis, 0, recording.duration_s)


def tachogram(axes: Axes, recording: Recording, analysis: Analysis) -> None:
    times_s, intervals_ms = analysis.beat_times_s, facts.usable_intervals_ms(analysis)
    axes.set(title="Tachogram", ylabel="Interval (ms)")
    if len(times_s) <= _MANY_POINTS:
        axes.plot(times_s, intervals_ms, color=style.TRACE, linewidth=0.6, alpha=0.6)
    _dots(axes, times_s, intervals_ms)
    _time_axis(axes, recording, analysis, 0, recording.duration_s)


def poincare(axes: Axes, recording: Recording, analysis: Analysis) -> None:
    axes.set(title="Poincaré plot", xlabel="Interval (ms)", ylabel="Next interval (ms)")
    _dots(axes, *poincare_pairs_ms(analysis.beat_times_s, analysis.interval_usable))
    intervals_ms = facts.usable_intervals_ms(analysis)
    low, high = np.nanmin(intervals_ms), np.nanmax(intervals_ms)
    margin_ms = 10 + 0.1 * (high - low)
    limits = (low - margin_ms, high + margin_ms)
    axes.plot(limits, limits, color=style.MUTED, linewidth=0.5)
    hrv = analysis.hrv
    if hrv and hrv.mean_rr_ms and hrv.sd1_ms and hrv.sd2_ms:
        centre = (hrv.mean_rr_ms, hrv.mean_rr_ms)
        outline = Ellipse(centre, 2 * hrv.sd2_ms, 2 * hrv.sd1_ms, angle=45, zorder=3)
        outline.set(fill=False, edgecolor=style.ACCENT, linewidth=1.2)
        axes.add_patch(outline)
    axes.set(xlim=limits, ylim=limits, aspect="equal")
    axes.locator_params(nbins=4)


def spectrum(axes: Axes, recording: Recording, analysis: Analysis) -> None:
    shown, title = _spectrum_to_show(recording, analysis)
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
    _legend(axes)


def _spectrum_to_show(recording: Recording, analysis: Analysis) -> tuple[Spectrum | None, str]:
    if analysis.spectrum and analysis.spectrum.fit:  # without a fit it is only the last window's
        return analysis.spectrum, "Spectrum of the strip"
    start_s = _best_stretch_start_s(analysis, _SPECTRUM_S)
    samples = recording.samples[_rows(recording, start_s, start_s + _SPECTRUM_S)]
    title = f"Spectrum of {len(samples) / recording.rate_hz:.0f} seconds from {clock(start_s)}"
    return heart_spectrum(samples, recording.rate_hz, analysis.signal), title


def _best_stretch_start_s(analysis: Analysis, length_s: int) -> int:
    """Of the stretches with the most good seconds, the middle one."""
    if len(analysis.second_quality) <= length_s:
        return 0
    good_s = np.convolve(analysis.second_quality == Quality.GOOD, np.ones(length_s), "valid")
    best = np.flatnonzero(good_s == good_s.max())
    return int(best[len(best) // 2])


def _rows(recording: Recording, start_s: float, end_s: float) -> slice:
    return slice(round(start_s * recording.rate_hz), round(end_s * recording.rate_hz))


def _waveform(
    axes: Axes, recording: Recording, analysis: Analysis, start_s: float, end_s: float
) -> None:
    rows = _rows(recording, start_s, end_s)
    samples = recording.samples[rows]
    starts = np.arange(0, len(samples), max(1, len(samples) // _COLUMNS))
    # Each column's lowest and highest value, so that no peak is thinned away.
    lowest, highest = np.fmin.reduceat(samples, starts), np.fmax.reduceat(samples, starts)
    times_s = (rows.start + starts) / recording.rate_hz
    if end_s - start_s > _LONGEST_TRACE_S:
        axes.fill_between(times_s, lowest, highest, color=style.TRACE, alpha=0.4, linewidth=0.4)
    else:
        outline = np.column_stack([lowest, highest]).ravel()
        axes.plot(np.repeat(times_s, 2), outline, color=style.TRACE, linewidth=0.7)
    unit = f" ({one_line(recording.unit)})" if recording.unit else ""
    axes.set_ylabel(analysis.signal.upper() + unit)
    axes.margins(y=0.12)
    if end_s - start_s <= 1.5 * CLOSE_UP_S:
        _beats(axes, recording, analysis, start_s, end_s)
    _time_axis(axes, recording, analysis, start_s, end_s)


def _beats(
    axes: Axes, recording: Recording, analysis: Analysis, start_s: float, end_s: float
) -> None:
    times_s, trusted = analysis.beat_times_s, analysis.beat_trusted
    inside = (start_s <= times_s) & (times_s <= end_s)
    rows = np.clip(np.round(times_s * recording.rate_hz).astype(int), 0, len(recording.samples) - 1)
    for label, chosen, fill in (
        ("beat", inside & trusted, style.ACCENT),
        ("doubtful beat", inside & ~trusted, "white"),
    ):
        if chosen.any():
            heights = recording.samples[rows[chosen]]
            axes.scatter(
                times_s[chosen], heights, 16, fill, edgecolors=style.ACCENT, label=label, zorder=3
            )


def _dots(axes: Axes, x: Floats, y: Floats) -> None:
    many = len(x) > _MANY_POINTS
    size, alpha = (2, 0.4) if many else (7, 0.8)
    axes.scatter(x, y, size, style.TRACE, alpha=alpha, linewidths=0, rasterized=many)


def _time_axis(
    axes: Axes, recording: Recording, analysis: Analysis, start_s: float, end_s: float
) -> None:
    """Clock ticks, shading where the signal is poor, and the markers by their numbers."""
    least_step_s = (end_s - start_s) / _MOST_TICKS
    days_s = 86_400 * math.ceil(least_step_s / 86_400)
    step_s = next((step for step in _TICK_STEPS_S if step >= least_step_s), days_s)
    axes.xaxis.set_major_locator(MultipleLocator(step_s))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda time_s, _: clock(max(time_s, 0))))
    _shade(axes, analysis, start_s, end_s)
    labelled_s = -math.inf
    for number, marker in enumerate(facts.markers_in_order(recording), 1):
        if start_s <= marker.time_s <= end_s:
            axes.axvline(marker.time_s, color=style.MARKER, linewidth=0.8)
            if marker.time_s - labelled_s > (end_s - start_s) / 40:  # else numbers would overlap
                labelled_s = marker.time_s
                _flag(axes, marker.time_s, str(number))
    axes.set_xlim(start_s, end_s)


def _flag(axes: Axes, time_s: float, text: str) -> None:
    box = {"boxstyle": "round,pad=0.2", "facecolor": style.MARKER, "linewidth": 0}
    flag = axes.text(time_s, 0.98, text, transform=axes.get_xaxis_transform(), bbox=box)
    flag.set(color="white", fontsize=7, ha="center", va="top", in_layout=False)


def _shade(axes: Axes, analysis: Analysis, start_s: float, end_s: float) -> None:
    first = int(start_s)
    quality = analysis.second_quality[first : math.ceil(end_s)]
    for state, colour in style.QUALITY_COLOURS.items():
        edges_s = first + np.flatnonzero(np.diff(quality == state, prepend=False, append=False))
        if state != Quality.GOOD and len(edges_s):
            least_s = (end_s - start_s) / _COLUMNS  # one poor second in a night still shows
            spans = [(begin, max(end - begin, least_s)) for begin, end in edges_s.reshape(-1, 2)]
            bars = axes.broken_barh(spans, (0, 1), transform=axes.get_xaxis_transform())
            bars.set(facecolor=colour, alpha=0.3, linewidth=0, label=state.label)
            bars.set_rasterized(len(spans) > _MANY_POINTS)


def _legend(axes: Axes) -> None:
    """In the title's line, on the right."""
    if labels := axes.get_legend_handles_labels()[1]:
        legend = axes.legend(
            loc="lower right",
            bbox_to_anchor=(1, 1),
            ncols=len(labels),
            borderaxespad=0.1,
            handlelength=1.4,
            handletextpad=0.4,
            columnspacing=1.0,
        )
        legend.set_in_layout(False)
