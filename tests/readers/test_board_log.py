import numpy as np
import pytest
from numpy.testing import assert_array_equal

from monitor.device import protocol
from monitor.device.encoder import Encoder
from monitor.device.waveforms import SimulatedSensor
from monitor.model.errors import MonitorError
from tests.readers.layouts import pulse

SAMPLES = pulse(3200, 1000)
LOG = Encoder("ecg").encode(SAMPLES)


@pytest.mark.parametrize("form", [b"%s\r\n", b"10:00:01.250 -> %s\n", b"b'%s\\r\\n'\n"])
def test_a_log_states_its_rate_and_signal(read_text, form):
    text = b"=~= PuTTY log =~=\r\n" + b"".join(form % line for line in LOG.splitlines())
    recording = read_text(text)
    assert_array_equal(recording.samples, SAMPLES)
    assert (recording.rate_hz, recording.signal) == (1000, "ecg")


def test_a_changed_digit_loses_its_group_and_keeps_the_time_axis(read_text):
    lines = LOG.splitlines()
    lines[1000] = b"%d" % (int(lines[1000]) + 1)
    samples = read_text(b"\n".join(lines) + b"\n").samples
    lost = np.isnan(samples)
    assert lost.sum() == protocol.GROUP_SAMPLES
    assert_array_equal(samples[~lost], SAMPLES[~lost])


def test_motion_and_lead_off_are_kept(read_text):
    motion = np.repeat(np.arange(1200).reshape(-1, 3) % 1000, 8, axis=0)
    off = np.arange(3200) // 100 == 20
    recording = read_text(Encoder("ecg").encode(SAMPLES, motion, off))
    assert_array_equal(recording.motion, motion)
    assert_array_equal(recording.lead_off, off)


def test_a_restart_is_a_gap_with_a_warning(read_text):
    recording = read_text(LOG + LOG)
    assert_array_equal(recording.samples, [*SAMPLES, *[np.nan] * 2000, *SAMPLES])
    assert "restarted" in recording.warnings[0]


def test_the_log_of_a_newer_sketch_is_refused(read_text):
    with pytest.raises(MonitorError, match="newer sketch"):
        read_text(protocol.seal(b"#::heart-monitor;stream=3;") + b"\n512\n513\n")


@pytest.mark.parametrize("form", [b"%s\r\n", b"10:00:01.250 -> %s\n", b"[10:00:01] %s \n"])
@pytest.mark.parametrize(("sensor", "second"), [("both", "pulse"), ("max30102", "second_channel")])
def test_two_readings_are_kept_across_a_restart(read_text, sensor, second, form):
    sent = SimulatedSensor(sensor).take(1024)[0]
    lines = Encoder(sensor).encode(sent).splitlines()
    recording = read_text(b"".join(form % line for line in lines[2:] + lines))
    gap = np.full((round(2 * recording.rate_hz), 2), np.nan)
    got = np.column_stack([recording.samples, getattr(recording, second)])
    assert_array_equal(got, [*sent, *gap, *sent])
    assert recording.full_scale == protocol.IDENTITIES[sensor].full_scale


@pytest.mark.parametrize("choice", [{"signal": "ppg"}, {"columns": ("2",)}])
def test_the_pulse_can_be_read_without_its_ecg(read_text, choice):
    sent = SimulatedSensor("both").take(1024)[0]
    recording = read_text(Encoder("both").encode(sent, lead_off=np.ones(1024)), **choice)
    assert_array_equal(recording.samples, sent[:, 1])
    assert (recording.signal, recording.pulse, recording.lead_off) == ("ppg", None, None)


def test_a_log_of_nothing_but_a_fault_names_it(read_text):
    identity = protocol.identity_line(protocol.IDENTITIES["max30102"])
    with pytest.raises(MonitorError, match="bus hangs"):
        read_text(b"%s\n%s\n" % (identity, protocol.fault_line(protocol.Fault("bus-stuck"))))
