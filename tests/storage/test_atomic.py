import os
import sys
from types import SimpleNamespace

import pytest

from monitor.storage.atomic import staged, sync_to_disk


def test_the_scratch_folder_has_ordinary_rights_and_does_not_stay(tmp_path):
    (tmp_path / "ordinary").mkdir()
    with staged(tmp_path / "out.csv") as scratch:
        scratch.write_text("1")
        assert scratch.parent.stat().st_mode == (tmp_path / "ordinary").stat().st_mode
    assert sorted(path.name for path in tmp_path.iterdir()) == ["ordinary", "out.csv"]


@pytest.mark.parametrize("is_known", [True, False])
def test_macos_is_asked_for_a_full_sync_and_else_for_a_plain_one(monkeypatch, is_known):
    calls = []

    def fcntl(handle, command):
        if not is_known:
            raise OSError("not supported")
        calls.append(command)

    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "fcntl", SimpleNamespace(fcntl=fcntl, F_FULLFSYNC="full"))
        patch.setattr(os, "fsync", lambda handle: calls.append("plain"))
        patch.setattr(sys, "platform", "darwin")
        sync_to_disk(0)
    assert calls == ["full" if is_known else "plain"]
