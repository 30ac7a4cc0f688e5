"""The commands `ports` and `sketch`."""

from argparse import Namespace

from monitor.cli.output import printable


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

    path = write_sketch(arguments.folder, arguments.signal or "ppg", arguments.accelerometer)
    print(printable(f"Wrote {path}. Open it in the Arduino IDE and upload it."))
    return 0
