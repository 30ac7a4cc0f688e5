"""Seeded runs of live actions and mishaps in any order."""

import os
import random

import numpy as np
import pytest

import monitor
from monitor.device.source import LinkStatus
from monitor.device.waveforms import SimulatedSensor
from tests.gui.scripted import PORT, RATE_HZ

STEPS = int(os.environ.get("HEART_MONITOR_WINDOW_STEPS", "40"))


@pytest.mark.parametrize("sensor", ["ppg", "both"])
def test_no_order_of_actions_fails_or_costs_the_recording_a_sample(window, connect, pick, sensor):
    chance, acts, board = random.Random(1), window.acts, connect()
    heart, sent = SimulatedSensor(sensor, rate_hz=RATE_HZ), []
    board.begin("ppg" if sensor == "ppg" else "ecg", with_pulse=sensor == "both")
    board.settle()
    acts.record.trigger()

    def send():
        count = chance.choice([1, 8, 300, 1500])
        rows = heart.take(count)[0].reshape(count, -1) * chance.choice([1, 1, 1, 0, np.nan])
        sent.append(rows[:, 0])
        board.emit(LinkStatus("streaming", PORT))
        board.stream(rows[:, 0], pulse=rows[:, 1] if sensor == "both" else None)

    keys = (
        acts.pause, acts.zoom_in, acts.zoom_out, acts.stages, acts.raw, acts.grid, acts.mark,
        acts.biofeedback, acts.release, acts.reconnect, acts.demo_ecg,
    )  # fmt: skip
    steps = [
        *[send] * 8,
        *(action.trigger for action in keys),
        lambda: pick("Signal", chance.choice(["Automatic", "Pulse", "ECG"])),
        lambda: pick("Theme", chance.choice(["Light", "Dark"])),
        lambda: window.dashboard.tabs.setCurrentIndex(chance.choice([0, 2])),
        lambda: window.resize(chance.randint(500, 1400), chance.randint(300, 800)),
        lambda: board.emit(LinkStatus("reconnecting", PORT, "Unplugged.", "no board")),
    ]
    for _ in range(STEPS):
        chance.choice(steps)()
        board.settle()
        window.repaint()
    assert window.live.follower.fault == ""
    path = window.live.session.recorder.path
    window.close()
    assert np.array_equal(monitor.read(path).samples, np.concatenate(sent), equal_nan=True)
