"""Imitations of what phone apps, oximeters and watches save."""

import json
import re

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import monitor
from monitor.device.waveforms import SimulatedHeart
from monitor.model.errors import MonitorError
from tests.readers.hearts import DRIFT, csv
from tests.readers.layouts import NOISE, PULSE, VALUES, clock, lines, pulse


def packets(form, sizes=(9, 10, 12, 9), head=""):
    """`form` is given each packet's number, the time of its last sample in ms, and its samples."""
    ends = np.cumsum(np.resize(sizes, 1200))
    parts = [part for part in np.split(np.array(VALUES), ends) if len(part)]
    return head + "".join(
        form(n, 5000 + 10 * min(ends[n], 1200), part.tolist()) + "\n"
        for n, part in enumerate(parts)
    )


def joined(values, separator=","):
    return separator.join(map(str, values))


def tagged(n, ms, values):
    rows = {"AX": [0.5] * len(values), "EA": [0.03], "PR": NOISE[: len(values)], "PI": values}
    rows |= {"EM": ["RS", "RB"]} if n % 20 == 0 else {}
    return "\n".join(
        f"{ms},{5 * n + k},{len(x)},{tag},1,100,{joined(x)}"
        for k, (tag, x) in enumerate(rows.items())
    )


LOGGERS = {
    "flags and a trailing comma": lines(
        lambda i, v: f"{i % 81 == 3},74,{v},97,{clock(i, '%Y-%m-%d %H:%M:%S.%f')},",
        "tone,rate,wave,oxygen,time,\n",
    ),
    "a word that comes and goes": lines(
        lambda i, v: f"{i * 10},{'beat' if i % 81 == 3 else 'none'},{v}", "ms,state,reading\n"
    ),
    "a flag before the signal": lines(
        lambda i, v: f"{i * 10},{'yes' if i % 81 == 3 else 'no'},{v},", "ms,beat,reading,\n"
    ),
    "colours": lines(lambda i, v: f"{i * 10},{v},{v + 2},{v + 4}", "time,R,G,B\n"),
    "a packet length": lines(
        lambda i, v: f"{i * 10 + 900},{i // 3},{NOISE[i // 3] % 7},PG,{v}", "t,n,size,tag,PG\n"
    ),
    "a short counter": lines(lambda i, v: f"{i * 10},{i % 6},{i % 80},{v}", "ms,p,q,w\n"),
    "a tuple with the line as text": lines(
        lambda i, v: f"(u'{v} {NOISE[i]} 0', {1.7e9 + i / 100:.6f}, {i})"
    ),
    "the line in quotes": lines(lambda i, v: f'{i / 100},"{v},{NOISE[i]},0"'),
    "the line as bytes": lines(lambda i, v: f"{i / 100};{f'{v},{NOISE[i]}'.encode()!r}"),
    "optical channels": lines(
        lambda i, v: (
            f"{clock(i, '%Y-%m-%dT%H:%M:%S.%f')};{7 * 10**17 + i * 10**7};"
            f"{v};{v + 9};{v + 20};{-NOISE[i]};"
        ),
        "Phone timestamp;sensor timestamp [ns];channel 0;channel 1;channel 2;ambient\n",
    ),
    "rates on some rows": lines(
        lambda i, v: f"{16 * 10**17 + i * 10**7},{v}" + ",74,813" * (i % 81 == 40),
        "time,ecg,hr,rr,marker\n",
    ),
    "a host that reads in fits": lines(
        lambda i, v: f"{clock(i * 3 // 2, burst=40)},{i * 10 + 70},{v}", "at,board_millis,v\n"
    ),
    "a board's time without a name": lines(lambda i, v: f"{clock(i, burst=7)} -> {i * 10},{v}"),
    "tagged packets": packets(tagged, (2, 3, 3)),
    "quoted packets": re.sub(r"[^,\n]+", r'"\g<0>"', packets(tagged, (2, 3, 3))),
    "packets with a length": packets(lambda n, ms, x: f"{ms};{len(x)};{joined(x, ';')}"),
    "packets of one length": packets(lambda n, ms, x: f"{ms},10,{joined(x)}", (10,)),
    "packets of two channels": packets(lambda n, ms, x: f'{ms},"{x}","{x[::-1]}"', (10,)),
    "a time on each packet's first row": lines(
        lambda i, v: f"{'' if i % 40 else 1.7e9 + i / 100},{v}", "time,ppg\n"
    ),
    "an oscilloscope": lines(
        lambda i, v: f"{i},{v},", "X,CH1,Start,Increment,\nSequence,Volt,-6.0e+00,1.0e-02\n"
    ),
    "packets in a cell": packets(lambda n, ms, x: f'{ms},"{x}"', head="millis,samples\n"),
    "long packets in a cell": packets(
        lambda n, ms, x: f'{clock(ms // 10, "%Y-%m-%d %H:%M:%S.%f")},"{x}"', (60,), "at,ppg\n"
    ),
    "rows under keys": json.dumps(
        {f"-N{i}": {"ms": i * 10, "ir": v} for i, v in enumerate(VALUES)}
    ),
    "all in one cell": f'date,type,frequency,signal\n"2024-03-01 10:15",1,100,"{joined(VALUES)}"',
    "all between semicolons": f"frequency;signal;note\nHz;µV;\n100;{joined(VALUES)};none\n",
    "all in brackets": f"id,sampling_frequency_hz,wave,lead\na1,100,[{joined(VALUES, '  ')}],1\n",
}


@pytest.mark.parametrize("name", LOGGERS)
def test_a_logger_needs_no_option(read_text, name):
    recording = read_text(LOGGERS[name])
    assert_array_equal(recording.samples, PULSE)
    assert recording.rate_hz == pytest.approx(100, rel=1e-3)
    assert not recording.warnings


def test_a_tag_is_a_column(read_text):
    recording = read_text(LOGGERS["tagged packets"], columns=("pr",))
    assert set(recording.samples) <= set(NOISE)
    assert {"PI", "PR", "EA"} <= set(recording.columns)


def test_a_lost_packet_is_a_gap(read_text):
    rows = LOGGERS["packets in a cell"].splitlines(True)
    samples = read_text("".join(rows[:41] + rows[42:])).samples
    assert np.flatnonzero(np.isnan(samples)).tolist() == list(range(400, 409))


def test_recordings_on_rows_of_their_own_are_not_joined(read_text):
    first, second = np.resize(DRIFT, 3000), pulse(3000)
    text = "date,frequency,signal\n" + "".join(f'x,100,"{joined(x)}"\n' for x in (first, second))
    assert_array_equal(read_text(text).samples, second)
    assert_array_equal(read_text(text, columns=("signal 1",)).samples, first)


def stamped_by_packet(spread, stall_s=0.0):
    arrivals_s = np.arange(1, 61) * 73 / 130 + np.random.default_rng(0).exponential(0.04, 60)
    arrivals_s[20:] = arrivals_s[20:].clip(min=arrivals_s[20] + stall_s)
    return 1.7e12 + 1000 * (arrivals_s[:, None] + spread * np.arange(-72, 1) / 130).ravel()


@pytest.mark.parametrize("spread", [1, 0], ids=["spread over the packet", "one for all"])
@pytest.mark.parametrize("stall_s", [0, 3])
@pytest.mark.parametrize("lost", [[], range(2920, 2993)], ids=["whole", "a packet lost"])
def test_times_given_packet_by_packet_show_only_real_gaps(read_text, spread, stall_s, lost):
    times, values = stamped_by_packet(spread, stall_s), pulse(4380, 130)
    recording = read_text(csv("time,ecg\n", np.delete(times, lost), np.delete(values, lost)))
    values[list(lost)] = np.nan
    assert_array_equal(recording.samples, values)
    assert recording.rate_hz == pytest.approx(130, rel=3e-3)


def test_packets_that_wait_for_a_radio_links_tick_lose_nothing(read_text):
    arrivals_ms = np.ceil(np.arange(1, 601) * 16 / 512 / 0.03) * 30
    values = pulse(9600, 512)
    recording = read_text(csv("time,ecg\n", 1.7e12 + np.repeat(arrivals_ms, 16), values))
    assert_array_equal(recording.samples, values)
    assert recording.rate_hz == pytest.approx(512, rel=3e-3)


def test_sessions_at_two_rates_keep_the_faster(read_text):
    times_ms = [*range(8000, 20_000, 10), *range(8000, 158_000, 100)]
    recording = read_text(csv("millis,value\n", times_ms, [*PULSE, *[40] * 1500]))
    assert recording.rate_hz == 100
    assert_array_equal(recording.samples[:1199], PULSE[:1199])
    assert recording.duration_s == pytest.approx(12 + 2 + 150, abs=0.2)


@pytest.mark.parametrize(
    "first", ["4x2", "0,4,01,7", ",401", "0,#DIV/0!", "0,n/a", "NaN,401", "\ufffd0,401,", "12"]
)
@pytest.mark.parametrize("head", ["", "ms,ppg\n"])
def test_a_damaged_first_row_is_reported(read_text, head, first):
    recording = read_text(lines(lambda i, v: f"{i * 10},{v}" if i else first, head))
    assert_array_equal(recording.samples[-1199:], PULSE[1:])
    assert recording.signal == ("ppg" if head else None)
    assert recording.warnings or len(recording.samples) == 1200


@pytest.mark.parametrize("cell", ["", "NaN"])
@pytest.mark.parametrize(
    ("head", "form"),
    [
        ("time,ecg\n", "{t},{cell}"),
        ("time,value\n", "{t},{cell}"),
        ("index,time,ecg\n", "{i},{t},{cell}"),
        ("time,ppg,battery\n", "{t},{cell},97"),
        ("n,reading\n", "{i},{cell}"),
    ],
)
def test_an_empty_signal_column_is_named_as_the_cause(read_text, head, form, cell):
    with pytest.raises(MonitorError, match=r"column \d \((ecg|value|ppg|reading)\) is empty"):
        read_text(lines(lambda i, v: form.format(i=i, t=i / 100, cell=cell), head))


@pytest.mark.parametrize(
    ("name", "column", "rate_hz", "count", "bpm"),
    [
        ("packet-stamps.csv", "ecg", 130, 5200, 88.2),
        ("sessions-at-two-rates.csv", "value", 100, None, 82),
        ("oximeter-log.csv", "wave", 50, 1250, 80.9),
        ("tagged-rows.csv", "PI", 25, 998, 81.1),
        ("tuple-with-text.txt", "1", 55.5, 1665, 80.8),
        ("camera-rgb.csv", "R", 30, 1800, 79.4),
        ("length-column.csv", "PG", 25, 1000, 81.1),
        ("signal-in-one-cell.csv", "signal", 300, 9000, 88.9),
        ("ecg.wav", "1", 500, 15_000, 88.9),
        ("ecg.mat", "y", 250, 7500, 88.9),
    ],
)
def test_public_field_files(public_data, name, column, rate_hz, count, bpm):
    recording = monitor.read(public_data / "field" / name)
    assert (recording.chosen, recording.rate_hz) == ((column,), pytest.approx(rate_hz, rel=1e-4))
    assert count in (None, len(recording.samples))
    assert monitor.analyze(recording).heart_rate_bpm == pytest.approx(bpm, abs=1)


@pytest.mark.parametrize("head", ["", "ms,ppg\n"])
@pytest.mark.parametrize("step_ms", [100.2, 102, 115])
def test_a_sketch_with_a_delay_of_100_ms_gives_its_rate(read_text, head, step_ms):
    times_ms = np.arange(2000, 42_000, step_ms).astype(int)
    values = SimulatedHeart("ppg", 72).take(42_000)[0][times_ms]
    recording = read_text(head + "".join(map("{},{:g}\n".format, times_ms, values)))
    assert (recording.rate_hz, round(recording.duration_s)) == (10, 40)
    assert "interpolated to 10 Hz" in recording.warnings[0]
    assert monitor.analyze(recording).heart_rate_bpm == pytest.approx(72, abs=0.5)
