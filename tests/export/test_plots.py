"""The HTML report and the PNG picture."""

import os
import subprocess
import sys
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path

import matplotlib
import matplotlib.image
import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

import monitor
from monitor.analysis.spans import between_markers, span_of
from monitor.device.waveforms import SimulatedSensor
from monitor.dsp.rhythm.hrv import describe_hrv
from monitor.export import export, panels, style
from monitor.export.subject import Subject
from monitor.model.curves import Gaussian, Spectrum
from monitor.model.recording import Recording
from tests.export.subjects import GAP_S, LEAD_OFF_S, MARKERS, eventful, listed, plain, pulseless

AWKWARD_NAME = Path("<img src=x onerror=alert(1)> $^{$ 心拍 \udcff.txt")


class Page(HTMLParser):
    def __init__(self, recording, analysis, folder):
        super().__init__()
        self.text, self.tags, self.links = "", [], []
        [path] = export(recording, analysis, folder / "report.html", between_markers(analysis))
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data + " "


def strip():
    recording, _ = plain(1000.0, 4.0, "ecg", digitized=True)
    frequencies_hz = np.linspace(0.5, 4, 200)
    amplitude = np.exp(-0.5 * ((frequencies_hz - 1.2) / 0.1) ** 2)
    spectrum = Spectrum(frequencies_hz, amplitude, 1.2, Gaussian(0.98, 1.2003, 0.1004))
    beatless = pulseless(4.0)[1]
    return recording, replace(
        beatless,
        signal="ecg",
        method="fft",
        has_beats=False,
        heart_rate_bpm=72.0,
        spectrum=spectrum,
    )


def drawn(panel, recording, analysis):
    axes = Figure().add_subplot()
    panel(axes, Subject(recording, analysis))
    return axes


def test_the_report_is_complete_self_contained_and_keeps_text_as_text(tmp_path):
    recording, analysis = eventful(duration_s=150, path=AWKWARD_NAME)
    recording = replace(recording, device="<script>", unit="$\\mu{$")
    page = Page(recording, replace(analysis, warnings=("<script> in a warning",)), tmp_path)
    for words in (
        f"{analysis.heart_rate_bpm:.1f} bpm",
        "<img src=x onerror=alert(1)>",
        "not a medical device",
        "Simulated",
        "1 added, 2 removed",
        "Lead off 0:02",
        "<script> in a warning",
        "1 ectopic, 1 doubtful",
        *(f"{label} {value}" for label, value in describe_hrv(analysis.hrv)),
        *(marker.text for marker in MARKERS),
    ):
        assert words in page.text
    assert "script" not in page.tags
    assert [link[:18] for link in page.links] == ["data:image/svg+xml"] * 3


@pytest.mark.parametrize("level", [512.0, np.nan])
@pytest.mark.parametrize("duration_s", [0.01, 20])
def test_the_report_gives_no_rate_without_a_pulse(tmp_path, duration_s, level):
    page = Page(*pulseless(duration_s, level), tmp_path)
    assert "No pulse found" in page.text
    assert not any(word in page.text for word in ("bpm", "SDNN", "Simulated", "Corrections"))


def test_a_strip_is_reported_with_its_spectrum_and_fit(tmp_path):
    page = Page(*strip(), tmp_path)
    for words in ("Digitized", "Dominant frequency 1.2000 Hz", "sigma 0.1004 Hz", "no beats"):
        assert words in page.text
    lines = {line.get_label(): line for line in drawn(panels.spectrum, *strip()).lines}
    bpm, amplitude = lines["Gaussian fit"].get_data()
    assert (bpm[amplitude.argmax()], amplitude.max()) == pytest.approx((72, 0.98), rel=0.01)


def test_the_overview_keeps_every_peak_and_shows_gaps_and_markers():
    recording, analysis = eventful(duration_s=300)
    recording.samples[40_001] = 5000
    axes = drawn(panels.whole_signal, recording, analysis)
    trace, *marker_lines = axes.lines
    assert len(trace.get_ydata()) < len(recording.samples) / 10
    assert np.nanmax(trace.get_ydata()) == 5000
    assert [line.get_xdata()[0] for line in marker_lines] == [mark.time_s for mark in MARKERS]
    shaded = {bars.get_label(): bars.get_paths()[0].get_extents() for bars in axes.collections}
    assert tuple(shaded["gap"].intervalx) == (GAP_S[0], np.ceil(GAP_S[1]))
    assert tuple(shaded["lead off"].intervalx) == LEAD_OFF_S


def test_the_picture_is_drawn_whatever_the_names_and_the_users_settings(tmp_path):
    with matplotlib.rc_context({"text.usetex": True, "savefig.facecolor": "black"}):
        [path] = export(*eventful(path=AWKWARD_NAME), tmp_path / "plot é.PNG")
    pixels = matplotlib.image.imread(path)[..., :3]
    assert pixels[0, 0].tolist() == [1, 1, 1]
    for colour in (style.TRACE, style.ACCENT, style.MARKER):
        assert (np.abs(pixels - to_rgb(colour)).max(axis=2) < 0.02).sum() > 500


def test_plots_need_no_display_and_no_qt(tmp_path, pytestconfig):
    script = (
        "import pathlib, sys; sys.modules['PySide6'] = sys.modules['matplotlib.pyplot'] = None\n"
        "from monitor.export import export\n"
        "from tests.export.subjects import pulseless\n"
        "export(*pulseless(), pathlib.Path(sys.argv[1]))"
    )
    environment = {**os.environ, "DISPLAY": "", "WAYLAND_DISPLAY": "", "MPLBACKEND": "qtagg"}
    command = [sys.executable, "-c", script, tmp_path / "plot.png"]
    subprocess.run(command, check=True, env=environment, cwd=pytestconfig.rootpath)
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


def test_the_report_of_a_span_has_a_row_for_each_stretch_in_it(tmp_path):
    recording, analysis = eventful(duration_s=40)
    page = Page(recording, span_of(analysis, 3.5, 30), tmp_path)
    last = span_of(analysis, 9, 30)
    assert f"0:09.0 0:30.0 {last.heart_rate_bpm:.1f} {last.hrv.rmssd_ms:.1f}" in page.text
    assert "start 0:03.5 0:04.0" in page.text
    assert "stood up" not in page.text


def test_a_list_of_intervals_has_a_report_and_a_picture(tmp_path):
    recording, analysis = listed()
    page = Page(recording, analysis, tmp_path)
    assert f"RMSSD {analysis.hrv.rmssd_ms:.1f} ms" in page.text
    assert "Samples" not in page.text
    [path] = export(recording, analysis, tmp_path / "a.png")
    assert matplotlib.image.imread(path).shape[0] > 1000


def test_the_pulse_arrival_time_is_in_the_report_and_the_table(tmp_path):
    ecg, pulse = SimulatedSensor("both", rate_hz=250.0, arrival_s=0.2).take(3500)[0].T
    recording = Recording(rate_hz=250.0, signal="ecg", samples=ecg, pulse=pulse)
    analysis = monitor.analyze(recording, signal="both")
    page = Page(recording, analysis, tmp_path)
    assert f"Pulse arrival {analysis.pulse_arrival_ms:.0f} ms" in page.text
    assert "not a blood pressure" in page.text
    [path] = export(recording, analysis, tmp_path / "beats.csv")
    arrivals_ms = np.genfromtxt(path, delimiter=",", names=True)["pulse_arrival_ms"]
    assert np.nanmedian(arrivals_ms) == pytest.approx(200, abs=3)
