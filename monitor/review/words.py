"""What the window says of a recording, or of a span of it, under its rate."""

import numpy as np

from monitor.model.block import Bools
from monitor.model.results import Analysis


def beatless_seconds(analysis: Analysis) -> Bools:
    """Those in which a method that looks for beats has its rate from the spectrum alone."""
    if analysis.second_without_beats is None:
        return np.zeros(len(analysis.second_bpm), bool)
    return analysis.second_without_beats & np.isfinite(analysis.second_bpm)


def summary_lines(span: Analysis, whole: Analysis) -> list[str]:
    from monitor.export.facts import corrections_made

    bpm, beats = span.heart_rate_bpm, len(span.beat_times_s)
    beatless_s = np.count_nonzero(beatless_seconds(span))
    rated_s = np.count_nonzero(np.isfinite(span.second_bpm))
    if bpm is None:
        lines = ["Too few good beats for a rate" if beats else "No trustworthy pulse"]
    else:
        lines = [f"Mean {bpm:.1f} bpm" + f", {beats:,} beat{'s' * (beats > 1)}" * (beats > 0)]
        if 0 < beatless_s < rated_s:
            lines.append(f"{np.clip(beatless_s / rated_s, 0.01, 0.99):.0%} from the spectrum alone")
        elif beatless_s:
            lines.append("From the spectrum alone")
    if span.pulse_arrival_ms is not None:
        lines.append(f"Pulse arrival {span.pulse_arrival_ms:.0f} ms")
    if span.breaths_per_min is not None:
        lines.append(f"{span.breaths_per_min:.1f} breaths a minute")
    if made := corrections_made(whole):  # counted over the whole, so not listed for a span
        lines.append(f"Corrected: {made}" if span is whole else "With your corrections")
    return lines
