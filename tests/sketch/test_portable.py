"""The path for any board: on a simulated ATmega328P, and against a stand-in for a 32-bit core."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from monitor.device.setting import SETTINGS, Setting
from tests.sketch import tools
from tests.sketch.nano import EVERY_VALUE, assert_all_arrived, channel, checks_in, decode

CORE = tools.HERE / "host_core"
COMPILER = ("g++", "-Wall", "-Wextra", "-Werror", "-I", CORE, "-include", "Arduino.h", "-x", "c++")
MOTION = np.column_stack([np.roll(EVERY_VALUE, shift) for shift in (100, 200, 300)])


@pytest.fixture
def board(nano):
    return nano("ecg", True, PORTABLE=1)


def test_it_keeps_time_with_motion_and_lead_off(board):
    pins = np.zeros((len(EVERY_VALUE), 2))
    pins[300:400, 1] = 1
    run = board.run(EVERY_VALUE, MOTION, pins)
    heard = decode(run.stream)
    assert_all_arrived(heard.samples, EVERY_VALUE)
    assert_all_arrived(channel(heard, "motion"), np.repeat(MOTION[::8], 8, axis=0)[:1100])
    assert_array_equal(np.flatnonzero(channel(heard, "lead_off")), range(300, 499))
    offsets_us = (run.sample_cycles - 16_000 * np.arange(len(EVERY_VALUE))) / 16
    assert np.ptp(offsets_us) < 100
    assert {(check.dropped, check.late) for check in checks_in(run.stream)} == {(0, 0)}
    assert board.program.warnings == []


@pytest.mark.parametrize("stall_ms", [1, 5, 200])
def test_after_a_stall_it_counts_what_was_late_and_what_was_missed(board, stall_ms):
    run = board.run(EVERY_VALUE[:640], stall=(0.1, 0.1 + stall_ms / 1000 + 0.0005))
    instants = (run.sample_cycles - run.sample_cycles[0]) / 16_000
    samples, last = decode(run.stream).samples, checks_in(run.stream)[-1]
    taken = np.isin(np.arange(len(samples)), np.floor(instants + 0.1))
    assert_array_equal(samples, np.where(taken, EVERY_VALUE[: len(samples)], np.nan))
    assert last.dropped == (~taken).sum() == pytest.approx(stall_ms, abs=1)
    assert last.late == ((instants + 0.1) % 1 > 0.35).sum() > 0


def test_a_slow_link_never_shifts_a_sample(nano):
    run = nano("both", baud=57600, board="package", PORTABLE=1).run(MOTION[:, :2])
    last, heard = checks_in(run.stream)[-1], decode(run.stream)
    got = np.column_stack([heard.samples, channel(heard, "pulse")])[: last.count]
    lost = np.isnan(got[:, 0])
    assert lost.sum() == last.dropped > 100
    assert_array_equal(got[~lost], MOTION[: last.count, :2][~lost])


@pytest.mark.parametrize("setting", SETTINGS, ids=lambda setting: setting.name)
def test_it_compiles_for_32_bits_without_a_warning(setting):
    sketch = tools.edited_sketch(setting)
    for board in (
        ("-std=gnu++11", "-DARDUINO_ARCH_RENESAS"),
        ("-std=gnu++20", "-DARDUINO_ARCH_ESP32", "-DCONFIG_IDF_TARGET_ESP32"),
    ):
        tools.call(*COMPILER, "-m32", *board, "-c", sketch, "-o", sketch.with_suffix(".o"))


def test_a_12_bit_board_states_its_range_and_outlives_the_wrap_of_its_clock(tmp_path):
    sources = (tools.edited_sketch(Setting()), CORE / "core.cpp")
    tools.call(*COMPILER, "-O1", "-DARDUINO_ARCH_RP2040", *sources, "-o", tmp_path / "board")
    stream = tools.call(tmp_path / "board").stdout
    heard = decode(stream)
    assert_all_arrived(heard.samples, (np.arange(2000) * 4 + 3) % 4096)
    assert heard.infos[0].full_scale == heard.samples.max() == 4095
    assert b";stream=2;" in stream
    assert checks_in(stream)[-1].late == 0
