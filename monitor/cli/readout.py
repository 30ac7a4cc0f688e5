"""The live read-out in a terminal."""

import contextlib
import shutil
import sys
import time
from pathlib import Path

from monitor.cli.output import printable, tell
from monitor.device.advice import MEASURING, PUT_ON
from monitor.device.protocol import BAUD
from monitor.dsp.choices import Choices
from monitor.live.follower import Follower
from monitor.live.request import SourceRequest
from monitor.live.session import Session
from monitor.live.stopping import on_stop_request
from monitor.live.take import Take
from monitor.model.errors import MonitorError
from monitor.model.wording import advice, clock

_POLL_S = 0.1
_OVERTIME_S = 3.0  # how long past its time a run waits for samples that may still be on the way
_SLOWEST_CLOCK = 1.03
_FIRST_SAMPLE_S = 60.0  # a run with a time limit waits this long, so that no script hangs


class ReadOut:
    def __init__(self, request: SourceRequest, choices: Choices) -> None:
        self._session = Session(request.open(keep_port=True), choices.signal)
        self._follower = Follower(choices)
        self._finds_baud = request.baud is None
        self._in_place = sys.stdout.isatty()
        self._said: set[str] = set()
        self._link_message = ""
        self._shown_second = 0.0
        self._line_width = 0
        self._stopped = False
        if request.lsl:
            from monitor.live.lsl import NOTICE, Publisher

            self._follower.publisher = Publisher()
            tell(NOTICE)

    def watch(self, seconds: float | None) -> int:
        self._run(seconds)
        return 0

    def record(self, path: Path | None, seconds: float | None) -> int:
        take = self._session.start_recording(path, seconds)
        self._run(seconds, take)
        recorder, problem = take.recorder, take.problem
        if recorder is None:
            raise MonitorError(
                problem or "Stopped before the board sent a sample; nothing was recorded."
            )
        if problem:
            self._say(problem)
            return 1
        lost = f", {self._follower.lost_samples:,} samples lost" * bool(self._follower.lost_samples)
        self._write(f"Saved {recorder.path} ({recorder.duration_s:.1f} s{lost}).", final=True)
        return 0

    def _run(self, seconds: float | None, take: Take | None = None) -> None:
        session, follower = self._session, self._follower
        opened_s = time.monotonic()
        started_s: float | None = None
        with on_stop_request(self._stop), contextlib.closing(session):
            session.start()
            while not self._stopped:
                time.sleep(_POLL_S)
                follower.catch_up(session)
                if follower.status.state == "failed":
                    self._show_messages()
                    raise MonitorError(follower.status.message)
                if session.disk_problem and session.recorder is None:
                    raise MonitorError(session.disk_problem)
                self._show()
                if seconds is None:
                    continue
                if follower.scope is None or (take and not take.has_samples):
                    if time.monotonic() - opened_s > _FIRST_SAMPLE_S:
                        cause = "".join(follower.status.message.partition(". ")[:2])
                        raise MonitorError(f"No sample came within a minute. {cause}".strip())
                    continue
                started_s = started_s or time.monotonic()
                done = take.is_complete if take else follower.scope.now_s >= seconds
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
        for fault in filter(None, (self._follower.fault, self._session.fault)):
            self._say(fault)

    def _show_news(self) -> None:
        follower, recorder = self._follower, self._session.recorder
        status, transcript = follower.status, self._session.transcript
        self._show_messages()
        if status.message == MEASURING:
            self._show_doubt()
            return
        if status.message != self._link_message and (status.message or status.state == "streaming"):
            self._link_message = status.message
            self._tell(status.message or f"Connected to {status.port}.")
        if follower.info is None or follower.scope is None:
            return
        name = "the simulated board" if follower.info.simulated else follower.status.port
        self._say(f"Reading {name} at {follower.info.rate_hz:g} Hz. Not a medical device.")
        if self._finds_baud and transcript.baud not in (None, BAUD) and status.state == "streaming":
            self._say(f"The sketch talks at {transcript.baud} baud.")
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
        is_unknown = reading.quality == "no pulse" and not (
            follower.stated_signal or follower.inferred
        )
        parts = (
            f"{clock(reading.time_s):>7}  {rate:>3} bpm  {reading.quality}",
            "(simulated)" if follower.info.simulated else "",
            f"{follower.lost_samples:,} samples lost" if follower.lost_samples else "",
            PUT_ON if is_unknown else advice(follower.scope.signal, reading.quality),
        )
        self._write("  ".join(filter(None, parts)))

    def _show_messages(self) -> None:
        for text in self._session.transcript.messages:
            self._say(f"The board says: {text}")

    def _show_doubt(self) -> None:
        """A rate that stands on the screen must not outlast the pace that it rests on."""
        if self._in_place and self._line_width:
            self._write(f"{'':>7}   -- bpm  {MEASURING}")
        else:
            self._say(MEASURING)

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
