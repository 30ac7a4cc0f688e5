import csv
import json

import numpy as np
import pytest

import monitor
from monitor.cli import main
from tests.samples import simulated, write_recording


@pytest.fixture
def pulse(tmp_path):
    return write_recording(tmp_path / "pulse.txt", simulated()[0], markers=[(9, "up \x1b[2J")])


@pytest.fixture
def run(capsys):
    def run(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


def test_json_has_the_promised_keys(run, pulse):
    status, out, _ = run("analyze", pulse, "--json")
    result = json.loads(out)
    assert status == 0
    assert (result["signal"], result["method"]) == ("ppg", "adaptive")
    assert (result["sample_rate_hz"], result["duration_s"]) == (250, 30)
    assert (result["samples"], result["lost_samples"], result["warnings"]) == (7500, 0, [])
    assert result["heart_rate_bpm"] == pytest.approx(72, abs=1)
    assert len(result["beat_times_s"]) == pytest.approx(36, abs=1)
    assert [row["time_s"] for row in result["rate_track"]] == list(range(1, 31))
    assert {"sdnn_ms", "rmssd_ms", "pnn50_percent"} <= result["hrv"].keys()


def test_the_summary_labels_simulated_data_and_keeps_text_harmless(run, pulse):
    _, out, _ = run("analyze", pulse)
    assert "pulse.txt (simulated)" in out
    assert "0:09 up" in out
    assert "\x1b" not in out


def test_one_bad_file_does_not_stop_a_batch(run, pulse, tmp_path):
    status, out, err = run("analyze", tmp_path / "gone.txt", pulse, "--json")
    bad, good = map(json.loads, out.splitlines())
    assert status == 1
    assert "gone.txt" in err
    assert bad["error"] in err
    assert good["samples"] == 7500
    status, out, _ = run("analyze", tmp_path / "gone.txt", tmp_path / "p*.txt")
    heading, first, second = out.splitlines()[:3]
    assert (status, heading.split()[0]) == (1, "File")
    assert "not read" in first
    assert "adaptive" in second


def test_a_file_without_a_rate_asks_for_it(run, tmp_path):
    np.savetxt(path := tmp_path / "plain.txt", simulated()[0], "%d")
    status, out, err = run("analyze", path)
    assert (status, out) == (1, "")
    assert "--rate" in err
    assert run("--rate", 250, "analyze", path) == run("analyze", path, "--rate", 250)


@pytest.mark.parametrize(
    "options",
    [
        "--rate 0", "--rate nan", "--rate -5", "--rate 1e9", "--rate fast", "--column 1,2,3",
        "--column ,", "--motion 1", "--method nope", "--signal ppg --method auto",
        "--paper-speed 0", "--smooth-hz inf", "--smooth-order 0", "--threshold 1",
    ],
)  # fmt: skip
def test_nonsense_options_are_wrong_usage(run, pulse, options):
    status, out, err = run("analyze", pulse, *options.split())
    assert (status, out, len(err.splitlines())) == (2, "", 1)


def test_filter_options_reach_the_method(run, pulse):
    def beats(*options):
        out = run("analyze", pulse, "--json", "--method", "envelope", *options)[1]
        return json.loads(out)["beat_times_s"]

    assert beats("--smooth-hz", 4, "--baseline-order", 2) == beats()
    assert beats("--smooth-hz", 2, "--baseline-order", 4) != beats()


def test_export_writes_one_row_a_beat_and_spares_its_input(run, pulse, tmp_path):
    beats = json.loads(run("analyze", pulse, "--json")[1])["beat_times_s"]
    assert run("export", pulse, "-o", tmp_path / "beats.csv")[0] == 0
    assert len((tmp_path / "beats.csv").read_text().splitlines()) == 1 + len(beats)
    same = pulse.rename(tmp_path / "pulse.csv")
    content = same.read_bytes()
    assert run("export", same, "-o", same)[0] != 0
    assert same.read_bytes() == content


def test_sketch_writes_the_ecg_setting(run, tmp_path):
    assert run("sketch", tmp_path, "--signal", "ecg")[0] == 0
    assert "#define SIGNAL_ECG 1" in next(tmp_path.rglob("*.ino")).read_text()


@pytest.mark.parametrize(
    ("options", "bpm"), [("--signal ppg", 72), ("--signal ecg", 100), ("--method threshold", 100)]
)
def test_the_signal_chooses_its_column(run, tmp_path, options, bpm):
    both = np.column_stack([simulated()[0], simulated("ecg", bpm=100)[0]])
    np.savetxt(path := tmp_path / "both.csv", both, "%d", ",", header="PLETH,ECG", comments="")
    out = run("analyze", path, "--json", "--rate", 250, *options.split())[1]
    assert json.loads(out)["heart_rate_bpm"] == pytest.approx(bpm, abs=1)


def test_a_batch_shows_a_progress_bar_only_on_a_terminal(run, pulse, monkeypatch):
    assert run("analyze", pulse, pulse)[2] == ""
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    assert "%|" in run("analyze", pulse, pulse)[2]


@pytest.fixture
def lesson(tmp_path):
    samples = np.concatenate([simulated("ecg", bpm=bpm)[0] for bpm in (60, 100)])
    return write_recording(
        tmp_path / "lesson.txt", samples, signal="ecg", markers=[(30, '=run, "fast"')]
    )


def test_csv_has_a_row_for_each_stretch_and_each_file_that_fails(run, lesson, tmp_path):
    status, out, _ = run("analyze", lesson, tmp_path / "gone.txt", "--by-marker", "--csv")
    rest, running, gone = csv.DictReader(out.splitlines())
    assert (status, rest["stretch"], running["stretch"]) == (1, "start", '\'=run, "fast"')
    assert (rest["end_s"], running["start_s"], running["end_s"]) == ("30", "30", "60")
    rates_bpm = [float(row["heart_rate_bpm"]) for row in (rest, running)]
    assert rates_bpm == pytest.approx([60, 100], abs=2)
    assert (gone["heart_rate_bpm"], "gone.txt" in gone["error"]) == ("", True)
    same = json.loads(run("analyze", lesson, "--start", 30, "--json")[1])
    assert float(running["rmssd_ms"]) == pytest.approx(same["hrv"]["rmssd_ms"], abs=1e-6)
    assert "=run" in run("analyze", lesson, "--by-marker")[1]


def test_a_span_and_the_choice_of_intervals_reach_analysis_and_export(run, lesson, tmp_path):
    span = ("--start", 35, "--end", 50, "--intervals", "all")
    result = json.loads(run("analyze", lesson, "--json", *span)[1])
    assert (result["duration_s"], result["intervals"]) == (15, "all")
    assert run("export", lesson, "-o", tmp_path / "a.csv", *span)[0] == 0
    times_s = np.loadtxt(tmp_path / "a.csv", delimiter=",", skiprows=1, usecols=0)
    assert times_s == pytest.approx(result["beat_times_s"], abs=1e-5)
    assert run("export", lesson, "-o", tmp_path / "a.edf", *span)[0] == 0
    assert (
        monitor.read(tmp_path / "a.edf").samples == monitor.read(lesson).samples[8750:12500]
    ).all()


@pytest.mark.parametrize(("span", "expected"), [("--start 9 --end 9", 2), ("--start 99", 1)])
def test_a_span_with_nothing_in_it_is_refused(run, pulse, tmp_path, span, expected):
    assert run("analyze", pulse, *span.split())[0] == expected
    assert run("export", pulse, "-o", tmp_path / "a.csv", *span.split())[0] == expected
    assert not (tmp_path / "a.csv").exists()
