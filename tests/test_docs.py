"""Runs the docs' examples, and follows their links."""

import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest

import monitor
from monitor.cli import main
from monitor.dsp.methods import METHODS, MethodEntry

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EACH_PAGE = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def examples(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def commands(page):
    """Those that need neither a board nor a window, and name only files that we ship."""
    pattern = r"^(?:heart-monitor|python3 run\.py) ((?:sketch|record --demo|\w+ recordings/).*)"
    found = re.findall(pattern, "\n".join(examples(page, "sh")), re.M)
    return [line for line in found if not line.startswith("replay")]


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    (tmp_path / "recordings").mkdir()
    for sample in (ROOT / "recordings").glob("simulated-*.txt"):
        shutil.copy(sample, tmp_path / "recordings")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("line", [line for page in PAGES for line in commands(page)])
def test_a_command_runs(checkout, line):
    assert main(shlex.split(line, comments=True)) == 0


@pytest.mark.parametrize("code", examples(ROOT / "docs" / "python.md", "python"), ids=len)
def test_a_python_example_runs(checkout, capsys, code):
    exec(code, {})
    assert capsys.readouterr().out


def test_the_example_method_works_in_the_pipeline(monkeypatch):
    (code,) = examples(ROOT / "docs" / "architecture.md", "python")
    exec(code, names := {})
    monkeypatch.setattr("monitor.dsp.ppg.Crossings", names["Crossings"], raising=False)
    entry = MethodEntry("crossings", "ppg", "", "ppg:Crossings", finds_beats=False)
    monkeypatch.setattr("monitor.dsp.methods.METHODS", (*METHODS, entry))
    samples = np.sin(2 * np.pi * 1.5 * np.arange(2000) / 100 + 1)
    assert monitor.analyze(samples, 100, method="crossings").heart_rate_bpm == 90


@EACH_PAGE
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


@pytest.mark.parametrize(
    ("name", "bpm"), [("pulse", 72), ("ecg", 64), ("standing-up", 72)], ids=str
)
def test_the_samples_are_labelled_simulated(name, bpm):
    result = monitor.analyze(ROOT / "recordings" / f"simulated-{name}.txt").to_dict()
    assert result["simulated"]
    assert result["heart_rate_bpm"] == pytest.approx(bpm, abs=1)
