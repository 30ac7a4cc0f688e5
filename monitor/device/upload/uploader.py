"""Replaces a board's program with our firmware: check the chip, write, read back, start."""

from collections.abc import Callable
from contextlib import closing

from monitor.device import ports, protocol
from monitor.device.setting import Setting
from monitor.device.upload.bootloader import PAGE_BYTES, Bootloader, NoAnswerError
from monitor.device.upload.image import image_path, read_image
from monitor.model.errors import MonitorError

Progress = Callable[[str, float], None]  # the step's name, and the share of the whole that is done

_BAUDS = (115200, 57600)  # the Uno's and the newer Nano's bootloader; the Nano's old one
_ROUNDS = 2  # a reset can be missed
_SIGNATURES = {bytes.fromhex(chip) for chip in ("1e950f", "1e9514", "1e9516")}  # 328P, 328, 328PB
_BOOTLOADER_ADDRESS = 0x7800  # where the larger of the two begins
_IDLE_PAGE = b"\xff\xcf" * (PAGE_BYTES // 2)  # each instruction jumps to itself
_GREETING = protocol.MARK + b"heart-monitor;"
_GREETING_S = 10.0
_USE_THE_IDE = (
    "For any other board, write the sketch with `heart-monitor sketch DIR` and upload it with "
    "the Arduino IDE."
)


def only_board() -> str:
    """The port of the one board that is plugged in. Among several, we never guess."""
    boards = [port.device for port in ports.list_ports() if port.looks_like_board]
    if not boards:
        raise MonitorError(
            "No board was found. Plug it in with a USB cable that carries data, or name its port "
            "with --port."
        )
    if len(boards) > 1:
        raise MonitorError(
            f"Several ports look like a board: {', '.join(boards)}. Choose one with --port."
        )
    return boards[0]


def upload(port: str, setting: Setting, progress: Progress = lambda step, share: None) -> None:
    """Only for a user who has agreed to lose the board's program."""
    pages = _pages(read_image(image_path(setting)))
    for baud in _BAUDS * _ROUNDS:
        progress("Looking for the bootloader", 0.0)
        with closing(Bootloader(port, baud)) as board:
            try:
                if signature := board.wake():
                    _check_chip(port, signature)
                    return _replace_program(port, board, pages, progress)
            except NoAnswerError as error:
                raise MonitorError(
                    f"The board on {port} stopped answering, so the upload did not finish. Check "
                    "its USB cable and try again. The board is not harmed."
                ) from error
    raise MonitorError(
        f"No bootloader answers on {port}, so nothing was changed. Take any wires off D0, D1 and "
        f"RST, and try again. This works for the classic Nano and the Uno R3. {_USE_THE_IDE}"
    )


def _pages(image: bytes) -> dict[int, bytes]:
    if len(image) > _BOOTLOADER_ADDRESS:
        raise MonitorError(
            "This firmware is so large that it would overwrite the bootloader. "
            "Install heart-monitor again."
        )
    addresses = range(0, len(image), PAGE_BYTES)
    return {at: image[at : at + PAGE_BYTES].ljust(PAGE_BYTES, b"\xff") for at in addresses}


def _check_chip(port: str, signature: bytes) -> None:
    if signature not in _SIGNATURES:
        raise MonitorError(
            f"The chip on {port} is not an ATmega328P (its signature is {signature.hex(' ')}), so "
            f"nothing was changed. {_USE_THE_IDE}"
        )


def _replace_program(
    port: str, board: Bootloader, pages: dict[int, bytes], progress: Progress
) -> None:
    board.begin()
    # The first page comes last. If the upload is cut short, the board then idles, where a mix of
    # two programs could drive any pin.
    board.write_page(0, _IDLE_PAGE)
    for done, address in enumerate([*list(pages)[1:], 0]):
        progress("Writing", done / len(pages) / 2)
        board.write_page(address, pages[address])
    for done, (address, page) in enumerate(pages.items(), len(pages)):
        progress("Reading back", done / len(pages) / 2)
        if board.read_page(address) != page:
            raise MonitorError(
                f"The board on {port} did not store what was sent. Try again with another USB "
                "cable. If it happens again, the board's memory is worn out."
            )
    progress("Starting", 1.0)
    if not board.start_program(protocol.BAUD, _GREETING, _GREETING_S):
        raise MonitorError(
            f"The firmware is on the board on {port}, but it does not run as it should. It is "
            f"built for boards that run at 16 MHz. {_USE_THE_IDE}"
        )
