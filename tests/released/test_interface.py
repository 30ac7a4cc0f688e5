"""The names, arguments, flags and JSON keys of commit c121f88 all still work."""

import inspect
import json
import shlex
from operator import attrgetter

import numpy as np
import pytest

import monitor
from monitor.cli import main
from monitor.cli.arguments import parse_arguments
from tests.released.test_stored_files import ANALYSIS, SPECIMENS

RECORDING = SPECIMENS / "recording.txt"
FILTERS = "smooth_hz smooth_order baseline_hz baseline_order qrs_low_hz qrs_high_hz integration_s"
SIGNAL_FLAGS = (
    "--signal ecg --rate 250 --column a,b --motion 1,2,3 --method threshold --threshold 0.5 "
    "--smooth-hz 3 --smooth-order 2 --baseline-hz 0.3 --baseline-order 4 --qrs-low-hz 6 "
    "--qrs-high-hz 20 --integration-s 0.1"
)
METHODS = "adaptive envelope spectral auto pan-tompkins threshold spectrogram fft"


@pytest.mark.parametrize(
    ("name", "required", "positional", "keywords"),
    [
        ("read", "path", "", "rate_hz column motion paper_speed_mm_s signal"),
        ("analyze", "source", "rate_hz", "signal method live filters"),
        ("detect_beats", "samples rate_hz", "signal", ""),
        ("FilterSettings", "", f"{FILTERS} threshold", ""),
        ("Pipeline", "rate_hz signal", "method filters", ""),
        ("Pipeline.push", "self samples", "", "motion"),
        ("Pipeline.finish", "self", "", ""),
    ],
)
def test_a_call_binds_as_it_did(name, required, positional, keywords):
    signature = inspect.signature(attrgetter(name)(monitor))
    signature.bind(*required.split())
    in_order, by_name = f"{required} {positional}".split(), {key: key for key in keywords.split()}
    bound = signature.bind(*in_order, **by_name).arguments
    assert bound == {key: key for key in (*in_order, *by_name)}
    assert name.split(".")[0] in monitor.__all__


def test_the_errors_and_the_version():
    assert issubclass(monitor.UsageError, monitor.MonitorError)
    assert issubclass(monitor.UsageError, ValueError)
    assert monitor.__version__[0].isdigit()


def test_the_results_have_their_attributes():
    recording, analysis = monitor.read(RECORDING), monitor.analyze(RECORDING)
    update = monitor.Pipeline(recording.rate_hz, "ecg").push(recording.samples)
    for result, names in (
        (recording, "samples rate_hz duration_s signal second_channel motion lead_off markers"),
        (recording, "simulated assumptions warnings"),
        (analysis, "signal method sample_rate_hz duration_s samples lost_samples heart_rate_bpm"),
        (analysis, "beat_times_s rate_track hrv markers assumptions warnings to_dict"),
        (analysis.hrv, " ".join(ANALYSIS["hrv"])),
        (analysis.rate_track[0], "time_s bpm quality"),
        (analysis.markers[0], "time_s text"),
        (update, "beat_times_s readings"),
        (update.readings[0], "time_s bpm quality"),
    ):
        assert [name for name in names.split() if not hasattr(result, name)] == []
    assert monitor.detect_beats(recording.samples, recording.rate_hz).dtype == np.int64


@pytest.mark.parametrize(
    "line",
    [
        f"--port COM3 --baud 9600 {SIGNAL_FLAGS}",
        "--demo --signal ppg",
        f"record -o a.txt --seconds 2 --port COM3 --baud 9600 {SIGNAL_FLAGS}",
        "record --demo --output a.txt",
        f"replay a.txt --speed 4 --paper-speed 25 {SIGNAL_FLAGS}",
        f"analyze a.txt b.txt --json --live --paper-speed 25 {SIGNAL_FLAGS}",
        f"export a.txt -o a.csv --paper-speed 25 {SIGNAL_FLAGS}",
        "--signal ecg analyze a.txt",
        "ports",
        "sketch folder --signal ecg --accelerometer",
        *(f"analyze a.txt --method {name}" for name in METHODS.split()),
    ],
)
def test_a_command_line_is_understood(line):
    words = shlex.split(line)
    assert parse_arguments(words).command in (None, *words)


def assert_same_form(now, then, where):
    """Keys may have been added, and a figure that was unknown may be known."""
    if isinstance(then, dict):
        for key, value in then.items():
            assert_same_form(now[key], value, f"{where}.{key}")
    elif isinstance(then, list):
        assert isinstance(now, list), where
        if then:
            assert_same_form(now[-1], then[-1], f"{where}[]")
    elif then is not None:
        assert type(now) is type(then), where


def test_the_json_has_its_keys_and_their_meaning(capsys):
    assert main(["analyze", "--json", str(RECORDING), "missing.txt"]) == 1
    now, failed = map(json.loads, capsys.readouterr().out.splitlines())
    assert_same_form(now, ANALYSIS, "result")
    assert failed.keys() >= {"file", "error"}
    for key in ("signal", "method", "sample_rate_hz", "samples", "lost_samples", "gaps", "markers"):
        assert now[key] == ANALYSIS[key]
    assert now["heart_rate_bpm"] == pytest.approx(ANALYSIS["heart_rate_bpm"], abs=0.5)
    assert now["beat_times_s"] == pytest.approx(ANALYSIS["beat_times_s"], abs=0.01)
