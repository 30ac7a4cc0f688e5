import numpy as np
import pytest
from scipy import io

import monitor
from benchmarks.rates import mean_error_bpm, run
from monitor.dsp.ppg.spectral import motion as spectral_motion
from tests.samples import heartpy_recording, simulated

RATE_HZ = 50
TIMES_S = np.arange(90 * RATE_HZ) / RATE_HZ


def angles(bpm):
    return 2 * np.pi * np.cumsum(np.broadcast_to(bpm, TIMES_S.shape)) / 60 / RATE_HZ


def noise(deviation, *columns, seed=0):
    return np.random.default_rng(seed).normal(0, deviation, (len(TIMES_S), *columns))


def running(start_s=0):
    """An arm that swings 82 times a minute: its accelerometer, and what it adds to the pulse."""
    swing, on = angles(82 + 2 * np.sin(TIMES_S / 9)), start_s <= TIMES_S
    axes = np.column_stack([np.sin(swing), np.sin(2 * swing), np.cos(swing) + np.cos(2 * swing)])
    artefact = 2 * np.sin(swing - 0.6) + 3 * np.sin(2 * swing - 1)
    return axes * on[:, None] + noise(0.02, 3, seed=1), artefact * on


def live_bpm(samples, motion=None):
    return run("spectral", samples, RATE_HZ, motion)[0].bpm


def assert_follows(bpm, truth_bpm, within_bpm=1.5):
    centred_bpm = np.broadcast_to(truth_bpm, TIMES_S.shape)[4 * RATE_HZ :: RATE_HZ][: len(bpm) - 7]
    np.testing.assert_allclose(bpm[7:], centred_bpm, atol=within_bpm)


@pytest.mark.parametrize("bpm", [36, 50, 75, 110, 160, 215])
@pytest.mark.parametrize("dicrotic", [0, 1.4])
def test_a_sinusoid_is_not_halved_nor_a_dicrotic_pulse_doubled(bpm, dicrotic):
    pulse = np.sin(angles(bpm)) + dicrotic * np.sin(2 * angles(bpm) + 1)
    assert_follows(live_bpm(pulse + noise(0.2)), bpm)


@pytest.mark.parametrize("ends_bpm", [(110, 190), (190, 110)])
def test_the_pulse_is_followed_across_a_stronger_stride(ends_bpm):
    truth_bpm, (axes, artefact) = np.linspace(*ends_bpm, len(TIMES_S)), running()
    samples = (
        np.sin(angles(truth_bpm)) + 0.4 * np.sin(2 * angles(truth_bpm)) + artefact + noise(0.2)
    )
    assert_follows(live_bpm(samples, 512 + 67 * axes), truth_bpm, within_bpm=5)


@pytest.mark.parametrize("motion", [None, np.ones((len(TIMES_S), 3))], ids=["none", "dead"])
def test_a_stride_is_recognised_without_an_accelerometer(motion):
    truth_bpm = np.linspace(100, 140, len(TIMES_S))
    pulse = np.sin(angles(truth_bpm)) + 0.4 * np.sin(2 * angles(truth_bpm))
    samples = pulse + running(start_s=25)[1] + noise(0.2)
    assert live_bpm(samples, motion)[[50, -1]] == pytest.approx([121, 138], abs=2)


@pytest.mark.parametrize("grip", [1, 1 + 0.5 * np.sin(TIMES_S / 2)], ids=["steady", "varying"])
def test_the_rhythm_of_motion_alone_is_no_pulse(grip):
    axes, artefact = running()
    for update in run("spectral", grip * artefact + noise(0.05), RATE_HZ, axes):
        assert np.isnan(update.bpm).all()


def test_nlms_takes_over_when_the_sensor_slips(monkeypatch):
    times_s = np.arange(1500) / 25
    motion = np.sin(2 * np.pi * 1.4 * times_s + np.arange(3)[:, None])
    signal = np.vstack([motion[0] * np.where(times_s < 40, 1, -1), motion])
    windows = np.stack([signal[:, end - 400 : end] for end in range(400, 1251, 25)])

    def left():
        return spectral_motion.MotionCanceller(1).push(windows[:, :1], windows[:, 1:])[-1].std()

    adapted = left()
    monkeypatch.setattr(spectral_motion, "_NLMS_STEP", 0.0)
    assert adapted < 0.3 * left()


@pytest.mark.parametrize("deviation", [0, 0.01])
def test_a_still_accelerometer_does_no_harm(deviation):
    motion = np.array([0, 0, 9.81]) + noise(deviation, 3)
    assert_follows(live_bpm(np.sin(angles(66)) + noise(0.2), motion), 66)


@pytest.mark.parametrize("fault", ["inverted", "flat", "noise"])
@pytest.mark.parametrize("order", [1, -1])
def test_one_good_channel_of_two_is_enough(fault, order):
    good = np.sin(angles(95)) + noise(0.1)
    other = {"inverted": noise(0.1, seed=2) - good, "flat": 0 * good, "noise": noise(900, seed=2)}
    assert_follows(live_bpm(np.column_stack([good, other[fault]][::order])), 95)


def test_breathing_alone_is_no_pulse():
    assert np.isnan(live_bpm(np.sin(angles(14)))).all()


def test_a_pulse_that_grows_is_no_stride():
    samples = simulated("ppg", 90, RATE_HZ, 75)[0] - 400
    assert_follows(live_bpm(samples * np.interp(TIMES_S, [20, 24], [1, 3])), 75, within_bpm=2.5)


def test_a_real_pulse_with_strong_harmonics():
    live, reviewed = run("spectral", heartpy_recording("data.csv"), 100)
    assert live.bpm[7:] == pytest.approx(np.full(17, 58.9), abs=5)
    assert np.nanmean(reviewed.bpm) == pytest.approx(58.9, abs=1)


def test_the_first_capture(public_data):
    path = public_data / "captures" / "0A-1kHz.txt"
    bpm = monitor.analyze(path, 1000, method="spectral", live=True).second_bpm
    assert np.isnan(bpm[:5]).all()
    assert bpm[20:].mean() == pytest.approx(79.3, abs=1)


def test_accuracy_on_the_treadmill(public_data):
    errors = []
    for path in sorted((public_data / "spc2015").glob("DATA_??_TYPE??.mat")):
        rows, truth = io.loadmat(path)["sig"], io.loadmat(path.with_stem(f"{path.stem}_BPMtrace"))
        updates = *run("spectral", rows[1:3].T, 125, rows[3:].T), run("spectral", rows[1], 125)[0]
        errors.append([mean_error_bpm(update.bpm, truth["BPM0"].ravel()) for update in updates])
    assert len(errors) == 12
    np.testing.assert_array_less(np.mean(errors, axis=0), [1.02, 0.65, 5])
