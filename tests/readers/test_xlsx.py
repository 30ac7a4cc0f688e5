import zipfile
from datetime import datetime, timedelta

import openpyxl
import pytest
from numpy.testing import assert_array_equal

from monitor.model.errors import MonitorError
from monitor.readers import xlsx
from monitor.readers.formats import read_recording
from tests.readers.layouts import PULSE

START = datetime(2025, 3, 1, 23, 59, 58)


def save(path, rows):
    book = openpyxl.Workbook()
    book.active.append(["Notes on session", 3])
    sheet = book.create_sheet("Data")
    for row in rows:
        sheet.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize(
    "row",
    [
        lambda i, v: [i / 100, v],
        lambda i, v: [None, i * 10, None, v],
        lambda i, v: [f"{i / 100:.2f}".replace(".", ","), str(v)],
        lambda i, v: [START + timedelta(seconds=i / 100), v],
        lambda i, v: [(START + timedelta(seconds=i / 100)).time(), v],
        lambda i, v: [timedelta(seconds=i / 100), v],
        lambda i, v: [f"{i * 10},{v}"],
    ],
    ids=["numbers", "empty columns", "text", "dates", "times", "durations", "pasted csv"],
)
def test_the_sheet_with_the_samples_is_read(tmp_path, row):
    rows = [["Lab 3"], [], *(row(i, int(v)) for i, v in enumerate(PULSE[:400]))]
    recording = read_recording(save(tmp_path / "book.xlsx", rows))
    assert_array_equal(recording.samples, PULSE[:400])
    assert recording.rate_hz == 100
    assert "Sheet 'Data'" in recording.assumptions[0]


def test_a_truncated_workbook_is_refused(tmp_path):
    path = save(tmp_path / "book.xlsx", [[1], [2]])
    path.write_bytes(path.read_bytes()[:2000])
    with pytest.raises(MonitorError, match="damaged"):
        read_recording(path)


def test_a_workbook_that_unpacks_too_large_is_refused_unopened(tmp_path):
    path = save(tmp_path / "book.xlsx", [[1], [2]])
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/more.xml", bytes(xlsx.MAX_PART_BYTES + 1))
    with pytest.raises(MonitorError, match="too large"):
        read_recording(path)
