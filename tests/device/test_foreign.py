"""Packets, lines that change their form, and two signals at once."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from tests.device.sketches import chords, olimex, packets, rate_of, reading, sketch
from tests.device.virtual_link import VirtualLink


def wave(signal, count, rate_hz):
    return np.array([reading(signal, n / rate_hz) for n in range(count)], float)


@pytest.mark.parametrize(
    ("make", "rate_hz", "channels", "heart_in"),
    [
        (olimex, 256, 6, 0),
        (olimex, 250, 2, 1),
        (chords, 250, 8, 3),
        (chords, 500, 3, 0),
        (chords, 500, 1, 0),
    ],
)
def test_packets_give_the_channel_with_the_heart(make, rate_hz, channels, heart_in):
    chunks = packets(make, rate_hz, channels, 6, heart_in)
    link = VirtualLink().play([(0.0, b"\x07\x01"), *chunks]).close()
    assert_array_equal(link.samples, wave("ecg", len(chunks), rate_hz))
    assert rate_of(link) == pytest.approx(rate_hz, rel=0.003)


@pytest.mark.parametrize("lost", [3, 200, 700])
def test_lost_packets_keep_their_place(lost):
    chunks = packets(olimex, 256, 6, 11)
    samples = (
        VirtualLink(columns=("CH1",)).play(chunks[:1200] + chunks[1200 + lost :]).close().samples
    )
    assert np.isfinite(samples).sum() == len(chunks) - lost
    assert np.isnan(samples[1200 : 1200 + lost - 5]).all()
    assert len(samples) == pytest.approx(len(chunks), abs=0 if lost < 256 else 10)


@pytest.mark.parametrize(
    ("short", "grown"),
    [
        ("red=9, ir={v}", "red=9, ir={v}, HR=87, HRvalid=1, SPO2=99"),
        ("{v}", "{v},80,97"),
        ("{v}", "80,97,{v}"),
        ("{v}", "Signal:{v} BPM:80"),
        ("7\t{v}", "7\t{v}\t80"),
        ("IR={v}, BPM=0.00 No finger?", "IR={v}, BPM=75.00"),
        ("S{v}", "S{v} B75 Q800"),
    ],
)
@pytest.mark.parametrize("until", [200, 300])
def test_a_line_that_gains_fields_loses_no_samples(short, grown, until):
    def is_grown(n):  # a lone line can be read only if its start has the usual form
        return 100 <= n < until or (n == 50 and grown.startswith(short))

    values = wave("ppg", 300, 25)
    lines = [(grown if is_grown(n) else short).format(v=int(v)) for n, v in enumerate(values)]
    link = VirtualLink().play((n / 25, line.encode() + b"\r\n") for n, line in enumerate(lines))
    assert_array_equal(link.close().samples, values)


def test_two_lines_that_lost_the_end_between_them_are_no_grown_line():
    lines = [b"7,%d\n" % value for value in wave("ppg", 300, 100)]
    lines[150] = lines[150][:-1]
    assert np.isnan(
        VirtualLink().play(zip(np.arange(300) / 100, lines, strict=True)).close().samples[150]
    )


@pytest.mark.parametrize(
    ("form", "columns"),
    [
        ("{e},{p}", ()),
        ("{p},{e}", ()),
        ("{t},{p},512,{e}", ()),
        ("pulse:{p} ecg:{e}", ()),
        ("a:{p} b:{e}", ("b", "a")),
        ("{p},{e}", ("2", "1")),
    ],
)
def test_an_ecg_and_a_pulse_are_read_together(form, columns):
    def line(at_s):
        values = {"t": round(at_s * 1000), "e": reading("ecg", at_s), "p": reading("ppg", at_s)}
        return form.format(**values).encode() + b"\r\n"

    link = VirtualLink(columns=columns, signal="both").play(sketch((6, 250, line))).close()
    assert {(info.signal, info.with_pulse) for info in link.infos} == {("ecg", True)}
    assert_array_equal(link.samples, wave("ecg", 1500, 250))
    assert_array_equal(np.concatenate([b.pulse for b in link.blocks]), wave("ppg", 1500, 250))


def test_both_signals_from_one_column_are_refused():
    link = VirtualLink(signal="both").play(sketch((3, 100, lambda _: b"512\n")))
    assert "two columns" in link.decoder.problem
    assert not link.close().events
