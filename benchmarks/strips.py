"""`spectrogram` and `fft` on short ECG strips, beside the methods as published.

python -m benchmarks.strips DATA_FOLDER
"""

import argparse
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
from scipy import fft, signal

from benchmarks.rates import median_time_ms, print_silence, run
from benchmarks.strip_signals import PAPER_RATES_BPM, STRIP_RATE_HZ, digitized_strip
from corpus.hard import window_rates_bpm
from corpus.mitdb import RATE_HZ, Record, in_noise, load_noise, load_record, record_names
from monitor.device.waveforms import SimulatedHeart
from monitor.dsp.pipeline import Pipeline
from monitor.model.block import Floats

Strip = tuple[Floats, float]  # samples, and the true rate

METHODS = ("spectrogram", "fft")
_STRIP_S = 10
_STRIP = round(_STRIP_S * RATE_HZ)
_REGULAR = 0.1  # every interval is this near the strip's median
_SIMULATED_QRS = 370  # counts, peak to peak


def _ours(samples: Floats, method: str, rate_hz: float = RATE_HZ) -> float:
    return run(method, samples, rate_hz)[1].overall_bpm or 0.0


def _published_double_fft(samples: Floats, hop: int) -> float:
    wave = signal.resample_poly(samples, 500, round(RATE_HZ))
    hz, _, rows = signal.spectrogram(wave, 500, "hamming", 128, 128 - hop, mode="magnitude")
    estimates = []
    for row in rows[(hz >= 11.7) & (hz <= 45)]:
        amplitude, bpm = np.abs(fft.rfft(row - row.mean())), 60 * fft.rfftfreq(len(row), hop / 500)
        low = high = int(np.where((bpm >= 30) & (bpm <= 240), amplitude, 0).argmax())
        while low > 0 and amplitude[low - 1] < amplitude[low]:
            low -= 1
        while high < len(bpm) - 1 and amplitude[high + 1] < amplitude[high]:
            high += 1
        estimates.append(np.average(bpm[low : high + 1], weights=amplitude[low : high + 1]))
    return float(np.mean(estimates))


def _published_fft(samples: Floats, rate_hz: float = RATE_HZ) -> float:
    """The raw spectrum's highest peak, with the whole strip and bins of 0.1 bpm."""
    amplitude = np.abs(fft.rfft(samples - samples.mean(), round(600 * rate_hz)))
    return 30 + int(amplitude[300:2401].argmax()) / 10


ESTIMATORS: dict[str, Callable[[Floats], float]] = {
    **{method: partial(_ours, method=method) for method in METHODS},
    "published double FFT": partial(_published_double_fft, hop=128),
    "the same, overlapped": partial(_published_double_fft, hop=16),
    "published FFT, padded": _published_fft,
}


def regular_strips(record: Record, stray: float = _REGULAR) -> Iterator[Strip]:
    for start in range(0, len(record.samples) - _STRIP, _STRIP):
        start_s = start / RATE_HZ
        beats_s = record.beats_s[slice(*record.beats_s.searchsorted([start_s, start_s + _STRIP_S]))]
        if len(beats_s) < 3:
            continue
        intervals_s = np.diff(beats_s)
        edge_s = max(beats_s[0] - start_s, start_s + _STRIP_S - beats_s[-1])
        longest_s = (1 + stray) * np.median(intervals_s)
        if np.abs(intervals_s / np.median(intervals_s) - 1).max() < stray and edge_s < longest_s:
            yield record.samples[start : start + _STRIP], 60 / intervals_s.mean()


def simulated_strips(noise: Floats) -> Iterator[Strip]:
    """In recorded electrode motion with the power of a sine wave as tall as the QRS."""
    for seed, bpm in enumerate(np.repeat(np.arange(40, 201, 5), 5).tolist()):
        samples, beats_s = SimulatedHeart("ecg", bpm, RATE_HZ, 500 + seed).take(_STRIP)
        motion = noise[seed * _STRIP :][:_STRIP]
        yield (
            samples + motion / motion.std() * _SIMULATED_QRS / 8**0.5,
            60 / np.diff(beats_s).mean(),
        )


def compare(title: str, strips: list[Strip]) -> None:
    truth_bpm = np.array([bpm for _, bpm in strips])
    print(f"{title}: {len(strips)} strips. No rate counts as off.")
    print(f"  {'':24}median %  over 5 %  over 5 bpm  over 1 bpm  no rate  worst shown, bpm")
    for name, estimate in ESTIMATORS.items():
        bpm = np.array([estimate(samples) for samples, _ in strips])
        off = np.abs(bpm - truth_bpm)
        shares = (off > 0.05 * truth_bpm, off > 5, off > 1, bpm == 0)
        print(
            f"  {name:24}{100 * np.median(off / truth_bpm):8.3f}",
            *(f"{100 * share.mean():9.2f}%" for share in shares),
            f"{off[bpm > 0].max():9.2f}",
        )


def digitized() -> None:
    print("110-point strips at the paper's ten rates, five of each: median and worst error in %")
    for duration_s in 3, 5, 10:
        truth_bpm = np.repeat(PAPER_RATES_BPM, 5)
        strips = [digitized_strip(bpm, duration_s, seed) for seed, bpm in enumerate(truth_bpm)]
        for name, estimate in ("fft", partial(_ours, method="fft")), ("published", _published_fft):
            bpm = np.array([estimate(strip, rate_hz=STRIP_RATE_HZ) for strip in strips])
            off = 100 * np.abs(bpm / truth_bpm - 1)
            print(f"  {duration_s:2} s {name:12}{np.median(off):9.3f}{off.max():9.3f}")


def live(title: str, records: list[Record]) -> None:
    for method in METHODS:
        errors = []
        for record in records:
            bpm = run(method, record.samples, RATE_HZ)[0].bpm[7:]
            ends_s = np.arange(8, len(bpm) + 8, dtype=np.float64)
            errors.append(np.abs(bpm - window_rates_bpm(record.beats_s, ends_s)))
        every = np.concatenate(errors)
        shown = every[np.isfinite(every)]
        print(
            f"{method}, live on {title}: a rate in {100 * len(shown) / len(every):.1f}% of s,",
            f"median error {np.median(shown):.2f} bpm, {100 * np.mean(shown > 5):.1f}% over 5 bpm",
        )


def speed(method: str) -> None:
    samples = SimulatedHeart("ecg", rate_hz=500).take(500 * 110)[0]
    pipeline, seconds = Pipeline(500, "ecg", method), iter(samples[5000:].reshape(-1, 500))
    pipeline.push(samples[:5000])
    print(
        f"{method} at 500 Hz, ms of CPU:",
        f"{median_time_ms(lambda: pipeline.push(next(seconds))):.2f} for a live estimate,",
        f"{median_time_ms(lambda: run(method, samples[:5000], 500)):.2f} for a whole 10 s strip",
    )


def main() -> None:
    parser = argparse.ArgumentParser(description="Score the spectral ECG methods.")
    parser.add_argument("data", type=Path, help="the folder that holds mitdb/ and noise/")
    data = parser.parse_args().data
    records = [load_record(data, name) for name in record_names(data)]
    if not records:
        parser.error(f"{data} holds no mitdb records.")
    noise = load_noise(data)
    noisy = [in_noise(record, noise) for record in records]
    for title, chosen in ("mitdb", records), ("mitdb in noise", noisy):
        compare(f"{title}, regular", [strip for one in chosen for strip in regular_strips(one)])
        live(f"all of {title}", chosen)
    compare("Simulated, 40 to 200 bpm in motion noise", list(simulated_strips(noise)))
    digitized()
    for method in METHODS:
        speed(method)
        print_silence(method)


if __name__ == "__main__":
    main()
