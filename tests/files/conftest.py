import pytest

from monitor.files.reader import read_recording
from monitor.recording import ReadOptions


@pytest.fixture
def read_text(tmp_path):
    """Saves text or bytes as a file, and reads it with these options."""

    def read(content, rate_hz=None, **options):
        path = tmp_path / "input.txt"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_recording(path, ReadOptions(rate_hz, **options))

    return read
