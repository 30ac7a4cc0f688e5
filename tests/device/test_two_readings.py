"""Version 2 of our stream: two readings a line, wider converters, missed samples and faults."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from monitor.device import protocol
from monitor.device.encoder import Encoder
from monitor.device.groups import GroupParser
from monitor.device.pieces import Break
from monitor.device.protocol import IDENTITIES, Check, Fault
from tests.device.virtual_link import VirtualLink, decode

SECOND = {"both": "pulse", "max30102": "second_channel"}
EACH_SENSOR = pytest.mark.parametrize("sensor", SECOND)
FAULT = protocol.fault_line(Fault("sensor-missing")) + b"\r\n"


def readings(sensor, count=192):
    return (np.arange(2 * count) * 37_813 % (IDENTITIES[sensor].full_scale + 1)).reshape(-1, 2)


def received(heard, sensor):
    pairs = [(block.samples, block.channels[SECOND[sensor]]) for block in heard.blocks]
    return np.hstack(pairs).T


def assert_nothing_false(stream, sensor):
    got, sent = received(decode(stream), sensor), readings(sensor)
    assert_array_equal(got, np.where(np.isnan(got[:, :1]), np.nan, sent))
    return np.isnan(got[:, 0]).sum()


def chunks(sensor, samples):
    encoder, rate_hz = Encoder(sensor), IDENTITIES[sensor].rate_hz
    starts = range(0, len(samples), 8)
    return [((at + 8) / rate_hz, encoder.encode(samples[at : at + 8])) for at in starts]


@EACH_SENSOR
def test_both_readings_arrive_with_the_rate_and_the_range(sensor):
    stream = Encoder(sensor).encode(readings(sensor))
    assert assert_nothing_false(stream, sensor) == 0
    [info] = decode(stream).infos
    assert (info.rate_hz, info.signal, info.full_scale, info.with_pulse) == {
        "both": (800, "ecg", 1023, True),
        "max30102": (400, "ppg", 262_143, False),
    }[sensor]
    assert_array_equal(np.loadtxt(stream.splitlines()), readings(sensor))
    assert b";stream=2;" in stream  # which monitors that know only one reading refuse


@EACH_SENSOR
@given(st.integers(0, 1000), st.integers(1, 600), st.binary(max_size=9) | st.just(b" "))
def test_damage_makes_no_false_sample_and_moves_none(sensor, offset, length, garbage):
    stream = Encoder(sensor).encode(readings(sensor))
    at, last = stream.index(b"#::n=32") + offset, stream.index(b"#::n=160")
    assert_nothing_false(stream[:at] + garbage + stream[min(at + length, last) :], sensor)


@EACH_SENSOR
def test_missed_samples_and_dropped_groups_keep_their_place(sensor):
    sent, encoder = readings(sensor).astype(float), Encoder(sensor)
    sent[40:45] = sent[64:128] = np.nan
    stream = encoder.encode(sent[:64])
    encoder.drop(2)
    assert assert_nothing_false(stream + encoder.encode(sent[128:]), sensor) == 5 + 64


@EACH_SENSOR
def test_joining_in_mid_stream_waits_to_learn_what_the_second_reading_is(sensor):
    sent = readings(sensor, 1000)
    link = VirtualLink(mid_stream=True).play(chunks(sensor, sent)[5:]).close()
    assert_array_equal(received(link, sensor), sent[64:])
    assert {info.rate_hz for info in link.infos} == {IDENTITIES[sensor].rate_hz}


@EACH_SENSOR
@pytest.mark.parametrize("between", [b"", FAULT], ids=["reset", "fault"])
def test_a_restart_is_a_gap_as_long_as_it_took(sensor, between):
    sent, rate_hz = readings(sensor, 1000), IDENTITIES[sensor].rate_hz
    run = chunks(sensor, sent)
    again = [(at_s + run[-1][0] + 2, data) for at_s, data in run]
    got = received(VirtualLink().play([*run, (run[-1][0], between), *again]).close(), sensor)
    assert_array_equal(got[:1000], sent)
    assert_array_equal(got[-1000:], sent)
    assert np.isnan(got[1000:-1000]).all()
    assert (len(got) - 2000) / rate_hz == pytest.approx(2, abs=0.1)


def test_a_board_with_another_setting_begins_a_new_stream():
    link = VirtualLink().play(chunks("both", readings("both"))).replug(10.0)
    link.play([(10.0, Encoder().encode(np.arange(64)))]).close()
    assert [(info.rate_hz, info.with_pulse) for info in link.infos] == [(800, True), (1000, False)]
    assert list(link.blocks[-1].channels) == ["samples"]
    assert_array_equal(link.samples[-64:], np.arange(64))


def test_a_12_bit_board_keeps_its_unverified_tail():
    identity = replace(IDENTITIES["ppg"], version=2, full_scale=4095)
    heard = decode(Encoder(identity).encode(np.arange(4051, 4096)))
    assert_array_equal(heard.samples, np.arange(4051, 4096))
    assert heard.infos[0].full_scale == 4095


def test_a_fault_lasts_until_samples_come_again():
    parser, lines = GroupParser(), Encoder("max30102").encode(readings("max30102")).splitlines()
    parser.push(lines, 0.0)
    assert [type(piece) for piece in parser.push(FAULT.split() * 3, 1.0)] == [Break]
    parser.push(lines[:10], 2.0)
    assert "MAX30102 does not answer" in parser.fault
    parser.push(lines[10:], 2.1)
    assert parser.fault == ""


@pytest.mark.parametrize(("late", "warnings"), [(None, 0), (50, 0), (500, 1)])
def test_many_late_samples_bring_a_warning(late, warnings):
    parser = GroupParser()
    parser.push([protocol.check_line(Check(32_000, 0, 0, late))], 0.0)
    assert len(parser.warnings) == warnings
