"""Which board to listen to."""

from dataclasses import dataclass, field

from monitor.device.setting import Sensor
from monitor.device.source import Source
from monitor.model.recording import ReadOptions


@dataclass(frozen=True)
class SourceRequest:
    port: str | None = None  # None: find the board
    baud: int | None = None  # None: find the speed
    options: ReadOptions = field(default_factory=ReadOptions)
    demo: Sensor | None = None  # the simulated board's setting, to use that instead
    send: str | None = None  # a line for a sketch that waits for a command
    lsl: bool = False  # publish it on Lab Streaming Layer

    def open(self, keep_port: bool = False) -> Source:
        """With `keep_port`, a port that gives no samples is never let go."""
        if self.demo is not None:
            from monitor.device.simulator import SimulatedBoard

            return SimulatedBoard(self.demo)
        from monitor.device.board import Board

        options = self.options
        return Board(
            self.port,
            self.baud,
            options.rate_hz,
            options.columns,
            options.motion,
            options.signal,
            self.send,
            keep_port,
        )
