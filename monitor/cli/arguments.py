"""The command line's grammar."""

import argparse
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

from monitor.dsp.methods import METHODS, SIGNALS, find_method, methods_for
from monitor.dsp.settings import SETTINGS, FilterSettings
from monitor.model.errors import UsageError
from monitor.model.version import __version__

if TYPE_CHECKING:
    from monitor.dsp.choices import Choices
    from monitor.model.recording import ReadOptions

SLOWEST_SPEED, FASTEST_SPEED = 0.25, 16.0
_WANTED = (*SIGNALS, "both")
_SENSORS = ("analog", "max30102")
_PORT_HELP = "such as COM3 or /dev/ttyUSB0 (default: find the board)"
# An option may stand before or after the command, so no parser sets a default of its own.
_DEFAULTS = {
    "port": None, "baud": None, "demo": False, "signal": None, "rate": None, "column": (),
    "motion": (), "paper_speed": None, "method": None, "live": False, "json": False,
    "output": None, "seconds": None, "speed": 1.0, "accelerometer": False, "sensor": None,
    "start": None, "end": None, "by_marker": False, "csv": False, "intervals": "normal",
    "send": None, "lsl": False, "yes": False,
}  # fmt: skip


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:  # noqa: ANN401 (argparse builds its subparsers)
        # No abbreviations: a new option would break a script that used one.
        super().__init__(argument_default=argparse.SUPPRESS, allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message.rstrip('.')}. See {self.prog} --help.\n")


def parse_arguments(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = _build_parser()
    given = vars(parser.parse_args(argv))
    arguments = argparse.Namespace(**{**_DEFAULTS, **given})
    if arguments.demo and (given.keys() & {"port", "baud", "send", "rate", "column", "motion"}):
        parser.error(
            "--demo is a board of its own: leave out --port, --baud, --send, --rate and columns"
        )
    if arguments.sensor and not arguments.demo and arguments.command not in ("sketch", "upload"):
        parser.error("--sensor goes with --demo, sketch or upload; a board says what it has")
    try:
        arguments.filters = FilterSettings(**{key: given[key] for key in SETTINGS if key in given})
        if arguments.method:
            kind = "ecg" if arguments.signal == "both" else arguments.signal
            implied = find_method(arguments.method, kind).signal
            arguments.signal = arguments.signal or implied
    except UsageError as error:
        parser.error(str(error))
    if "threshold" in given and arguments.method != "threshold":
        parser.error("--threshold goes with --method threshold")
    return arguments


def read_options(arguments: argparse.Namespace) -> "ReadOptions":
    from monitor.model.recording import ReadOptions  # loads numpy, which `--help` does without

    return ReadOptions(
        arguments.rate, arguments.column, arguments.motion, arguments.paper_speed, arguments.signal
    )


def choices_of(arguments: argparse.Namespace) -> "Choices":
    from monitor.dsp.choices import Choices

    choices = Choices.of(arguments.signal, arguments.method, arguments.filters)
    return replace(choices, intervals=arguments.intervals)


def _build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="heart-monitor",
        usage="%(prog)s [COMMAND] [options]",
        description="A pulse and ECG monitor for the Arduino Nano. Without a command, it opens "
        "the window and finds the board.",
        epilog="This is not a medical device.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(
        dest="command", title="commands", metavar="COMMAND", prog=parser.prog
    )
    parser.set_defaults(command=None)
    _add_board(parser)
    _add_analysis(parser)

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary)

    replay = command("replay", "play a file in the window")
    replay.add_argument("file", type=Path, metavar="FILE")
    replay.add_argument(
        "--speed", type=_number(SLOWEST_SPEED, FASTEST_SPEED), help="0.25 to 16 (default 1)"
    )

    record = command("record", "record without a window, with a live read-out")
    record.add_argument("-o", "--output", type=Path, metavar="FILE", help="default: a dated name")
    record.add_argument(
        "--seconds", type=_number(0.1, 1e8), metavar="N", help="default: until Ctrl-C"
    )
    _add_board(record)
    _add_analysis(record)

    analyze = command("analyze", "print the rate, quality and HRV of files")
    analyze.add_argument("files", type=Path, nargs="+", metavar="FILE")
    form = analyze.add_mutually_exclusive_group()
    form.add_argument("--csv", action="store_true", help="a header, then one row a result")
    form.add_argument("--json", action="store_true", help="one JSON object a line and file")
    analyze.add_argument(
        "--live", action="store_true", help="only what the live monitor knew at each moment"
    )
    analyze.add_argument(
        "--by-marker", action="store_true", help="one result for each stretch between markers"
    )

    export = command("export", "write beats, samples or a report")
    export.add_argument("file", type=Path, metavar="FILE")
    export.add_argument(
        "-o", "--output", type=Path, metavar="OUT", required=True,
        help="ends in .csv, .edf, .hea, .html or .png",
    )  # fmt: skip
    for reader in (replay, analyze, export):
        _add_analysis(reader, reads_files=True)
        reader.add_argument(
            "--intervals",
            choices=("normal", "all"),
            help="which intervals count for HRV (default: those between normal beats)",
        )
    for reader in (analyze, export):
        reader.add_argument("--start", type=_number(0, 1e9), metavar="S", help="from this second")
        reader.add_argument("--end", type=_number(0, 1e9), metavar="S", help="up to this second")

    command("ports", "list serial ports and say which look like a board")

    sketch = command("sketch", "write out the Arduino sketch")
    sketch.add_argument("folder", type=Path, metavar="DIR")
    upload = command("upload", "put the firmware on a Nano or an Uno, without the Arduino IDE")
    upload.add_argument("--port", help=_PORT_HELP)
    upload.add_argument("--yes", action="store_true", help="replace its program without asking")
    for writer in (sketch, upload):
        writer.add_argument(
            "--signal",
            choices=_WANTED,
            help="ecg for an AD8232, both with a pulse sensor too (default ppg)",
        )
        writer.add_argument("--sensor", choices=_SENSORS, help="the pulse sensor (default analog)")
        writer.add_argument("--accelerometer", action="store_true", help="read an ADXL335 as well")
    return parser


def _add_board(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("board")
    group.add_argument("--port", help=_PORT_HELP)
    group.add_argument("--baud", type=_number(300, 12e6, int), help="default: find it")
    group.add_argument("--send", metavar="TEXT", help="a line for a sketch that waits for one")
    group.add_argument(
        "--lsl",
        action="store_true",
        help="publish on Lab Streaming Layer; this opens network ports",
    )
    group.add_argument("--demo", action="store_true", help="use the simulated board")
    group.add_argument("--sensor", choices=_SENSORS, help="with --demo: the pulse sensor")


def _add_analysis(parser: argparse.ArgumentParser, reads_files: bool = False) -> None:
    group = parser.add_argument_group("signal")
    group.add_argument("--signal", choices=_WANTED, help="default: as stated, or else inferred")
    group.add_argument("--rate", type=float, metavar="HZ", help="the sampling rate")
    group.add_argument(
        "--column", type=_columns, metavar="A[,B]", help="by name, or by number from 1"
    )
    group.add_argument("--motion", type=_columns, metavar="X,Y,Z", help="accelerometer columns")
    if reads_files:
        group.add_argument(
            "--paper-speed", type=float, metavar="MM_S", help="a digitized strip's x is in mm"
        )
    lists = (
        f"{signal.upper()}: {', '.join(entry.name for entry in methods_for(signal))}"
        for signal in SIGNALS
    )
    group.add_argument(
        "--method",
        choices=[entry.name for entry in METHODS],
        metavar="NAME",
        help=f"{'; '.join(lists)}. The first of each is the default",
    )
    filters = parser.add_argument_group("filters")
    for name, setting in SETTINGS.items():
        default = getattr(FilterSettings(), name)
        filters.add_argument(
            f"--{name.replace('_', '-')}",
            type=int if isinstance(default, int) else float,
            metavar=setting.unit.upper() or "LEVEL",
            help=f"{setting.label.lower()} (default {'adaptive' if default is None else default})",
        )


def _columns(text: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in text.split(","))


def _number(
    lowest: float, highest: float, kind: Callable[[str], float] = float
) -> Callable[[str], float]:
    def parse(text: str) -> float:
        try:
            value = kind(text)
        except ValueError:
            value = math.nan
        if not lowest <= value <= highest:
            raise argparse.ArgumentTypeError(
                f"{text!r} is not a number from {lowest:,.10g} to {highest:,.10g}"
            )
        return value

    return parse
