import numpy as np
import pytest
from numpy.testing import assert_allclose

import monitor
from monitor import export
from monitor.model.errors import AmbiguousFileError, MonitorError
from tests.readers.hearts import ECG
from tests.readers.layouts import PULSE, clock, lines, pulse
from tests.samples import simulated, write_recording

_RANDOM = np.random.default_rng(4)
RR = np.rint(810 + 35 * np.sin(np.arange(120) * 1.3) + _RANDOM.normal(0, 15, 120)).astype(int)
ENDS = RR.cumsum()
LABELS = ("normal", "ectopic")
LATE = _RANDOM.integers(0, 900, 120)  # a strap sends once a second


def listed(form, head=""):
    return lines(form, head, RR.tolist())


def arrival(i, form="%Y-%m-%dT%H:%M:%S.%f"):
    return clock(int(ENDS[i] + LATE[i]) // 10, form)


def reported(form):
    """A row each second, with the intervals that ended in it."""
    rows = (f"{s},74,{form(RR[s == ENDS // 1000].tolist())}\n" for s in range(ENDS[-1] // 1000 + 1))
    return "time,HR,RR\n" + "".join(rows)


LISTS = {
    "milliseconds": listed(lambda i, v: f"{v}"),
    "seconds": listed(lambda i, v: f"{v / 1000}"),
    "decimal commas": listed(lambda i, v: f"0,{v}"),
    "one line": " ".join(map(str, RR)),
    "json": str(RR.tolist()),
    "named": listed(lambda i, v: f"{v}", "RR (ms)\n"),
    "numbered": listed(lambda i, v: f"{i},{v}", ",rri\n"),
    "numbered without names": listed(lambda i, v: f"{i + 1},{v}"),
    "with times": listed(lambda i, v: f"{ENDS[i] / 1000}\t{v / 1000}"),
    "with the times of their starts": listed(lambda i, v: f"{(ENDS[i] - v) / 1000},{v}"),
    "beat times": "0\n" + listed(lambda i, v: f"{ENDS[i] / 1000}"),
    "with a rate": listed(lambda i, v: f"{60_000 // v},{v}", "HR,RR\n"),
    "polar sensor logger": listed(
        lambda i, v: f"{arrival(i)};{v}", "Phone timestamp;RR-interval [ms]\n"
    ),
    "polar optical": listed(
        lambda i, v: f"{arrival(i)};{v};{LATE[i]};0;1;1;74",
        "Phone timestamp;PP-interval [ms];error estimate [ms];blocker;contact;contact;hr [bpm]\n",
    ),
    "polar hrm": listed(
        lambda i, v: f"{v}", "[Params]\nInterval=238\n\n[HRZones]\n180\n162\n0\n\n[HRData]\n"
    ),
    "hrv logger": listed(
        lambda i, v: f"{arrival(i, '%Y-%m-%d %H:%M:%S +0000')}, {v}, {ENDS[i]}",
        "date, rr, since start\n",
    ),
    "empatica": listed(lambda i, v: f"{ENDS[i] / 1000 + 9},{v / 1000}", "1495437325.000000, IBI\n"),
    "polar flow": listed(lambda i, v: f"{v},false", "duration,offline\n"),
    "events": listed(
        lambda i, v: f"InterBeatInterval,{v},{arrival(i)}\nHRV,{LATE[i]},{arrival(i)}",
        "event,value,timestamp\n",
    ),
    "a list for each report": reported(lambda rr: f'"{rr}"'),
    "cells for each report": "Lab 3\n" + reported(lambda rr: ",".join(map(str, rr))),
    "bars for each report": reported(lambda rr: "|".join(map(str, rr))),
    "a sketch": listed(lambda i, v: f"BPM: {60_000 // v} IBI: {v}"),
    "kubios results": listed(
        lambda i, v: f" ,{ENDS[i] / 1000},{v / 1000}," + f"{i / 300:.3f},{LATE[i]}," * (i < 70),
        "Kubios HRV\nMean RR (ms):,810\nSDNN (ms):,29\n\nRR INTERVAL DATA and SPECTRUM ESTIMATES\n"
        " ,SAMPLE 1,\n ,RR Data, ,FFT spectrum,\n ,Time,RR interval,Frequency,PSD,\n"
        " ,(s),(s),(Hz),(ms2/Hz),\n",
    ),
}


@pytest.mark.parametrize("name", LISTS)
def test_a_list_opens_without_a_waveform(read_text, name):
    recording = read_text(LISTS[name])
    assert_allclose(np.diff(recording.beats.times_s), RR / 1000, atol=1e-6)
    assert recording.beats.unbroken.all()
    assert (len(recording.samples), recording.duration_s) == (0, pytest.approx(ENDS[-1] / 1000))


@pytest.mark.parametrize("array", [RR, RR / 1000, np.column_stack([ENDS / 1000, RR])])
def test_a_numpy_list(tmp_path, array):
    np.save(tmp_path / "a.npy", array)
    result = monitor.analyze(tmp_path / "a.npy")
    assert (result.signal, result.heart_rate_bpm) == ("intervals", pytest.approx(6e4 / RR.mean()))


@pytest.mark.parametrize("name", ["with times", "polar sensor logger", "empatica"])
def test_times_show_where_beats_are_missing(read_text, name):
    rows = LISTS[name].splitlines(True)
    beats = read_text("".join(rows[:-70] + rows[-60:])).beats
    intervals_s = np.diff(beats.times_s)
    assert_allclose(intervals_s[beats.unbroken], np.delete(RR, range(50, 60)) / 1000, atol=1e-6)
    assert intervals_s[~beats.unbroken] == pytest.approx([RR[50:60].sum() / 1000], abs=0.8)


@pytest.mark.parametrize("cell", ["0", "NaN", "8x0", "24000"])
def test_no_interval_spans_a_bad_one(read_text, cell):
    beats = read_text(listed(lambda i, v: cell if i == 50 else f"{v}")).beats
    assert np.flatnonzero(~beats.unbroken).tolist() == [50]


def test_a_few_early_beats_among_breaths_are_no_pulse(read_text):
    intervals = np.rint(950 + 45 * np.sin(np.arange(900) * 2 * np.pi / 7))
    intervals[40::150] -= 350
    assert len(read_text(lines(lambda i, v: f"{v}", values=intervals)).beats.times_s) == 901


def test_slow_deep_breathing_is_no_pulse(read_text):
    swing = np.rint(60_000 / (65 + 12 * np.sin(np.arange(300) * 2 * np.pi / 11)))
    assert len(read_text(lines(lambda i, v: f"{v}", values=swing)).beats.times_s) == 301


@pytest.mark.parametrize(
    "values",
    [
        PULSE,
        PULSE / 1000,
        PULSE + 400,
        pulse(300, 12) + 300,
        pulse(500, 25) + 300,
        ECG + 400,
        np.rint(_RANDOM.normal(512, 15, 600)),
        np.rint(700 + 60 * np.sin(np.arange(3000) * 2 * np.pi * 50 / 360)),
    ],
    ids=["pulse", "volts", "raised", "12 Hz", "25 Hz", "ecg", "noise", "hum"],
)
def test_a_waveform_in_the_same_range_is_no_list(read_text, values):
    with pytest.raises(AmbiguousFileError, match="--rate"):
        read_text(lines(lambda i, v: f"{v}", values=values))


def test_naming_the_intervals_is_suggested_unless_a_heartbeat_shows(read_text):
    with pytest.raises(AmbiguousFileError, match="put RR on a line above"):
        read_text(lines(lambda i, v: f"{v}", values=range(1500, 300, -1)))
    with pytest.raises(AmbiguousFileError, match=r"--rate HZ\.$"):
        read_text(lines(lambda i, v: f"{v}"))


@pytest.mark.parametrize(("head", "step"), [("Time [s],V\n", 0.008), ("t,V\n", 500)])
def test_a_waveform_whose_level_equals_its_time_step_is_no_list(read_text, head, step):
    volts = 0.5 + (ECG - ECG.mean()) / 4000
    assert (
        read_text(lines(lambda i, v: f"{i * step:g},{v:.4f}", head, np.tile(volts, 4))).beats
        is None
    )


def test_a_rate_makes_bare_numbers_a_waveform(read_text):
    assert read_text(LISTS["milliseconds"], 100).beats is None
    assert read_text(LISTS["named"], 100).beats is not None


def test_a_files_name_settles_doubtful_numbers(tmp_path):
    running = np.rint(np.linspace(600, 360, 900) + _RANDOM.normal(0, 2, 900))
    np.savetxt(tmp_path / "run_RR.txt", running)
    assert monitor.read(tmp_path / "run_RR.txt").duration_s == pytest.approx(running.sum() / 1000)


def test_intervals_beside_a_waveform_are_read_only_if_asked_for(read_text):
    beats = dict(zip((ENDS // 10).tolist(), RR.tolist(), strict=True))
    text = lines(
        lambda i, v: f"{i * 10},{v}," + f"{beats.get(i, '')}", "ms,ppg,rr\n", pulse(10_000)
    )
    assert read_text(text).chosen == ("ppg",)
    assert_allclose(np.diff(read_text(text, columns=("rr",)).beats.times_s), RR / 1000)


def test_a_polar_file_of_heart_rates_is_refused(read_text):
    with pytest.raises(MonitorError, match="no beat intervals"):
        read_text(LISTS["polar hrm"].replace("=238", "=5"))


@pytest.mark.parametrize("name", ["beats.csv", "kubios.txt"])
@pytest.mark.parametrize("lost", [slice(0), slice(3000, 4000)], ids=["whole", "with a gap"])
def test_our_own_exports_open_again(tmp_path, name, lost):
    samples, _ = simulated("ecg", seconds=40)
    samples[lost] = np.nan
    path = write_recording(tmp_path / "a.txt", samples, signal="ecg", markers=[(8.0, "up, then")])
    before = monitor.analyze(path)
    export.export(monitor.read(path), before, tmp_path / name)
    after = monitor.analyze(tmp_path / name)
    assert after.heart_rate_bpm == pytest.approx(before.heart_rate_bpm, abs=0.01)
    assert after.hrv.rmssd_ms == pytest.approx(before.hrv.rmssd_ms, abs=0.05)
    if name.endswith(".csv"):
        assert (after.markers, after.simulated) == (before.markers, True)


def test_our_table_keeps_its_labels_under_a_title_and_retyped_names(read_text):
    head = "Lab 3\n\nTime (s); Interval (ms); Rate (bpm); Quality; Label\ns;ms;bpm;;\n"
    rows = listed(lambda i, v: f"{ENDS[i] / 1000}; {v}; 74; good; {LABELS[i == 7]}", head)
    assert read_text(rows).beats.labels == tuple(LABELS[i == 7] for i in range(120))
