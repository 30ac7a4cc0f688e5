import numpy as np
import pytest

from monitor.dsp.rate_tracking.viterbi import RateTracker
from monitor.dsp.spectrum import STATES_BPM


def lines(*rates_bpm):
    return 4 * np.exp(-0.5 * ((STATES_BPM - np.array(rates_bpm)[:, None]) / 4) ** 2)


def track(scores, jump_cost=30):
    tracker = RateTracker(hindsight=True)
    live_bpm = tracker.push(scores, np.full(len(scores), float(jump_cost)))[1]
    return live_bpm, tracker.backtrack()


def test_a_brief_stronger_line_is_ignored():
    scores = lines(*[80.4] * 30)
    scores[15:20] += 2 * lines(150)
    for bpm in track(scores):
        assert bpm == pytest.approx(np.full(30, 80.4), abs=0.05)


def test_a_lasting_change_is_followed_late_live_and_on_time_in_hindsight():
    live_bpm, reviewed_bpm = track(lines(*[70] * 20, *[140] * 20))
    assert (live_bpm > 100).argmax() == 27  # eight seconds at 4 outweigh a jump
    assert (reviewed_bpm > 100).argmax() == 20
