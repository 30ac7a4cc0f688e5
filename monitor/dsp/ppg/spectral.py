"""The pulse rate from the spectrum, tracked through exercise."""

from dataclasses import dataclass

import numpy as np

from monitor.dsp.block import Block, Floats
from monitor.dsp.filters import Decimator, StreamingFilter, butterworth
from monitor.dsp.findings import Setup, Trace
from monitor.dsp.ppg.chain import WORKING_RATE_HZ, FilterChain
from monitor.dsp.ppg.spectral_motion import FIT_S, MotionCanceller
from monitor.dsp.ppg.spectral_scores import harmonic_scores, line_scores, stride_scores
from monitor.dsp.presence import line_evidence
from monitor.dsp.rate_method import Observation, RateMethod
from monitor.dsp.tracking import STATES_BPM, Agility, Indices
from monitor.dsp.windows import WINDOW, WINDOW_S, SecondWindows, burst_power, joint_power, scaled

_DRIFT_HZ, _HIGHEST_HZ = 0.5, 9.0
_APART = 0.25
_WITH_MOTION = Agility(step_bpm=3.0, jump_cost=30.0)
_WITHOUT_MOTION = Agility(step_bpm=2.0, jump_cost=36.0)
_DISCOUNT = 0.2  # of a line that the accelerometer shows too
_MOVING_SHARE = 0.25  # of the pulse signal's power, cancelled
_SHARED_LINE = 0.1  # of the accelerometer's highest line


@dataclass(frozen=True, eq=False, kw_only=True)
class _PulseObservation(Observation):
    shaking: Floats | None = None  # the accelerometer's spectrum, by how much it explains
    stride_bpm: Indices | None = None


class Spectral(RateMethod):
    """FFT, motion cancelling, a harmonic product and Viterbi tracking; see docs/spectral.md."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._decimator = Decimator(setup.rate_hz, WORKING_RATE_HZ)
        rate_hz = self._decimator.rate_hz
        drift = butterworth(2, _DRIFT_HZ, rate_hz, "highpass")
        self._band = StreamingFilter(np.vstack([drift, butterworth(4, _HIGHEST_HZ, rate_hz)]))
        self._chain = FilterChain(setup) if setup.traces else None
        self._channels = 1
        self._canceller: MotionCanceller | None = None

    def _start(self, block: Block) -> tuple[SecondWindows, Agility]:
        self._channels = 1 if block.second_channel is None else 2
        rate_hz = self._decimator.rate_hz
        if block.motion is None:
            return SecondWindows(rate_hz, self._channels, WINDOW_S), _WITHOUT_MOTION
        self._canceller = MotionCanceller(self._channels)
        return SecondWindows(rate_hz, self._channels + 3, FIT_S), _WITH_MOTION

    def _filter(self, block: Block) -> tuple[Floats, dict[str, Trace]]:
        parts = [block.samples, block.second_channel, block.motion]
        columns = np.column_stack([part for part in parts if part is not None])
        traces = self._chain.traces(self._chain.push(block.samples)) if self._chain else {}
        return self._band.push(self._decimator.push(columns)), traces

    def _observe(self, windows: Floats) -> Observation:
        pulse, motion = windows[:, : self._channels], windows[:, self._channels :]
        if self._canceller is None:
            power = _pulse_power(pulse)
            lines = line_scores(power)
            gains, stride_bpm = stride_scores(power, lines)
            scores = harmonic_scores(power, lines) + gains
            return _PulseObservation(power, scores, stride_bpm=stride_bpm)
        cleaned = self._canceller.push(pulse, motion)
        before = (pulse[..., -WINDOW:] ** 2).sum(axis=-1)
        explained = scaled(before - (cleaned**2).sum(axis=-1), before).clip(0).max(axis=1)
        shaking = _to_highest(joint_power(motion[..., -WINDOW:], apart=1e3)) * explained[:, None]
        power = _pulse_power(cleaned)
        lines = line_scores(power) / (1 + _DISCOUNT * np.sqrt(shaking))
        scores = harmonic_scores(power, lines)
        return _PulseObservation(power, scores, moving=explained > _MOVING_SHARE, shaking=shaking)

    def _evidence(self, seen: Observation, bpm: Indices) -> tuple[Floats, Floats]:
        assert isinstance(seen, _PulseObservation)
        evidence = line_evidence(seen.power, bpm)
        if seen.shaking is not None:
            shared = seen.shaking[np.arange(len(bpm)), bpm] > _SHARED_LINE
            return evidence * ~shared, evidence
        assert seen.stride_bpm is not None
        return evidence, np.maximum(evidence, line_evidence(seen.power, seen.stride_bpm))


def _pulse_power(windows: Floats) -> Floats:
    levelled = scaled(windows, np.sqrt(burst_power(windows)))
    return _to_highest(joint_power(levelled, _APART))


def _to_highest(power: Floats) -> Floats:
    return scaled(power, power[:, STATES_BPM].max(axis=1, keepdims=True))
