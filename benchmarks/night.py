"""Eight simulated hours through a pseudo-terminal into the real window, as fast as it takes them,
and then the recording opened for review. Linux.

QT_QPA_PLATFORM=offscreen python -m benchmarks.night [ppg|ecg]
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEventLoop, QSettings, QTimer
from PySide6.QtWidgets import QApplication

from benchmarks.window import pseudo_terminal
from monitor import read
from monitor.device.encoder import Encoder
from monitor.device.waveforms import SimulatedHeart
from monitor.dsp.choices import Choices
from monitor.gui.window import MainWindow
from monitor.live.request import SourceRequest
from monitor.model.block import Signal

HOURS = 8
MINUTE = 60_000  # samples
_FEED = "import sys, benchmarks.night as n; n.feed(int(sys.argv[1]), sys.argv[2])"


def feed(master: int, signal: Signal) -> None:
    heart, encoder = SimulatedHeart(signal), Encoder(signal)
    with os.fdopen(master, "wb") as port:
        for _ in range(60 * HOURS):
            port.write(encoder.encode(heart.take(MINUTE)[0]))


def wait_for(condition: Callable[[], object]) -> None:
    loop = QEventLoop()
    timer = QTimer(interval=20, timeout=lambda: condition() and loop.quit())
    timer.start()
    loop.exec()


def median_ms(window: MainWindow, step: Callable[[int], None]) -> float:
    """This thread's processor time for a step and a repaint of the whole waveform."""
    times_s = []
    for index in range(60):
        started_s = time.thread_time()
        step(index)
        window.dashboard.waveform.lanes[0].strip.paint_afresh()
        window.dashboard.waveform.grab()
        times_s.append(time.thread_time() - started_s)
    return 1000 * float(np.median(times_s))


def resident_mb() -> float:
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def record_night(window: MainWindow, signal: Signal, path: Path) -> None:
    print("| Hour | memory | frame time | samples lost |\n|---|---|---|---|")
    with pseudo_terminal() as (master, port):
        window.go_live(SourceRequest(port))
        window.live.session.start_recording(path)
        follower = window.live.follower
        wait_for(lambda: follower.status.state == "connecting")
        command = [sys.executable, "-c", _FEED, str(master), signal]
        with subprocess.Popen(command, pass_fds=[master]):
            for hour in range(1, HOURS + 1):
                count = hour * 60 * MINUTE
                wait_for(lambda count=count: follower.scope and follower.scope.count >= count)
                frame_ms = median_ms(window, lambda _: window.live.redraw())
                row = f"| {hour} | {resident_mb():.0f} MB | {frame_ms:.1f} ms |"
                print(row, follower.lost_samples, "|", flush=True)
            window.live.stop()
    heart = SimulatedHeart(signal)
    sent = np.concatenate([heart.take(MINUTE)[0] for _ in range(60 * HOURS)])
    print("\nRecorded exactly what was sent:", np.array_equal(read(path).samples, sent))


def review_night(window: MainWindow, path: Path) -> None:
    started_s = time.perf_counter()
    window.open_file(path)
    wait_for(lambda: not window.tasks.busy)
    review = window.review
    print(f"Opened for review in {time.perf_counter() - started_s:.1f} s")
    print(f"A jump: {median_ms(window, lambda index: review.seek(index * 450)):.0f} ms")
    print(f"A step to the next beat: {median_ms(window, lambda _: review.step(1)):.0f} ms")
    review.zoom(np.inf)
    print(f"The whole night in view: {median_ms(window, review.seek):.0f} ms")


def main() -> None:
    app = QApplication([])
    with tempfile.TemporaryDirectory() as folder:
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, folder)
        window = MainWindow(Choices())
        window.show()
        record_night(window, "ecg" if "ecg" in sys.argv else "ppg", Path(folder, "night.txt"))
        review_night(window, Path(folder, "night.txt"))
        window.close()
    app.quit()


if __name__ == "__main__":
    main()
