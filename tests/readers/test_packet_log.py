import numpy as np
import pytest
from numpy.testing import assert_array_equal

import monitor
from monitor.model.errors import AmbiguousFileError, MonitorError
from tests.device.sketches import chords, olimex, packets, reading

OLIMEX = [data for _, data in packets(olimex, 256, 6, 8)]
SENT = np.array([reading("ecg", n / 256) for n in range(len(OLIMEX))], float)


@pytest.fixture
def read(tmp_path):
    def read(parts, name="capture.bin", **options):
        (tmp_path / name).write_bytes(b"".join(parts))
        return monitor.read(tmp_path / name, **options)

    return read


@pytest.mark.parametrize("name", ["capture.bin", "putty.log"])
def test_a_capture_that_begins_and_ends_in_mid_packet(read, name):
    recording = read([b"Log started\r\n", OLIMEX[0][5:], *OLIMEX[1:], OLIMEX[0][:9]], name)
    assert_array_equal(recording.samples, SENT[1:])
    assert recording.rate_hz == 256
    assert "256 Hz is assumed" in " ".join(recording.assumptions)


@pytest.mark.parametrize(
    ("damaged", "lost"),
    [
        ([], 1),
        ([OLIMEX[900][:7] + OLIMEX[900][9:]], 1),
        ([b"\x00" + OLIMEX[900][1:]], 1),
        ([OLIMEX[900][:3] + b"\x07" + OLIMEX[900][4:]], 1),
        ([OLIMEX[900], OLIMEX[900]], 0),
    ],
    ids=["missing", "torn", "no start", "wrong counter", "twice"],
)
def test_a_damaged_packet_is_one_lost_sample(read, damaged, lost):
    recording = read([*OLIMEX[:900], *damaged, *OLIMEX[901:]], column="CH1")
    assert_array_equal(
        recording.samples, np.where((np.arange(len(SENT)) == 900) & bool(lost), np.nan, SENT)
    )


def test_chords_gets_its_boards_rate_and_the_channel_with_the_heart(read):
    recording = read(data for _, data in packets(chords, 250, 8, 12, heart_in=2))
    assert (recording.rate_hz, recording.chosen) == (250, ("CH3",))


def test_a_changed_firmware_needs_its_rate(read):
    parts = [data for _, data in packets(chords, 512, 1, 2)]
    with pytest.raises(AmbiguousFileError, match="--rate"):
        read(parts)
    assert len(read(parts, rate_hz=512).samples) == 1024


def test_other_bytes_are_refused(read):
    with pytest.raises(MonitorError, match=r"no whole .* packets"):
        read([bytes(range(256)) * 50])
