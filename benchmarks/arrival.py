"""The pulse arrival time, on simulated delays and on real pulses that are shifted.

python -m benchmarks.arrival DATA_FOLDER
"""

import argparse
from itertools import product
from pathlib import Path

import numpy as np

import monitor
from monitor.device.waveforms import SimulatedSensor
from monitor.model.block import Floats

_RATES_BPM, _DELAYS_S = (45, 60, 72, 100, 130, 170), (0.12, 0.22, 0.35)
_SHIFTS = (-5, 5, 15)  # samples of 8 ms


def _arrival_ms(ecg: Floats, pulse: Floats, rate_hz: float) -> float:
    pair = np.column_stack([ecg, pulse])
    return monitor.analyze(pair, rate_hz, signal="both").pulse_arrival_ms or np.nan


def simulated() -> None:
    errors_ms = []
    for seed, (bpm, delay_s) in enumerate(product(_RATES_BPM, _DELAYS_S)):
        sensor = SimulatedSensor("both", bpm, seed=seed, arrival_s=delay_s)
        ecg, pulse = sensor.take(round(60 * sensor.rate_hz))[0].T
        errors_ms.append(abs(_arrival_ms(ecg, pulse, sensor.rate_hz) - 1000 * delay_s))
    print(
        f"Simulated, {len(errors_ms)} minutes: off by {np.median(errors_ms):.1f} ms (median), "
        f"{np.max(errors_ms):.1f} ms at most"
    )


def shifted(data: Path) -> None:
    errors_ms = {}
    for path in sorted((data / "bidmc").glob("*_Signals.csv")):
        both = monitor.read(path, rate_hz=125, signal="both")
        assert both.pulse is not None
        found_ms = [_arrival_ms(both.samples, np.roll(both.pulse, n), 125) for n in (0, *_SHIFTS)]
        errors_ms[path.stem] = np.abs(
            np.subtract(found_ms[1:], found_ms[0]) - 8 * np.array(_SHIFTS)
        )
    right = {name: errors < 1 for name, errors in errors_ms.items()}
    print(
        f"bidmc: {np.sum(list(right.values()))} of {len(right) * len(_SHIFTS)} shifts within 1 ms"
    )
    print("Others:", {name: errors_ms[name].round(1) for name in right if not right[name].all()})


def main() -> None:
    parser = argparse.ArgumentParser(description="Score the pulse arrival time.")
    parser.add_argument("data", type=Path, help="the folder that holds bidmc/")
    data = parser.parse_args().data
    simulated()
    shifted(data)


if __name__ == "__main__":
    main()
