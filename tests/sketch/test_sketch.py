"""The compiled sketch on a simulated ATmega328P."""

import io
import re
from functools import cache

import numpy as np
import pytest

from monitor.device.board import Board
from monitor.device.decoder import Decoder
from monitor.device.encoder import Encoder
from monitor.device.protocol import GROUP_SAMPLES, MOTION_STEP, Check, read_sealed
from monitor.device.waveforms import SimulatedHeart
from monitor.dsp.pipeline import Pipeline
from tests.device.fake_port import Heard
from tests.sketch import nano as tools
from tests.sketch.nano import Nano

# Every reading of the ADC, in an order in which neighbours differ.
EVERY_VALUE = np.arange(2100) * 389 % 1024
IN_FLIGHT = 8  # samples that are still in the board when the simulation ends


@pytest.fixture(scope="module")
def nano(tmp_path_factory):
    @cache
    def build(signal="ppg", accelerometer=False, **settings):
        return Nano(tmp_path_factory.mktemp("nano"), signal, accelerometer, **settings)

    return build


def decode(stream):
    decoder = Decoder()
    return Heard(decoder.push(stream, 0.0) + decoder.close(0.0))


def assert_all_arrived(received, sent):
    assert len(received) >= len(sent) - IN_FLIGHT
    np.testing.assert_array_equal(received, sent[: len(received)])


def assert_exact_period(run):
    assert set(np.diff(run.sample_cycles)) == {16_000}


def test_every_value_arrives_in_order_at_exactly_1_khz(nano):
    run = nano().run(EVERY_VALUE)
    assert_exact_period(run)
    heard = decode(run.stream)
    assert_all_arrived(heard.samples, EVERY_VALUE)
    assert (heard.infos[0].rate_hz, heard.infos[0].signal) == (1000, "ppg")
    assert_all_arrived(np.loadtxt(io.BytesIO(run.stream.rpartition(b"\n")[0])), EVERY_VALUE)


def test_the_simulated_board_sends_the_same_bytes(nano):
    stream = nano().run(EVERY_VALUE).stream
    assert stream.count(b"heart-monitor") == 3
    assert Encoder().encode(EVERY_VALUE).startswith(stream)


def test_it_compiles_without_a_warning(nano):
    for board in nano(), nano("ecg", True):
        assert not re.search(r"\.ino:\d+.*warning", board.compiler_output)


def test_a_slow_link_drops_and_counts_but_never_shifts_a_sample(nano):
    run = nano(baud=19200).run(EVERY_VALUE)
    assert_exact_period(run)
    checks = [line for line in map(read_sealed, run.stream.split()) if isinstance(line, Check)]
    samples = decode(run.stream).samples[: checks[-1].count]
    lost = np.isnan(samples)
    assert lost.sum() == checks[-1].dropped > 10 * GROUP_SAMPLES
    np.testing.assert_array_equal(samples[~lost], EVERY_VALUE[: len(samples)][~lost])


def test_the_accelerometer_does_not_disturb_the_samples(nano):
    motion = np.column_stack([np.roll(EVERY_VALUE, shift) for shift in (100, 200, 300)])
    run = nano("ecg", True).run(EVERY_VALUE, motion)
    assert_exact_period(run)
    heard = decode(run.stream)
    assert_all_arrived(heard.samples, EVERY_VALUE)
    held = np.repeat(motion[::MOTION_STEP], MOTION_STEP, axis=0)
    assert_all_arrived(np.concatenate([block.motion for block in heard.blocks]), held)
    assert Encoder("ecg").encode(EVERY_VALUE, motion).startswith(run.stream)


def test_the_longest_lines_fit_the_link(nano):
    count = 5000
    full, motion, off = np.full(count, 1023), np.full((count, 3), 1023), np.ones((count, 2))
    samples = decode(nano("ecg", True).run(full, motion, off).stream).samples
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
    assert_all_arrived(np.concatenate([block.lead_off for block in heard.blocks]), expected)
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


@pytest.mark.parametrize(("ci", "outcome"), [("", pytest.skip), ("true", pytest.fail)])
def test_missing_tools_skip_but_fail_in_ci(monkeypatch, ci, outcome):
    monkeypatch.setenv("CI", ci)
    monkeypatch.setattr("shutil.which", lambda _: None)
    with pytest.raises(outcome.Exception, match="apt-get install"):
        tools.require_tools()
