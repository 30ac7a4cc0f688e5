import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from matplotlib.figure import Figure

from monitor.export import FORMATS, check_export, export
from monitor.model.errors import MonitorError, UsageError
from tests.export.subjects import plain, pulseless

SPECIMENS = Path(__file__).parents[1] / "released" / "specimens"
REPORT = Path(__file__).with_name("first_release_report.html")  # with its drawings cut out


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_an_unknown_extension_lists_the_known_ones(tmp_path):
    with pytest.raises(UsageError, match=r"\.csv, \.edf, \.hea, \.html, \.png"):
        check_export(None, tmp_path / "out.pdf")


def test_a_missing_folder_and_a_folder_as_output_are_refused(tmp_path):
    with pytest.raises(MonitorError, match="no folder"):
        check_export(None, tmp_path / "nowhere" / "out.csv")
    (tmp_path / "out.png").mkdir()
    with pytest.raises(MonitorError, match="is a folder"):
        check_export(None, tmp_path / "out.png")


@pytest.mark.parametrize(
    ("source", "out"), [("a.csv", "a.csv"), ("a.csv", "b/../a.csv"), ("a.dat", "a.hea")]
)
def test_the_input_is_never_overwritten(tmp_path, source, out):
    (tmp_path / "b").mkdir()
    (tmp_path / source).write_text("512\n")
    with pytest.raises(UsageError, match="is the input"):
        export(*plain(path=tmp_path / source), tmp_path / out)
    assert (tmp_path / source).read_text() == "512\n"


@pytest.mark.skipif(os.name != "posix", reason="links need special rights on Windows")
@pytest.mark.parametrize("link", [os.symlink, os.link])
@pytest.mark.parametrize("kept", ["a.txt", "a.txt.corrections.json"])
@pytest.mark.parametrize(("alias", "out"), [("b.html", "b.html"), ("b.atr", "b.hea")])
def test_links_to_the_input_or_its_corrections_are_refused(tmp_path, link, kept, alias, out):
    (tmp_path / kept).write_text("kept")
    link(tmp_path / kept, tmp_path / alias)
    with pytest.raises(UsageError, match="is the input"):
        check_export(tmp_path / "a.txt", tmp_path / out)


def test_the_samples_that_an_input_header_names_are_protected(tmp_path):
    header, *_ = export(*plain(), tmp_path / "a.hea")
    (tmp_path / "copy.hea").write_bytes(header.read_bytes())
    with pytest.raises(UsageError, match=r"a\.dat"):
        check_export(tmp_path / "copy.hea", header)


@pytest.mark.parametrize(
    ("existing", "out"), [*((f"b{kind}", f"b{kind}") for kind in FORMATS), ("b.dat", "b.hea")]
)
def test_an_unrelated_file_is_never_overwritten_but_an_empty_one_is(tmp_path, existing, out):
    (tmp_path / existing).write_bytes(b"812.000\r\n")
    with pytest.raises(MonitorError, match="not an earlier export"):
        export(*plain(), tmp_path / out)
    assert contents(tmp_path) == {existing: b"812.000\r\n"}
    (tmp_path / existing).write_bytes(b"")
    check_export(None, tmp_path / out)


@pytest.mark.parametrize("extension", FORMATS)
def test_an_earlier_export_is_replaced_unless_one_bit_has_changed(tmp_path, extension):
    out = tmp_path / f"out{extension}"
    subject = pulseless if extension in (".html", ".png") else plain  # quicker to draw
    for path in export(*subject(duration_s=3), out):
        before = path.read_bytes()
        path.write_bytes(before[:-3] + bytes([before[-3] ^ 1]) + before[-2:])
        with pytest.raises(MonitorError, match="has been edited"):
            check_export(None, out)
        path.write_bytes(before)
    before = out.read_bytes()
    assert sorted(export(*subject(duration_s=4), out)) == sorted(tmp_path.iterdir())
    assert out.read_bytes() != before


def test_a_table_without_rows_is_replaced(tmp_path):
    export(*pulseless(), tmp_path / "out.csv")
    export(*plain(), tmp_path / "out.csv")
    assert len((tmp_path / "out.csv").read_text().splitlines()) > 20


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("export.csv", b"good,,", b"good,coughed,"),
        ("export.csv", b"1 removed", b"1 removed; check this"),
        ("export.csv", b"note\r\n", b"note,mine\r\n"),
        ("export.csv", b"\r\n", b"\r\nsecond try\r\n"),
        ("export.hea", b"# Simulated", b"# Age: 31\n# Simulated"),
        ("export.edf", b"X X X X    ", b"X F X Anna "),
        ("export.html", b"<footer>", b"<p>Second try</p><footer>"),
        ("export.html", b"</h2>", b"</h2>Second try"),
        ("export.png", b"Heart Monitor", b"Paint Program"),
    ],
)
def test_the_first_release_s_exports_are_replaced_only_untouched(tmp_path, name, old, new):
    out = shutil.copytree(SPECIMENS, tmp_path / "specimens") / name
    shutil.copy(REPORT, out.with_suffix(".html"))
    Figure((1, 1)).savefig(out.with_suffix(".png"), metadata={"Software": "Heart Monitor"})
    check_export(None, out)
    out.write_bytes(out.read_bytes().replace(old, new, 1))
    with pytest.raises(MonitorError, match="has been edited"):
        check_export(None, out)


@pytest.mark.parametrize("extension", [".csv", ".edf", ".hea"])
def test_a_write_that_fails_leaves_the_earlier_export_whole(tmp_path, extension):
    resource = pytest.importorskip("resource", reason="needs POSIX file-size limits")
    out = tmp_path / f"out{extension}"
    export(*plain(duration_s=5), out)
    before, longer = contents(tmp_path), plain(duration_s=120)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (2000, limits[1]))
    try:
        with pytest.raises(MonitorError, match="Cannot write"):
            export(*longer, out)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("extension", [".html", ".png"])
def test_a_missing_extra_gives_its_install_line(tmp_path, monkeypatch, extension):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(MonitorError) as refusal:
        check_export(None, tmp_path / f"out{extension}")
    command = shlex.split(str(refusal.value).split("with: ")[1], posix=False)
    assert sys.executable in [word.strip('"') for word in command]
    assert ("install" in command, command[-1]) == (True, "matplotlib")


def test_listing_the_formats_loads_nothing_heavy():
    heavy = {"numpy", "scipy", "matplotlib", "edfio", "wfdb", "PySide6"}
    script = f"import sys, monitor.export; print(sorted({heavy} & sys.modules.keys()))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"
