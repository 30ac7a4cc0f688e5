"""The timer path of the compiled sketch, on a simulated Nano and Mega 2560."""

import io

import numpy as np
import pytest

from monitor.device.board import Board
from monitor.device.encoder import Encoder
from monitor.device.protocol import GROUP_SAMPLES, MOTION_STEP
from monitor.device.waveforms import SimulatedHeart
from monitor.dsp.pipeline import Pipeline
from tests.device.fake_port import Heard
from tests.sketch.nano import EVERY_VALUE, assert_all_arrived, channel, checks_in, decode


def assert_exact_period(run, cycles=16_000):
    assert set(np.diff(run.sample_cycles)) == {cycles}


def test_every_value_arrives_in_order_at_exactly_1_khz(nano):
    run = nano().run(EVERY_VALUE)
    assert_exact_period(run)
    heard = decode(run.stream)
    assert_all_arrived(heard.samples, EVERY_VALUE)
    assert (heard.infos[0].rate_hz, heard.infos[0].signal) == (1000, "ppg")
    assert run.stream.count(b"heart-monitor") == 2
    assert Encoder().encode(EVERY_VALUE).startswith(run.stream)
    assert_all_arrived(np.loadtxt(io.BytesIO(run.stream.rpartition(b"\n")[0])), EVERY_VALUE)


@pytest.mark.parametrize("board", ["package", "mega"])
def test_an_ecg_and_a_pulse_are_taken_together_at_exactly_800_hz(nano, board):
    samples, pins = np.column_stack([EVERY_VALUE, EVERY_VALUE[::-1]]), np.zeros((1100, 2))
    pins[300:400, 0] = pins[600:700, 1] = 1
    run = nano("both", board=board).run(samples, lead_pins=pins)
    assert_exact_period(run, 20_000)
    skews_us = (run.cycles_of("adc 1") - run.sample_cycles) / 16
    assert 100 < skews_us.min() <= skews_us.max() < 125
    heard = decode(run.stream)
    assert_all_arrived(np.column_stack([heard.samples, channel(heard, "pulse")]), samples)
    off = np.isin(np.arange(1100), [*range(300, 479), *range(600, 779)])
    assert Encoder("both").encode(samples, lead_off=off).startswith(run.stream)


def test_it_compiles_without_a_warning(nano):
    for board in nano(), nano("ecg", True), nano("both", board="mega"):
        assert board.program.warnings == []


def test_a_slow_link_drops_and_counts_but_never_shifts_a_sample(nano):
    run = nano(baud=38400, board="package").run(EVERY_VALUE)
    assert_exact_period(run)
    checks = checks_in(run.stream)
    samples = decode(run.stream).samples[: checks[-1].count]
    lost = np.isnan(samples)
    assert lost.sum() == checks[-1].dropped >= 2 * GROUP_SAMPLES
    np.testing.assert_array_equal(samples[~lost], EVERY_VALUE[: len(samples)][~lost])


def test_the_accelerometer_does_not_disturb_the_samples(nano):
    motion = np.column_stack([np.roll(EVERY_VALUE, shift) for shift in (100, 200, 300)])
    run = nano("ecg", True).run(EVERY_VALUE, motion)
    assert_exact_period(run)
    heard = decode(run.stream)
    assert_all_arrived(heard.samples, EVERY_VALUE)
    held = np.repeat(motion[::MOTION_STEP], MOTION_STEP, axis=0)[: len(motion)]
    assert_all_arrived(channel(heard, "motion"), held)
    assert Encoder("ecg").encode(EVERY_VALUE, motion).startswith(run.stream)


@pytest.mark.parametrize("sensor", ["ecg", "both"])
def test_the_longest_lines_fit_the_link(nano, sensor):
    count = 3000
    board = nano("ecg", True) if sensor == "ecg" else nano("both", board="package")
    full = np.full((count, 1 + (sensor == "both")), 1023)
    samples = decode(board.run(full, np.full((count, 3), 1023), np.ones((count, 2))).stream).samples
    assert len(samples) >= count - GROUP_SAMPLES
    assert (samples == 1023).all()


@pytest.mark.parametrize("pin", [0, 1])
def test_lead_off_is_reported_without_a_flicker_at_mains_frequency(nano, pin):
    samples, pins = EVERY_VALUE[:1000], np.zeros((1000, 2))
    pins[300:590, pin] = np.arange(290) % 20 < 10
    run = nano("ecg", True).run(samples, lead_pins=pins)
    assert_exact_period(run)
    heard = decode(run.stream)
    assert heard.infos[0].signal == "ecg"
    assert_all_arrived(heard.samples, samples)
    expected = np.isin(np.arange(1000), range(300, 689))
    assert_all_arrived(channel(heard, "lead_off"), expected)
    assert Encoder("ecg").encode(samples, np.zeros((1000, 3)), expected).startswith(run.stream)


@pytest.mark.parametrize(
    ("signal", "bpm", "sign"),
    [("ppg", 45, 1), ("ppg", 180, 1), ("ecg", 50, 1), ("ecg", 170, -1)],
)
def test_the_led_flashes_once_for_each_beat(nano, signal, bpm, sign):
    samples, beats_s = SimulatedHeart(signal, bpm).take(6000)
    board = nano("ecg", True) if signal == "ecg" else nano()
    flashes_s = board.run(512 + sign * (samples - 400)).flashes_s
    beats_s = beats_s[(beats_s > 1) & (beats_s < 5.8)]
    flashes_s = flashes_s[(flashes_s > beats_s[0] - 0.15) & (flashes_s < beats_s[-1] + 0.15)]
    np.testing.assert_allclose(flashes_s, beats_s, atol=0.15)


def test_the_led_stays_dark_without_a_pulse_and_with_a_lead_off(nano):
    hum = 10 * np.sin(2 * np.pi * 0.05 * np.arange(2000))
    idle = np.round(512 + hum + np.random.default_rng(0).normal(0, 3, 2000))
    assert len(nano().run(idle).flashes_s) == 0
    assert len(nano("ecg", True).run(idle).flashes_s) == 0
    ecg, _ = SimulatedHeart("ecg").take(2000)
    assert len(nano("ecg", True).run(ecg, lead_pins=np.ones((2000, 2))).flashes_s) == 0


def test_from_the_adc_through_a_serial_port_to_the_heart_rate(nano, monkeypatch):
    monkeypatch.setattr("serial.tools.list_ports.comports", list)
    samples, beats_s = SimulatedHeart("ppg", 84).take(12_000)
    with nano().plugged_in(samples, rate_hz=0) as port:
        board = Board(port.path)
        heard = Heard().listen(board, until=lambda: port.is_done)
        heard.events += board.close()
    assert_all_arrived(heard.samples, samples)
    pipeline = Pipeline(heard.infos[0].rate_hz, heard.infos[0].signal)
    readings = [reading for block in heard.blocks for reading in pipeline.push(block).readings]
    assert readings[-1].bpm == pytest.approx(60 / np.diff(beats_s[-10:]).mean(), abs=2)
