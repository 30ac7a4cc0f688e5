"""The window's cost and delay, beside a plain pyqtgraph redraw. Linux, with a display.

xvfb-run -s "-noreset -screen 0 1920x1080x24" python -m benchmarks.window [CASE ...]

A simulated stream goes down a pseudo-terminal, a sample at a time, to the real command in another
process, which records it. The cost is that process's time, with all its threads.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
import tty
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

WARM_UP_S = 12
PEER_POINTS = 8000


class Case(NamedTuple):
    sensor: Any
    view: str = "live"
    scaling: float = 1.0


CASES = {
    "pulse": Case("ppg"),
    "pulse-125": Case("ppg", scaling=1.25),
    "pulse-150": Case("ppg", scaling=1.5),
    "ecg": Case("ecg"),
    "ecg-150": Case("ecg", scaling=1.5),
    "both": Case("both"),
    "both-150": Case("both", scaling=1.5),
    "biofeedback": Case("ppg", "biofeedback"),
    "biofeedback-150": Case("ppg", "biofeedback", 1.5),
    "replay": Case("ppg", "replay"),
    "replay-150": Case("ppg", "replay", 1.5),
    "replay-ecg": Case("ecg", "replay"),
    "peer": Case(None, "plain"),
    "peer-decimated": Case(None, "decimated"),
    "peer-decimated-150": Case(None, "decimated", 1.5),
}


@contextmanager
def pseudo_terminal() -> Iterator[tuple[int, str]]:
    """The end to write to, and the port's name."""
    master, slave = os.openpty()
    tty.setraw(slave)
    try:
        yield master, os.ttyname(slave)
    finally:
        os.close(master)
        os.close(slave)


def watched_window(view: str, source: str, folder: str) -> None:
    """The command itself, with each finished repaint noted."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from PySide6.QtCore import QEvent

    from monitor.cli import main
    from monitor.gui import app

    paints: list[tuple[float, float, float]] = []

    class Watched(app.MainWindow):
        def event(self, event: QEvent) -> bool:
            repaints = event.type() == QEvent.Type.UpdateRequest
            handled = super().event(event)
            if repaints and (view != "replay" or self.review.player):
                if view == "replay" and not paints:
                    print(flush=True)  # it has begun to play
                paints.append(
                    (time.monotonic(), time.process_time(), self.dashboard.waveform.end_s)
                )
            return handled

        def go_live(self, request: Any) -> None:  # noqa: ANN401
            print(time.monotonic(), flush=True)  # the window has been drawn by now
            super().go_live(request)
            self.acts.biofeedback.setChecked(view == "biofeedback")
            self.live.session.start_recording(Path(folder, "recording.txt"))

    app.MainWindow = Watched
    main(["replay", source] if view == "replay" else ["--port", source])
    print(json.dumps(paints))


def peer_window(view: str, measured_s: str) -> None:
    import numpy as np
    import pyqtgraph as pg

    from monitor.device.waveforms import SimulatedHeart

    pg.mkQApp()
    samples, frames = SimulatedHeart().take(30_000)[0], []
    plot = pg.PlotWidget()
    plot.resize(1200, 690)
    plot.show()
    curve = plot.plot()
    if view == "decimated":
        curve.setDownsampling(PEER_POINTS // 500, auto=False, method="peak")

    def redraw() -> None:
        frames.append((time.monotonic(), time.process_time(), 0))
        curve.setData(np.roll(samples, -33 * len(frames))[:PEER_POINTS])
        if frames[-1][0] - frames[0][0] > float(measured_s) + 1:
            plot.close()

    timer = pg.QtCore.QTimer(interval=33, timeout=redraw)
    timer.start()
    pg.exec()
    print(json.dumps(frames))


def child(function: str, case: Case, *arguments: str, folder: str) -> subprocess.Popen[str]:
    code = f"import sys, benchmarks.window as w; w.{function}(*sys.argv[1:])"
    environment = {**os.environ, "XDG_CONFIG_HOME": folder, "QT_SCALE_FACTOR": str(case.scaling)}
    command = [sys.executable, "-c", code, case.view, *arguments]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment)


def cost(paints: list[list[float]], measured_s: float) -> str:
    """The share of a core and the repaints a second, over the last `measured_s`."""
    late = [paint for paint in paints if paint[0] >= paints[-1][0] - measured_s]
    span_s = late[-1][0] - late[0][0]
    return f"{100 * (late[-1][1] - late[0][1]) / span_s:.1f}% | {len(late) / span_s:.0f}"


def simulated_lines(case: Case, seconds: float) -> tuple[list[bytes], float]:
    """The bytes of each sample, and the sampling rate."""
    from monitor.device.encoder import Encoder
    from monitor.device.waveforms import SimulatedSensor

    sensor, encoder = SimulatedSensor(case.sensor), Encoder(case.sensor)
    samples = sensor.take(round(seconds * sensor.rate_hz))[0]
    return [encoder.encode([sample]) for sample in samples], sensor.rate_hz


def measure_live(case: Case, measured_s: float, folder: str) -> str:
    import numpy as np

    lines, rate_hz = simulated_lines(case, WARM_UP_S + measured_s + 1)
    sent_s = []
    with pseudo_terminal() as (master, port):
        launched_s = time.monotonic()
        with child("watched_window", case, port, folder, folder=folder) as process:
            opened_s = float(process.stdout.readline()) - launched_s
            first_s = time.monotonic() + 1.5  # a board boots for about this long
            for index, line in enumerate(lines):
                time.sleep(max(0.0, first_s + index / rate_hz - time.monotonic()))
                sent_s.append(time.monotonic())
                os.write(master, line)
            process.terminate()
            paints = [paint for paint in json.loads(process.stdout.read()) if paint[0] < sent_s[-1]]
    delay = ""
    if case.view == "live":
        painted_s, _, shown_s = np.array(paints).T
        measured = np.arange(WARM_UP_S * rate_hz, (WARM_UP_S + measured_s) * rate_hz).astype(int)
        frames = np.searchsorted(np.round(shown_s * rate_hz), measured, side="right")
        delays_ms = 1000 * (painted_s[frames] - np.array(sent_s)[measured])
        delay = f"{np.percentile(delays_ms, 99):.1f} ms"
    return f"{cost(paints, measured_s)} | {delay} | {opened_s:.2f} s"


def measure_replay(case: Case, measured_s: float, folder: str) -> str:
    path = Path(folder, "stream.log")
    path.write_bytes(b"".join(simulated_lines(case, 10 * WARM_UP_S + measured_s)[0]))
    with child("watched_window", case, str(path), folder, folder=folder) as process:
        process.stdout.readline()
        time.sleep(WARM_UP_S + measured_s)
        ended_s = time.monotonic()
        process.terminate()
        paints = [paint for paint in json.loads(process.stdout.read()) if paint[0] < ended_s]
    if paints[-1][2] < measured_s:
        raise RuntimeError("The replay did not play for the whole of the measurement.")
    return f"{cost(paints, measured_s)} | | "


def measure_peer(case: Case, measured_s: float, folder: str) -> str:
    output = child("peer_window", case, str(measured_s), folder=folder).communicate()[0]
    return f"{cost(json.loads(output), measured_s)} | | "


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cases", nargs="*", default=CASES, help=", ".join(CASES))
    parser.add_argument("--seconds", type=float, default=30, help="measured in each case")
    arguments = parser.parse_args()
    print("| Case | of one core | repaints a second | byte to screen, 99% | command to window |")
    print("|---|---|---|---|---|")
    for name in arguments.cases:
        case = CASES[name]
        ours = measure_replay if case.view == "replay" else measure_live
        with tempfile.TemporaryDirectory() as folder:
            figures = (ours if case.sensor else measure_peer)(case, arguments.seconds, folder)
        print(f"| {name} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
