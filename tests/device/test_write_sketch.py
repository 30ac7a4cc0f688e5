import pytest

from monitor.device.sketch import write_sketch
from monitor.model.errors import MonitorError


@pytest.mark.parametrize("folder", ["", "heart_monitor"])
def test_the_sketch_lands_in_a_folder_of_its_name_with_its_settings(tmp_path, folder):
    path = write_sketch(tmp_path / "new" / folder, "ecg", accelerometer=True)
    assert path == tmp_path / "new" / "heart_monitor" / "heart_monitor.ino"
    assert "#define SIGNAL_ECG 1" in path.read_text()
    assert "#define USE_ACCELEROMETER 1" in path.read_text()


def test_a_different_file_is_never_overwritten(tmp_path):
    path = write_sketch(tmp_path)
    assert write_sketch(tmp_path) == path
    with pytest.raises(MonitorError, match="differs"):
        write_sketch(tmp_path, "ecg")
    assert "#define SIGNAL_ECG 0" in path.read_text()


def test_an_edited_tab_is_kept_and_nothing_is_written_beside_it(tmp_path):
    (tab := tmp_path / "heart_monitor" / "board.h").parent.mkdir()
    tab.write_text("// my pins")
    with pytest.raises(MonitorError, match=r"board\.h exists and differs"):
        write_sketch(tmp_path)
    assert [path.read_text() for path in tab.parent.iterdir()] == ["// my pins"]


def test_a_folder_that_cannot_be_made_is_explained(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(MonitorError, match="another folder"):
        write_sketch(tmp_path / "file")
