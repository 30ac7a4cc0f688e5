"""Which board to listen to."""

from dataclasses import dataclass, field
from typing import Any

from monitor.device.source import Demo, Source
from monitor.model.recording import ReadOptions


@dataclass(frozen=True)
class SourceRequest:
    port: str | None = None  # None: find the board
    baud: int | None = None  # None: find the speed
    options: ReadOptions = field(default_factory=ReadOptions)
    demo: Demo | None = None  # the simulated board's setting, to use that instead
    send: str | None = None  # a line for a sketch that waits for a command

    def open(self) -> Source:
        if self.demo is not None:
            from monitor.device.simulator import SimulatedBoard

            setting: Any = self.demo
            return SimulatedBoard(setting)
        from monitor.device.board import Board

        options = self.options
        return Board(
            self.port, self.baud or 115200, options.rate_hz, options.columns, options.motion
        )
