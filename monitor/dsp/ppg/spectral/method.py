"""The pulse rate from the spectrum, tracked through exercise."""

from dataclasses import dataclass

import numpy as np

from monitor.dsp.filters import Decimator, StreamingFilter, butterworth
from monitor.dsp.findings import Setup
from monitor.dsp.ppg.chain import WORKING_RATE_HZ, FilterChain
from monitor.dsp.ppg.spectral.motion import FIT_S, MotionCanceller, Shaking
from monitor.dsp.ppg.spectral.scores import (
    discount_shaken,
    harmonic_scores,
    line_scores,
    stride_scores,
)
from monitor.dsp.rate_tracking.presence import UPKEEP_MOVING, line_evidence
from monitor.dsp.rate_tracking.rate_method import Observation, RateMethod
from monitor.dsp.rate_tracking.windows import (
    WINDOW_S,
    SecondWindows,
    burst_power,
    joint_power,
    line_spectra,
    unit_power,
)
from monitor.dsp.spectrum import STATES_BPM, comb_scores, scaled, to_highest
from monitor.model.block import Block, Bools, Floats, Indices
from monitor.model.curves import Trace

_DRIFT_HZ, _HIGHEST_HZ = 0.42, 9.0  # from below 30 bpm to the second harmonic of 240
_APART = 0.25  # enough to keep a pulse that the two channels show with opposite signs
_BREATH_ONLY = 3.0  # with this much more power below the heart's range, lines in it are leakage
_JUMP_COST = 35.0  # about ten seconds of a clear line elsewhere
_LEAST_JUMP_COST = 15.0  # for a track that has had only noise to follow
_FIRM_AFTER_S = 15

# Levels of evidence (see presence.py) for the best row of harmonics in a window.
_LINE, _CLEAR, _LONE, _CERTAIN = 10.0, 20.0, 35.0, 55.0
_EXPECTED_AT_WRIST = 8.0  # an accelerometer means a worn sensor, whose pulse is weak
_BESIDE_STRIDE = 3.0  # the test takes a stride's lines for noise, and underrates a pulse so much

_LOUDER = 2.0  # a stride cannot bury a pulse without adding at least as much power
_QUIET_RISE = 1.003  # a second: a pulse's power may double in four minutes
# The weight of the comb, which prefers a fundamental to its harmonics: in motion an arm's swing
# is such a fundamental; at rest only the pulse is; and a lone rhythm is worth a quick jump.
_COMB_STRIDING, _COMB_QUIET, _COMB_LONE = 0.3, 2.5, 20.0


@dataclass(frozen=True, eq=False, kw_only=True)
class _PulseObservation(Observation):
    blind: Bools
    stride_bpm: Indices
    shaking: Shaking | None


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
        self._quiet_power = np.inf
        self._firmness = 0.0

    def _start(self, block: Block) -> SecondWindows:
        self._channels = 1 if block.second_channel is None else 2
        if block.motion is None:
            return SecondWindows(self._decimator.rate_hz, self._channels, WINDOW_S)
        self._gate.expected = _EXPECTED_AT_WRIST
        self._canceller = MotionCanceller(self._channels)
        return SecondWindows(self._decimator.rate_hz, self._channels + 3, FIT_S)

    def _filter(self, block: Block) -> tuple[Floats, dict[str, Trace]]:
        parts = [block.samples, block.second_channel, block.motion]
        columns = np.column_stack([part for part in parts if part is not None])
        traces = self._chain.traces(self._chain.push(block.samples)) if self._chain else {}
        return self._band.push(self._decimator.push(columns)), traces

    def _observe(self, windows: Floats) -> Observation:
        pulse, motion = windows[:, : self._channels], windows[:, self._channels :]
        cleaned = self._canceller.push(pulse, motion) if self._canceller else pulse
        shaking = self._canceller.shaking(pulse, cleaned, motion) if self._canceller else None
        loudness = burst_power(cleaned)
        levelled = unit_power(scaled(cleaned, np.sqrt(loudness)))
        power = to_highest(joint_power(line_spectra(levelled), _APART))

        comb = comb_scores(power)
        evidence = line_evidence(power, STATES_BPM[comb.argmax(axis=1)])
        quiet, firmness = self._recall(evidence, loudness.min(axis=2).sum(axis=1))
        blind = np.count_nonzero(motion, axis=(1, 2)) == 0  # no accelerometer, or a dead one
        striding = (blind * ~quiet * firmness)[:, None]
        lone = (quiet * np.clip((evidence - _LONE) / (_CERTAIN - _LONE), 0, 1))[:, None]

        lines = line_scores(power)
        scores = harmonic_scores(discount_shaken(lines, shaking.power) if shaking else lines)
        gains, stride_bpm = stride_scores(lines, scores)
        scores += striding * (gains + _COMB_STRIDING * comb) + quiet[:, None] * _COMB_QUIET * comb
        scores += lone * (_COMB_LONE * comb - scores)
        return _PulseObservation(
            power,
            scores,
            jump_cost=np.maximum(firmness * _JUMP_COST, _LEAST_JUMP_COST),
            plausible=power[:, : STATES_BPM[0]].max(axis=1) < _BREATH_ONLY,
            moving=shaking.moving if shaking else False,
            blind=blind,
            stride_bpm=stride_bpm,
            shaking=shaking,
        )

    def _recall(self, evidence: Floats, levels: Floats) -> tuple[Bools, Floats]:
        """Whether each window is as quiet as the pulse alone was, and how firm the track is."""
        quiet, firmness = np.empty(len(levels), bool), np.empty(len(levels))
        for second, (strength, level) in enumerate(zip(evidence, levels, strict=True)):
            self._quiet_power = min(
                self._quiet_power * _QUIET_RISE, level if strength > _CLEAR else np.inf
            )
            self._firmness += ((strength > _LINE) - self._firmness) / _FIRM_AFTER_S
            quiet[second], firmness[second] = level < _LOUDER * self._quiet_power, self._firmness
        return quiet, np.minimum(2 * firmness, 1)

    def _evidence(self, seen: Observation, states: Indices) -> tuple[Floats, Floats]:
        assert isinstance(seen, _PulseObservation)
        evidence = line_evidence(seen.power, STATES_BPM[states])
        stride = line_evidence(seen.power, seen.stride_bpm) * seen.blind
        showing = np.where(stride > _CLEAR, _BESIDE_STRIDE * evidence, evidence)
        holding = np.maximum(evidence, stride * (stride > _LINE))
        if seen.shaking is None:
            return showing, holding
        # A pulse may hide under a line of motion for a while, but such a line never shows one.
        chosen = np.arange(len(states)), states
        under, near = seen.shaking.under[chosen], seen.shaking.near[chosen]
        return showing * ~near, np.where(under, UPKEEP_MOVING - 1, holding)
