"""What a reader should know about the figures of a recording or a span."""

from collections.abc import Iterator

import numpy as np

from monitor.dsp.rhythm.caution import Caution
from monitor.dsp.rhythm.hrv import describe_left_out
from monitor.model.results import Analysis
from monitor.model.verdicts import Label, Quality


def warnings_of(analysis: Analysis) -> Iterator[str]:
    if analysis.lost_samples:
        yield (
            f"{analysis.lost_samples:,} samples are missing. They keep their place in time, "
            "and no beat interval spans them."
        )
    if off_s := int(np.count_nonzero(analysis.second_quality == Quality.LEAD_OFF)):
        yield f"A lead was off for about {off_s} s."
    if analysis.heart_rate_bpm is None:
        yield _why_no_rate(analysis)
    elif analysis.pulse_upstrokes_s is not None and analysis.pulse_arrival_ms is None:
        yield "There is no pulse arrival time: no pulse follows the ECG's beats steadily."
    if analysis.hrv:
        yield from filter(None, (describe_left_out(analysis.hrv), analysis.hrv.caution))
    elif analysis.interval_usable.sum() > 1 and (analysis.beat_label_codes != Label.NORMAL).any():
        yield f"There is no HRV: {Caution.FEW_NORMAL.value}."


def _why_no_rate(analysis: Analysis) -> str:
    if analysis.is_span or len(analysis.excluded_s) or not analysis.has_waveform:
        return "There is no heart rate: too few trustworthy beats count here."
    return (
        f"No trustworthy pulse was found as {analysis.signal.upper()} at "
        f"{analysis.sample_rate_hz:g} Hz. If there is one, check --rate, --column and --signal."
    )
