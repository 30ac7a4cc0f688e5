from pathlib import Path

import pytest

from monitor.model.errors import MonitorError
from monitor.storage.corrections import (
    Corrections,
    corrections_path,
    load_corrections,
    save_corrections,
)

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
EDITS = Corrections(added_s=(1.5, 2.2505), removed_s=(4.0,))


@pytest.fixture
def recording(tmp_path):
    return tmp_path / "pulse é.txt"


def test_no_file_means_no_corrections_and_saving_none_makes_no_file(recording):
    assert load_corrections(recording, 1000) == Corrections()
    save_corrections(recording, 1000, Corrections())
    assert not list(recording.parent.iterdir())


def test_version_1_is_read(recording):
    recording.with_name("pulse é.txt.corrections.json").write_text(VERSION_1)
    assert load_corrections(recording, 1000) == EDITS


def test_corrections_stay_on_their_samples_under_another_rate(recording):
    save_corrections(recording, 1000, EDITS)
    assert load_corrections(recording, 1000) == EDITS
    assert load_corrections(recording, 500) == Corrections((3.0, 4.501), (8.0,))
    assert list(recording.parent.iterdir()) == [corrections_path(recording)]


def test_undoing_every_correction_is_saved(recording):
    save_corrections(recording, 1000, EDITS)
    save_corrections(recording, 1000, Corrections())
    assert load_corrections(recording, 1000) == Corrections()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "not JSON"),
        (VERSION_1[:90], "not JSON"),
        ("[1, 2]", "name its format"),
        (VERSION_1.replace('"version": 1', '"version": "1"'), "no version"),
        (VERSION_1.replace('"version": 1', '"version": 2'), "newer"),
        (VERSION_1.replace("4000.0", "NaN"), "removed_samples"),
        (VERSION_1.replace("1500.0", '"soon"'), "added_samples"),
    ],
)
def test_a_file_that_cannot_be_loaded_is_named_and_never_replaced(recording, text, cause):
    path = corrections_path(recording)
    path.write_text(text)
    with pytest.raises(MonitorError, match=cause) as refusal:
        load_corrections(recording, 1000)
    assert str(path) in str(refusal.value)
    with pytest.raises(MonitorError, match=cause):
        save_corrections(recording, 1000, EDITS)
    assert path.read_text() == text


def test_a_full_disk_leaves_the_earlier_corrections(recording, monkeypatch):
    def write_half(path, text, encoding):
        path.write_bytes(text[:20].encode(encoding))
        raise OSError(28, "No space left on device")

    save_corrections(recording, 1000, EDITS)
    monkeypatch.setattr(Path, "write_text", write_half)
    with pytest.raises(MonitorError, match="No space left"):
        save_corrections(recording, 1000, Corrections((9.0,)))
    assert load_corrections(recording, 1000) == EDITS
    assert len(list(recording.parent.iterdir())) == 1
