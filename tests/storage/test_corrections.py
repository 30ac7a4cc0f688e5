import json
from pathlib import Path

import numpy as np
import pytest

from monitor.model.errors import MonitorError
from monitor.storage.corrections import (
    Corrections,
    Entry,
    Fingerprint,
    corrections_path,
    load_entries,
    save_entries,
)
from monitor.storage.fingerprint import Fingerprinter

# As the first release wrote it. Users have such files, so this text never changes.
VERSION_1 = """{
  "format": "heart-monitor corrections",
  "version": 1,
  "added_samples": [
    1500.0,
    2250.5
  ],
  "removed_samples": [
    4000.0
  ]
}
"""
EVERYTHING = Corrections(
    (1.5,), (4.0,), ((9.0, "ectopic"),), ((20.0, 30.5),), ((7.0, "起立 \udcff"),), ((8.0, "up"),)
)
ENTRIES = [Entry(EVERYTHING, Fingerprint(100, "ab"), "ppg", "PLETH"), Entry(Corrections((2.0,)))]


@pytest.fixture
def recording(tmp_path):
    return tmp_path / "pulse é.txt"


def test_no_corrections_are_no_file(recording):
    assert load_entries(recording) == []
    save_entries(recording, ENTRIES)
    save_entries(recording, [])
    assert not list(recording.parent.iterdir())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_version_1_is_read(recording, encoding):
    recording.with_name("pulse é.txt.corrections.json").write_text(VERSION_1, encoding)
    assert load_entries(recording) == [Entry(Corrections((1500, 2250.5), (4000,)))]


def test_whole_numbers_may_have_a_point(recording):
    corrections_path(recording).write_text(VERSION_1.replace('"version": 1', '"version": 1.0'))
    assert load_entries(recording)[0].corrections.removed == (4000,)


def test_every_kind_of_correction_comes_back(recording):
    save_entries(recording, ENTRIES)
    assert load_entries(recording) == ENTRIES
    assert list(recording.parent.iterdir()) == [corrections_path(recording)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "not JSON"),
        (VERSION_1[:90], "not JSON"),
        ("[1, 2]", '"format" is not'),
        (VERSION_1.replace('"version": 1', '"version": "1"'), "not a whole number"),
        (VERSION_1.replace('"version": 1', '"version": 3'), "newer"),
        (VERSION_1.replace('"version": 1', '"version": 2'), "channels"),
        (VERSION_1.replace("4000.0", "NaN"), "removed_samples"),
        (VERSION_1.replace("1500.0", '"soon"'), "added_samples"),
    ],
)
def test_a_file_that_cannot_be_loaded_is_named(recording, text, cause):
    corrections_path(recording).write_text(text)
    with pytest.raises(MonitorError, match=cause) as refusal:
        load_entries(recording)
    assert str(corrections_path(recording)) in str(refusal.value)


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("labels", [[1, "odd"]]),
        ("labels", None),
        ("excluded_samples", [[5, 5]]),
        ("excluded_samples", [3]),
        ("added_markers", [[1, 2]]),
        ("fingerprint", {"samples": 0, "sha256": ""}),
        ("signal", 3),
    ],
)
def test_a_damaged_field_is_named(recording, key, value):
    save_entries(recording, ENTRIES)
    content = json.loads(corrections_path(recording).read_text())
    content["channels"][0][key] = value
    corrections_path(recording).write_text(json.dumps(content))
    with pytest.raises(MonitorError, match=key):
        load_entries(recording)


def test_a_full_disk_leaves_the_earlier_corrections(recording, monkeypatch):
    def write_half(path, text, encoding):
        path.write_bytes(text[:20].encode(encoding))
        raise OSError(28, "No space left on device")

    save_entries(recording, ENTRIES)
    monkeypatch.setattr(Path, "write_text", write_half)
    with pytest.raises(MonitorError, match="No space left"):
        save_entries(recording, ENTRIES[:1])
    assert load_entries(recording) == ENTRIES
    assert len(list(recording.parent.iterdir())) == 1


def fingerprints(*blocks, counts=()):
    fingerprinter = Fingerprinter(counts)
    for block in blocks:
        fingerprinter.see(np.array(block, float))
    return fingerprinter


def test_a_fingerprint_is_of_the_values_however_they_are_cut():
    whole = fingerprints([0, 0.1, np.nan, 512]).whole
    # Saved files hold this digest, so it never changes.
    assert whole.sha256[:16] == "02f32ad0feaf3b0a"
    assert fingerprints([-0.0], [], [np.nextafter(0.1, 1), -np.nan, 512]).whole == whole
    assert fingerprints([0, 0.1, np.nan], [512, 7], counts=[4, 9]).passed == {whole}
    assert fingerprints([0, 0.1, np.nan, 513]).whole != whole
