"""The commands that show a signal as it runs: the window, `replay` and `record`."""

from argparse import Namespace

from monitor.cli.arguments import choices_of, read_options
from monitor.cli.output import tell
from monitor.device.setting import choose_sensor
from monitor.gui.preflight import qt_problem
from monitor.live.request import SourceRequest
from monitor.model.errors import MonitorError

_DEMO_S = 15.0


def watch(arguments: Namespace) -> int:
    request, choices = _request(arguments), choices_of(arguments)
    if problem := qt_problem():
        from monitor.cli.readout import ReadOut

        until = f"for {_DEMO_S:g} s" if arguments.demo else "until Ctrl-C"
        tell(f"{problem}\nSo no window can open; the read-out is shown here {until}.")
        return ReadOut(request, choices).watch(_DEMO_S if arguments.demo else None)
    from monitor.gui.app import run_window

    return run_window(choices, lambda window: window.go_live(request))


def replay(arguments: Namespace) -> int:
    from monitor.readers.formats import open_recording

    options = read_options(arguments)
    problem = qt_problem()
    if problem or not arguments.file.is_file():
        open_recording(arguments.file, options)  # a fault of the file is the first thing to say
    if problem:
        raise MonitorError(
            f"{problem}\nWithout a window, `analyze --live` gives a replay's result."
        )
    from monitor.gui.app import run_window

    return run_window(
        choices_of(arguments),
        lambda window: window.open_file(arguments.file, options, play_speed=arguments.speed),
    )


def record(arguments: Namespace) -> int:
    from monitor.cli.readout import ReadOut

    readout = ReadOut(_request(arguments), choices_of(arguments))
    if (path := arguments.output) is not None:
        # The recorder checks too, but only once the board has answered.
        if path.exists() or path.is_symlink():
            raise MonitorError(f"{path} exists, and is never written over. Give -o a new name.")
        if not path.parent.is_dir():
            raise MonitorError(f"There is no folder {path.parent}. Make it, or give another -o.")
    return readout.record(path, arguments.seconds)


def _request(arguments: Namespace) -> SourceRequest:
    if arguments.demo:
        sensor = choose_sensor(choices_of(arguments).signal, arguments.sensor)
        return SourceRequest(demo=sensor, lsl=arguments.lsl)
    options = read_options(arguments)
    return SourceRequest(
        arguments.port, arguments.baud, options, send=arguments.send, lsl=arguments.lsl
    )
