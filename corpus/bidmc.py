"""The BIDMC finger pulses, and their scoring against the ECG beside them."""

from dataclasses import dataclass
from pathlib import Path

import neurokit2
import numpy as np
from sleepecg.heartbeats import detect_heartbeats

from corpus.hard import window_rates_bpm
from corpus.scoring import TOLERANCE_S, Score, score_beats
from monitor.dsp.rhythm.intervals import RATE_WINDOW_S
from monitor.model.block import Floats

RATE_HZ = 125
_MARGIN_S = 5  # not scored at either end
_DISPUTED_S = 2  # not scored around a beat that only one ECG detector finds
_DELAYS_S = np.arange(51) * 0.02


@dataclass(frozen=True, eq=False)
class Record:
    name: str
    samples: Floats
    r_peaks_s: Floats
    disputed_s: Floats

    def scored(self, times_s: Floats) -> Floats:
        inside = (times_s > _MARGIN_S) & (times_s < (len(self.samples) - 1) / RATE_HZ - _MARGIN_S)
        return times_s[inside & (_distances_s(times_s, self.disputed_s) > _DISPUTED_S)]

    def best_delay(self, pulses_s: Floats) -> tuple[Score, float]:
        """The best score over the delays from the R peak to the pulse, and that delay."""
        reference_s = self.scored(self.r_peaks_s)
        scores = [score_beats(reference_s, self.scored(pulses_s - delay)) for delay in _DELAYS_S]
        best = int(np.argmin([score.errors for score in scores]))
        return scores[best], float(_DELAYS_S[best])

    def true_bpm(self) -> Floats:
        """For the 8 s that end at each second; NaN where the two ECG detectors disagree."""
        ends_s = np.arange(1.0, len(self.samples) // RATE_HZ + 1)
        disputes = np.diff(self.disputed_s.searchsorted([ends_s - RATE_WINDOW_S, ends_s]), axis=0)
        return np.where(disputes[0] == 0, window_rates_bpm(self.r_peaks_s, ends_s), np.nan)

    def score(self, pulses_s: Floats) -> Score:
        return self.best_delay(pulses_s)[0]


def load_records(data: Path) -> list[Record]:
    return [_load(path) for path in sorted((data / "bidmc").glob("*_Signals.csv"))]


def _load(path: Path) -> Record:
    with path.open(encoding="ascii") as file:
        names = [name.strip() for name in file.readline().split(",")]
        columns = names.index("PLETH"), names.index("II")
        pulse, ecg = np.loadtxt(file, delimiter=",", usecols=columns).T.copy()
    _, found = neurokit2.ecg_peaks(neurokit2.ecg_clean(ecg, RATE_HZ), RATE_HZ)
    first_s = found["ECG_R_Peaks"] / RATE_HZ
    second_s = detect_heartbeats(ecg, RATE_HZ) / RATE_HZ
    disputed_s = [
        one[_distances_s(one, other) > TOLERANCE_S]
        for one, other in ((first_s, second_s), (second_s, first_s))
    ]
    return Record(path.name.split("_")[1], pulse, first_s, np.sort(np.concatenate(disputed_s)))


def _distances_s(times_s: Floats, others_s: Floats) -> Floats:
    """From each time to the nearest of the others."""
    around_s = np.concatenate([[-np.inf], others_s, [np.inf]])
    after = around_s.searchsorted(times_s)
    return np.minimum(around_s[after] - times_s, times_s - around_s[after - 1])
