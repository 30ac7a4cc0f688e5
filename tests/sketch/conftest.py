from functools import partial

import pytest

from tests.sketch.nano import Nano


@pytest.fixture
def nano(tmp_path):
    return partial(Nano, tmp_path)
