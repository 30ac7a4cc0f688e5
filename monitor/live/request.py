"""Which board to listen to."""

from dataclasses import dataclass, field

from monitor.device.source import Source
from monitor.model.block import Signal
from monitor.model.recording import ReadOptions

DEFAULT_BAUD = 115200


@dataclass(frozen=True)
class SourceRequest:
    port: str | None = None  # None: find the board
    baud: int = DEFAULT_BAUD
    options: ReadOptions = field(default_factory=ReadOptions)
    demo: Signal | None = None  # the simulated board's signal, to use that instead

    def open(self) -> Source:
        if self.demo is not None:
            from monitor.device.simulator import SimulatedBoard

            return SimulatedBoard(self.demo)
        from monitor.device.board import Board

        options = self.options
        return Board(self.port, self.baud, options.rate_hz, options.columns, options.motion)
