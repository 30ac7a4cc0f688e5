"""The commands `ports`, `sketch` and `upload`."""

import sys
from argparse import Namespace

from monitor.cli.output import printable, tell
from monitor.device.setting import Setting, choose_sensor
from monitor.model.errors import MonitorError, UsageError


def ports(arguments: Namespace) -> int:
    from monitor.device.ports import list_ports

    found = list_ports()
    width = max((len(port.device) for port in found), default=0)
    for port in found:
        verdict = "looks like a board" if port.looks_like_board else "not a known board"
        print(printable(f"{port.device:{width}}  {verdict:18}  {port.description}"))
    if not any(port.looks_like_board for port in found):
        print(
            f"{'No port looks like a board' if found else 'There are no serial ports'}. "
            "Plug the board in with a data cable, or try: heart-monitor --demo"
        )
    return 0


def sketch(arguments: Namespace) -> int:
    from monitor.device.sketch import write_sketch

    setting = _setting(arguments)
    path = write_sketch(arguments.folder, setting.sensor, setting.accelerometer)
    print(printable(f"Wrote {path}. Open it in the Arduino IDE and upload it."))
    return 0


def upload(arguments: Namespace) -> int:
    from tqdm import tqdm

    from monitor.device.upload import uploader

    setting = _setting(arguments)
    port = arguments.port or uploader.only_board()
    if not arguments.yes:
        _ask_to_replace(port, setting)
    with tqdm(total=1, bar_format="{desc:27} {bar}", leave=False, disable=None) as bar:

        def show(step: str, share: float) -> None:
            bar.n = share
            bar.set_description_str(step)

        try:
            uploader.upload(port, setting, show)
        except KeyboardInterrupt:
            bar.close()
            tell("The upload was stopped. The board is not harmed, but needs another upload.")
            raise
    print(printable(f"The board on {port} is set up: {setting.label}. Now run heart-monitor."))
    return 0


def _setting(arguments: Namespace) -> Setting:
    return Setting(choose_sensor(arguments.signal, arguments.sensor), arguments.accelerometer)


def _ask_to_replace(port: str, setting: Setting) -> None:
    warning = f"This replaces the program on the board on {port}, and keeps no copy of it."
    if sys.stdin is None or not sys.stdin.isatty():
        raise UsageError(f"{warning} Add --yes to agree.")
    tell(f"Sensor: {setting.label}\n{warning}")
    if setting.has_electrodes:
        tell("Take off any electrodes first.")
    try:
        answer = input("Replace it? [y/N] ")
    except EOFError:
        answer = ""
    if answer.strip().lower() not in ("y", "yes"):
        raise MonitorError("Nothing was changed.")
