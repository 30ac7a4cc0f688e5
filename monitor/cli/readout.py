"""The live read-out in a terminal."""

import contextlib
import shutil
import sys
import time
from pathlib import Path

from monitor.cli.output import printable, tell
from monitor.dsp.choices import Choices
from monitor.live.follower import Follower
from monitor.live.request import SourceRequest
from monitor.live.session import Session
from monitor.live.stopping import on_stop_request
from monitor.model.errors import MonitorError
from monitor.model.wording import advice, clock

_POLL_S = 0.1
_OVERTIME_S = 3.0  # how long past its time a run waits for samples that may still be on the way
_SLOWEST_CLOCK = 1.03


class ReadOut:
    def __init__(self, request: SourceRequest, choices: Choices) -> None:
        self._session = Session(request.open(), choices.main_signal)
        self._follower = Follower(choices)
        self._in_place = sys.stdout.isatty()
        self._said: set[str] = set()
        self._link_message = ""
        self._shown_second = 0.0
        self._line_width = 0
        self._stopped = False

    def watch(self, seconds: float | None) -> int:
        self._run(seconds)
        return 0

    def record(self, path: Path | None, seconds: float | None) -> int:
        self._session.start_recording(path, seconds)
        self._run(seconds, recording=True)
        recorder, problem = self._session.recorder, self._session.disk_problem
        if recorder is None:
            raise MonitorError("Stopped before the board sent a sample; nothing was recorded.")
        if problem:
            self._say(problem)
            return 1
        lost = f", {self._follower.lost_samples:,} samples lost" * bool(self._follower.lost_samples)
        self._write(f"Saved {recorder.path} ({recorder.duration_s:.1f} s{lost}).", final=True)
        return 0

    def _run(self, seconds: float | None, recording: bool = False) -> None:
        session, follower = self._session, self._follower
        started_s: float | None = None
        with on_stop_request(self._stop), contextlib.closing(session):
            session.start()
            while not self._stopped:
                time.sleep(_POLL_S)
                follower.catch_up(session)
                if follower.status.state == "failed":
                    raise MonitorError(follower.status.message)
                if session.disk_problem and session.recorder is None:
                    raise MonitorError(session.disk_problem)
                self._show()
                if follower.scope is None or seconds is None:
                    continue
                started_s = started_s or time.monotonic()
                done = not session.wants_recording if recording else follower.scope.now_s >= seconds
                if done or time.monotonic() - started_s > seconds * _SLOWEST_CLOCK + _OVERTIME_S:
                    break
        follower.catch_up(session)  # what came while it was closing belongs to the result too
        self._show()
        if self._in_place and self._line_width:
            self._write("", final=True)

    def _stop(self) -> None:
        self._stopped = True

    def _show(self) -> None:
        with self._follower.surviving():
            self._show_news()
        if self._follower.fault:
            self._say(self._follower.fault)

    def _show_news(self) -> None:
        follower, recorder = self._follower, self._session.recorder
        if follower.status.message != self._link_message:
            self._link_message = follower.status.message
            self._tell(self._link_message or f"Connected to {follower.status.port}.")
        if follower.info is None or follower.scope is None:
            return
        name = "the simulated board" if follower.info.simulated else follower.status.port
        self._say(f"Reading {name} at {follower.info.rate_hz:g} Hz. Not a medical device.")
        if recorder is not None:
            self._say(f"Recording to {recorder.path}. Ctrl-C stops.")
        for text in (*follower.assumptions, self._session.disk_problem):
            if text:
                self._say(text)
        reading = follower.scope.reading
        if reading is None or int(reading.time_s) == self._shown_second:
            return
        self._shown_second = int(reading.time_s)
        rate = "--" if reading.bpm is None else f"{reading.bpm:.0f}"
        parts = (
            f"{clock(reading.time_s):>7}  {rate:>3} bpm  {reading.quality}",
            "(simulated)" if follower.info.simulated else "",
            f"{follower.lost_samples:,} samples lost" if follower.lost_samples else "",
            advice(follower.scope.signal, reading.quality),
        )
        self._write("  ".join(filter(None, parts)))

    def _say(self, message: str) -> None:
        """Tell the user once."""
        if message not in self._said:
            self._said.add(message)
            self._tell(message)

    def _tell(self, message: str) -> None:
        if self._line_width:
            self._write("", final=True)
        tell(message)

    def _write(self, line: str, final: bool = False) -> None:
        line = printable(line)
        # A terminal or a pipe that has gone must not end the recording.
        with contextlib.suppress(OSError):
            if final or not self._in_place:
                self._line_width = 0
                print(line, flush=True)
            else:
                line = line[: shutil.get_terminal_size().columns - 1]
                print(f"\r{line:{self._line_width}}", end="", flush=True)
                self._line_width = len(line)
