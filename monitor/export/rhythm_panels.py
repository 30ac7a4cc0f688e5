"""The exported plots of the beat intervals."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Ellipse

from monitor.dsp.rhythm.bands import HF_BAND_HZ, LF_BAND_HZ, interval_spectrum
from monitor.dsp.rhythm.hrv import poincare_pairs_ms
from monitor.export import facts, style
from monitor.export.axes import MANY_POINTS, dots, legend, time_axis
from monitor.export.subject import Subject
from monitor.model.verdicts import Label


def tachogram(axes: Axes, subject: Subject) -> None:
    analysis = subject.analysis
    times_s = analysis.beat_times_s
    counted_ms = facts.intervals_ms(analysis, analysis.interval_counted)
    axes.set(title="Tachogram", ylabel="Interval (ms)")
    if len(times_s) <= MANY_POINTS:
        axes.plot(times_s, counted_ms, color=style.TRACE, linewidth=0.6, alpha=0.6)
    dots(axes, times_s, counted_ms)
    usable_ms = facts.intervals_ms(analysis, analysis.interval_usable)
    for label, colour in ((Label.ECTOPIC, style.ACCENT), (Label.DOUBTFUL, style.MUTED)):
        odd = (analysis.beat_label_codes == label) & np.isfinite(usable_ms)
        if odd.any():
            marks = axes.scatter(times_s[odd], usable_ms[odd], 12, colour, marker="x")
            marks.set(linewidth=0.8, label=f"{label.text} beat", rasterized=odd.sum() > MANY_POINTS)
    time_axis(axes, analysis)
    legend(axes)


def poincare(axes: Axes, subject: Subject) -> None:
    analysis = subject.analysis
    axes.set(title="Poincaré plot", xlabel="Interval (ms)", ylabel="Next interval (ms)")
    dots(axes, *poincare_pairs_ms(analysis.beat_clock_s, analysis.interval_counted))
    intervals_ms = facts.intervals_ms(analysis, analysis.interval_counted)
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


def bands(axes: Axes, subject: Subject) -> None:
    axes.set(title="Spectrum of the intervals", xlabel="Hz", ylabel="ms²/Hz")
    found = interval_spectrum(subject.analysis.beat_clock_s, subject.analysis.interval_counted)
    if found is None:
        return
    axes.plot(found.frequencies_hz, found.density_ms2_per_hz, color=style.TRACE)
    for name, band_hz, colour in (
        ("LF", LF_BAND_HZ, style.MARKER),
        ("HF", HF_BAND_HZ, style.TRACE),
    ):
        axes.axvspan(*band_hz, color=colour, alpha=0.12, linewidth=0, label=name)
    highest = found.density_ms2_per_hz[found.frequencies_hz >= LF_BAND_HZ[0]].max()
    axes.set(xlim=(0, HF_BAND_HZ[1]), ylim=(0, 1.3 * highest or 1))
    legend(axes)
