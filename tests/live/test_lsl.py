import json
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from monitor.live.lsl import SampleClock
from tests.live.lsl_listener import BEATS_S, SAMPLES, TRUE_RATE_HZ

# liblsl binds to every interface and sends multicast, so it runs only where there is just loopback.
ALONE = ("unshare", "--map-root-user", "--net", "sh", "-c", 'ip link set lo up && exec "$@"', "sh")


def run_alone(*command, **options):
    try:
        subprocess.run([*ALONE, "true"], check=True, capture_output=True)
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("needs a network namespace of its own: Linux, with unshare and ip")
    done = subprocess.run([*ALONE, *command], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done


def test_late_deliveries_and_stalls_do_not_move_the_timestamps():
    rng, clock = np.random.default_rng(0), SampleClock()
    for count in range(32, 60_000, 32):
        taken_s = 500 + (count - 1) / TRUE_RATE_HZ
        stall_s = max(0, 533 - taken_s) if taken_s > 530 else 0
        clock.note(count, taken_s + stall_s + rng.uniform(0, 0.1), TRUE_RATE_HZ)
        if count > 5000:
            assert clock.times_s(count - 1) == pytest.approx(taken_s, abs=0.004)


def test_an_inlet_gets_the_samples_beats_and_markers_at_their_times(pytestconfig):
    done = run_alone(sys.executable, "-m", "tests.live.lsl_listener", cwd=pytestconfig.rootpath)
    heard = json.loads(done.stdout)
    assert not heard["fault"]
    assert heard["labels"] == ["ECG", "Lead off"]
    assert heard["rate_hz"] == pytest.approx(TRUE_RATE_HZ, abs=4)  # the board states 1000

    rows, times_s = map(np.array, heard["ECG"])
    positions = np.arange(len(SAMPLES))[-len(rows) :]
    assert len(rows) > 1000
    assert_array_equal(rows[:, 0], SAMPLES[positions])
    assert (np.diff(times_s) > 0).all()
    assert_allclose(times_s - heard["started_s"], positions / TRUE_RATE_HZ, atol=0.05)

    rates_bpm, beats_s = map(np.array, heard["HeartBeats"])
    true_s = BEATS_S * 1000 / TRUE_RATE_HZ + heard["started_s"]
    assert len(beats_s) > 5
    assert np.abs(beats_s[-5:, None] - true_s).min(axis=1).max() < 0.05
    assert rates_bpm[-1, 0] == pytest.approx(121, abs=3)

    assert heard["Markers"][0] == [["stood up é"]]
    assert heard["Markers"][1][0] == pytest.approx(heard["marked_s"], abs=0.5)
