"""The live window's cost and delay, beside a plain pyqtgraph redraw. Linux, with a display.

xvfb-run -s "-noreset -screen 0 1366x768x24" python -m benchmarks.window

A simulated stream goes down a pseudo-terminal, a sample each millisecond, to the real command
in another process.
"""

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
from typing import Any

WARM_UP_S = 12
MEASURED_S = 30
PEER_POINTS = 8000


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


def watched_window(port: str, folder: str) -> None:
    """The command itself, recording, with each finished repaint noted."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from PySide6.QtCore import QEvent

    from monitor.cli import main
    from monitor.gui import app

    paints: list[tuple[float, float, int]] = []

    class Watched(app.MainWindow):
        def event(self, event: QEvent) -> bool:
            repaints = event.type() == QEvent.Type.UpdateRequest
            handled = super().event(event)
            if repaints and (end_s := self.dashboard.waveform.end_s):
                paints.append((time.monotonic(), time.process_time(), round(end_s * 1000)))
            return handled

        def go_live(self, request: Any) -> None:  # noqa: ANN401
            print(time.monotonic(), flush=True)  # the window has been drawn by now
            super().go_live(request)
            self.live.session.start_recording(Path(folder, "recording.txt"))

    app.MainWindow = Watched
    main(["--port", port])
    print(json.dumps(paints))


def peer_window(decimated: str) -> None:
    import numpy as np
    import pyqtgraph as pg

    from monitor.device.waveforms import SimulatedHeart

    pg.mkQApp()
    samples, frames = SimulatedHeart().take(1000 * MEASURED_S)[0], []
    plot = pg.PlotWidget()
    plot.resize(1200, 690)
    plot.show()
    curve = plot.plot()
    if decimated == "yes":
        curve.setDownsampling(PEER_POINTS // 500, auto=False, method="peak")

    def redraw() -> None:
        frames.append((time.monotonic(), time.process_time()))
        curve.setData(np.roll(samples, -33 * len(frames))[:PEER_POINTS])
        if len(frames) == 330:
            (start_s, start_cpu_s), (end_s, end_cpu_s) = frames[30], frames[-1]
            print(100 * (end_cpu_s - start_cpu_s) / (end_s - start_s))
            plot.close()

    timer = pg.QtCore.QTimer(interval=33, timeout=redraw)
    timer.start()
    pg.exec()


def child(function: str, *arguments: str, folder: str = "") -> subprocess.Popen[str]:
    code = f"import sys, benchmarks.window as w; w.{function}(*sys.argv[1:])"
    environment = {**os.environ, "XDG_CONFIG_HOME": folder}
    command = [sys.executable, "-c", code, *arguments]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment)


def measure_ours(signal: Any) -> str:  # noqa: ANN401
    import numpy as np

    from monitor.device.encoder import Encoder
    from monitor.device.waveforms import SimulatedHeart

    encoder = Encoder(signal)
    samples = SimulatedHeart(signal).take(1000 * (WARM_UP_S + MEASURED_S + 1))[0]
    lines, sent_s = [encoder.encode([sample]) for sample in samples], []
    with tempfile.TemporaryDirectory() as folder, pseudo_terminal() as (master, port):
        launched_s = time.monotonic()
        with child("watched_window", port, folder, folder=folder) as process:
            opened_s = float(process.stdout.readline()) - launched_s
            first_s = time.monotonic() + 1.5  # a board boots for about this long
            for index, line in enumerate(lines):
                time.sleep(max(0.0, first_s + index / 1000 - time.monotonic()))
                sent_s.append(time.monotonic())
                os.write(master, line)
            process.terminate()
            painted_s, cpu_s, shown = np.array(json.loads(process.stdout.read())).T
    measured = np.arange(1000 * WARM_UP_S, 1000 * (WARM_UP_S + MEASURED_S))
    frames = np.searchsorted(shown, measured, side="right")
    delays_ms = 1000 * (painted_s[frames] - np.array(sent_s)[measured])
    first, last = frames[0], frames[-1]
    span_s = painted_s[last] - painted_s[first]
    return (
        f"| ours, {signal.upper()}, recording | {100 * (cpu_s[last] - cpu_s[first]) / span_s:.1f}% "
        f"| {len(set(frames)) / span_s:.1f} | {np.percentile(delays_ms, 99):.1f} ms "
        f"| {opened_s:.2f} s |"
    )


def main() -> None:
    print("| Window | of one core | frames a second | byte to screen, 99% | command to window |")
    print("|---|---|---|---|---|")
    for signal in ("ppg", "ecg"):
        print(measure_ours(signal), flush=True)
    for name, decimated in (("plain", "no"), ("decimated", "yes")):
        percent = float(child("peer_window", decimated).communicate()[0])
        print(f"| a {name} pyqtgraph redraw alone | {percent:.1f}% | 30 | | |", flush=True)


if __name__ == "__main__":
    main()
