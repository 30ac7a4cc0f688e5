import json

import numpy as np
import pytest

import monitor
from monitor.dsp.choices import Choices
from monitor.dsp.rhythm.hrv import describe_left_out
from monitor.model.errors import MonitorError
from monitor.model.recording import ReadOptions
from monitor.review.document import open_document
from monitor.review.edits import add_beat, remove_beat
from monitor.storage.corrections import FORMAT_NAME, corrections_path
from tests.samples import simulated, write_recording


def opened(path, rate_hz=None, signal=None):
    return open_document(path, ReadOptions(rate_hz), Choices(signal), lambda share: None)


def without_a_beat(path, **options):
    document = opened(path, **options)
    remove_beat(document, document.analysis.beat_times_s[10])
    return document


def is_refused(result):
    return result.beats_removed == 0 and any("not applied" in text for text in result.warnings)


@pytest.fixture
def pulse(tmp_path):
    return write_recording(tmp_path / "a.txt", simulated()[0], markers=[(9, "up")])


@pytest.fixture
def both(tmp_path):
    columns = np.column_stack([simulated()[0], simulated("ecg", bpm=100)[0]])
    np.savetxt(path := tmp_path / "both.csv", columns, "%d", ",", header="PLETH,ECG", comments="")
    return path


def test_saved_corrections_are_used_and_said_but_not_live(pulse):
    before = monitor.analyze(pulse)
    add_beat(without_a_beat(pulse), before.beat_times_s[20] + 0.4)
    after = monitor.analyze(pulse)
    expected_s = np.sort([*np.delete(before.beat_times_s, 10), before.beat_times_s[20] + 0.4])
    assert after.beat_times_s == pytest.approx(expected_s, abs=0.1)
    assert "added 1, removed 1" in after.warnings[-1]
    assert monitor.analyze(monitor.read(pulse)).to_dict() == after.to_dict()
    assert monitor.analyze(pulse, live=True).beats_added == 0
    assert "not used" in monitor.analyze(pulse, method="spectral").warnings[-1]


def test_the_notes_describe_the_corrected_figures(pulse):
    add_beat(opened(pulse), monitor.analyze(pulse).beat_times_s[20] + 0.3)
    result = monitor.analyze(pulse)
    assert describe_left_out(result.hrv) in result.warnings


def test_each_channel_keeps_its_own_corrections(both):
    without_a_beat(both, rate_hz=250, signal="ppg")
    assert is_refused(monitor.analyze(both, 250, signal="ecg"))
    ecg = without_a_beat(both, rate_hz=250, signal="ecg")
    remove_beat(ecg, ecg.analysis.beat_times_s[20])
    assert monitor.analyze(both, 250, signal="ppg").beats_removed == 1
    assert monitor.analyze(both, 250, signal="ecg").beats_removed == 2


def test_another_recording_of_the_same_name_neither_gets_nor_destroys_them(pulse):
    without_a_beat(pulse)
    original, saved = pulse.read_bytes(), corrections_path(pulse).read_bytes()
    pulse.unlink()
    write_recording(pulse, simulated(bpm=80)[0])
    assert is_refused(monitor.analyze(pulse))
    other = without_a_beat(pulse)
    other.undo()
    assert "not applied" in other.notes
    assert corrections_path(pulse).read_bytes() == saved
    other.redo()
    pulse.write_bytes(original)
    assert monitor.analyze(pulse).beats_removed == 1


def test_another_rate_line_ending_or_more_samples_is_no_mismatch(both):
    gone_s = monitor.analyze(both, 250, signal="ecg").beat_times_s[10]
    without_a_beat(both, rate_hz=250, signal="ecg")
    both.write_bytes(b"\xef\xbb\xbf" + both.read_bytes().replace(b"\n", b"\r\n") + b"512,512\r\n")
    faster = monitor.analyze(both, 300, signal="ecg")
    assert faster.beats_removed == 1
    assert np.abs(faster.beat_times_s - gone_s * 250 / 300).min() > 0.4


def test_version_1_is_applied_only_where_it_fits_and_is_tied_by_the_next_change(both):
    pulse_s, ecg_s = (monitor.analyze(both, 250, signal=s).beat_times_s for s in ("ppg", "ecg"))
    removed = 250 * pulse_s[np.abs(pulse_s[:, None] - ecg_s).min(axis=1).argmax()]
    content = {"format": FORMAT_NAME, "version": 1, "added_samples": []}
    corrections_path(both).write_text(json.dumps({**content, "removed_samples": [removed]}))
    applied = monitor.analyze(both, 250, signal="ppg")
    assert (applied.beats_removed, "older version" in " ".join(applied.warnings)) == (1, True)
    assert is_refused(monitor.analyze(both, 250, signal="ecg"))
    without_a_beat(both, rate_hz=250, signal="ppg")
    [channel] = json.loads(corrections_path(both).read_text())["channels"]
    assert (channel["fingerprint"]["samples"], len(channel["removed_samples"])) == (7500, 2)


def test_a_second_window_does_not_overwrite_the_first_one_s_changes(pulse):
    second = opened(pulse)
    without_a_beat(pulse)
    with pytest.raises(MonitorError, match="has changed"):
        remove_beat(second, second.analysis.beat_times_s[20])
    assert second.analysis.beats_removed == 0
    assert monitor.analyze(pulse).beats_removed == 1
