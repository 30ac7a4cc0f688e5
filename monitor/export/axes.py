"""What the exported plots share: a clock axis with its shading and markers, dots and a legend."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MultipleLocator

from monitor.export import facts, style
from monitor.model.block import Floats
from monitor.model.results import Analysis
from monitor.model.verdicts import Quality
from monitor.model.wording import clock

COLUMNS = 1500  # about the pixels across a plot
MANY_POINTS = 1000  # more are drawn smaller, and as pixels, to keep the page light
_TICK_STEPS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14400)
_MOST_TICKS = 10


def dots(axes: Axes, x: Floats, y: Floats) -> None:
    many = len(x) > MANY_POINTS
    size, alpha = (2, 0.4) if many else (7, 0.8)
    axes.scatter(x, y, size, style.TRACE, alpha=alpha, linewidths=0, rasterized=many)


def time_axis(axes: Axes, analysis: Analysis, span_s: tuple[float, float] | None = None) -> None:
    """Clock ticks, shading where the signal is poor, and the markers by their numbers."""
    start_s, end_s = span_s or (analysis.start_s, analysis.end_s)
    least_step_s = (end_s - start_s) / _MOST_TICKS
    days_s = 86_400 * math.ceil(least_step_s / 86_400)
    step_s = next((step for step in _TICK_STEPS_S if step >= least_step_s), days_s)
    axes.xaxis.set_major_locator(MultipleLocator(step_s))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda time_s, _: clock(max(time_s, 0))))
    _shade(axes, analysis, start_s, end_s)
    labelled_s = -math.inf
    for number, marker in enumerate(facts.markers_in_order(analysis), 1):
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
    first = max(int(start_s), analysis.first_second)
    quality = analysis.second_quality[
        first - analysis.first_second : math.ceil(end_s) - analysis.first_second
    ]
    if excluded := [
        (a, b - a) for a, b in analysis.excluded_s.tolist() if a < end_s and b > start_s
    ]:
        bars = axes.broken_barh(excluded, (0, 1), transform=axes.get_xaxis_transform())
        bars.set(facecolor="none", edgecolor=style.MUTED, hatch="////", alpha=0.5, linewidth=0)
        bars.set_label("excluded")
    for state, colour in style.QUALITY_COLOURS.items():
        edges_s = first + np.flatnonzero(np.diff(quality == state, prepend=False, append=False))
        if state != Quality.GOOD and len(edges_s):
            least_s = (end_s - start_s) / COLUMNS  # one poor second in a night still shows
            spans = [(begin, max(end - begin, least_s)) for begin, end in edges_s.reshape(-1, 2)]
            bars = axes.broken_barh(spans, (0, 1), transform=axes.get_xaxis_transform())
            bars.set(facecolor=colour, alpha=0.3, linewidth=0, label=state.label)
            bars.set_rasterized(len(spans) > MANY_POINTS)


def legend(axes: Axes) -> None:
    """In the title's line, on the right."""
    if labels := axes.get_legend_handles_labels()[1]:
        made = axes.legend(
            loc="lower right",
            bbox_to_anchor=(1, 1),
            ncols=len(labels),
            borderaxespad=0.1,
            handlelength=1.4,
            handletextpad=0.4,
            columnspacing=1.0,
        )
        made.set_in_layout(False)
