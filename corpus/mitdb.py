"""The MIT-BIH Arrhythmia records, their labels, and the noise that is added to them."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import wfdb
from scipy.io import loadmat

from corpus.scoring import Score, score_beats
from monitor.model.block import Floats

RATE_HZ = 360.0
NOISY_DURATION_S = 299
_BEAT_SYMBOLS = list("NLRBAaJSVrFejnE/fQ?")
_QRS_REACH_S = 0.05


@dataclass(frozen=True, eq=False)
class Record:
    """One lead in millivolts, with the cardiologists' labels."""

    name: str
    samples: Floats
    beats_s: Floats
    symbols: str  # the kind of each beat, one character each
    flutter_s: Floats  # one (start, end) row for each stretch that is not scored
    rate_hz: float = RATE_HZ

    def scored(self, times_s: Floats) -> Floats:
        """The times that lie outside ventricular flutter."""
        return times_s[np.searchsorted(self.flutter_s.ravel(), times_s) % 2 == 0]

    def score(self, found_s: Floats) -> Score:
        return score_beats(self.scored(self.beats_s), self.scored(found_s))

    @property
    def qrs_height(self) -> float:
        """The median peak-to-peak height of the labelled beats."""
        reach = round(_QRS_REACH_S * self.rate_hz)
        centres = np.round(self.beats_s * self.rate_hz).astype(int)
        around = self.samples.take(centres[:, None] + np.arange(-reach, reach + 1), mode="clip")
        return float(np.median(np.ptp(around, axis=1)))


def record_names(data: Path) -> list[str]:
    return sorted(path.stem for path in (data / "mitdb").glob("*.hea"))


def load_record(data: Path, name: str, lead: int = 0) -> Record:
    path = str(data / "mitdb" / name)
    samples = np.ascontiguousarray(wfdb.rdrecord(path, channels=[lead]).p_signal[:, 0])
    labels = wfdb.rdann(path, "atr")
    symbols, times_s = np.array(labels.symbol), labels.sample / RATE_HZ
    beats = np.isin(symbols, _BEAT_SYMBOLS)
    flutter_s = times_s[np.isin(symbols, ["[", "]"])].reshape(-1, 2)
    return Record(name, samples, times_s[beats], "".join(symbols[beats]), flutter_s)


def load_noise(data: Path, kind: str = "EM", channel: int = 0) -> Floats:
    """Electrode motion (EM), muscle (MA) or baseline wander (BW), at the records' rate."""
    contents = loadmat(data / "noise" / f"{kind}.mat")
    channels = next(value for key, value in contents.items() if not key.startswith("__"))
    return channels[:, channel].astype(float)


def in_noise(record: Record, noise: Floats) -> Record:
    """The start of a record, in noise with the power of a sine wave as tall as its QRS."""
    count = round(NOISY_DURATION_S * record.rate_hz)
    kept = int(np.searchsorted(record.beats_s, NOISY_DURATION_S))
    start = replace(
        record,
        samples=record.samples[:count],
        beats_s=record.beats_s[:kept],
        symbols=record.symbols[:kept],
    )
    noise = noise[:count] - noise[:count].mean()
    return replace(start, samples=start.samples + noise / noise.std() * start.qrs_height / 8**0.5)
