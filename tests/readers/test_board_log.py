import numpy as np
import pytest
from numpy.testing import assert_array_equal

from monitor.device import protocol
from monitor.device.encoder import Encoder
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
        read_text(protocol.seal(b"#::heart-monitor;stream=2;") + b"\n512\n513\n")
