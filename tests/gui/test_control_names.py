import ast
import re
from pathlib import Path

import pytest

import monitor
from monitor.gui.control_names import CONTROLS, in_window_words

PACKAGE = Path(monitor.__file__).parent
COMMANDS = "analyze|export|record|replay|ports|sketch|upload"
FLAG_OR_COMMAND = re.compile(rf"(?<![\w-])--[a-z]|heart-monitor ({COMMANDS})\b|`({COMMANDS})\b")
# The terminal's own words, the tables of flags, and the arguments of other programs.
NOT_FOR_THE_WINDOW = (
    "cli/", "gui/control_names.py", "gui/actions.py", "gui/preflight.py", "model/extras.py",
)  # fmt: skip


def texts_of(path):
    source = path.read_text(encoding="utf-8")
    tree = ast.parse(source if FLAG_OR_COMMAND.search(source) else "")
    docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    for node in ast.walk(tree):
        if (
            isinstance(node, ast.Constant)
            and isinstance(node.value, str)
            and node not in docstrings
        ):
            yield node.value


def test_no_message_of_the_package_reaches_the_window_with_a_flag_or_a_command():
    naming = [
        text
        for path in PACKAGE.rglob("*.py")
        if not path.relative_to(PACKAGE).as_posix().startswith(NOT_FOR_THE_WINDOW)
        for text in texts_of(path)
        if FLAG_OR_COMMAND.search(text)
    ]
    assert len(naming) > 20
    assert [text for text in naming if FLAG_OR_COMMAND.search(in_window_words(text))] == []


def test_every_control_that_is_named_is_in_the_menus(window):
    def plain(action):
        return action.text().replace("&", "")

    for control in set(CONTROLS.values()):
        menu = window.menuBar()
        for name in control.split(" > "):
            if hasattr(menu, "aboutToShow"):
                menu.aboutToShow.emit()
            entries = [action for action in menu.actions() if plain(action).startswith(name)]
            assert entries, control
            menu = entries[0].menu()


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("Give it with --rate HZ.", "Give it with Source > Sampling rate."),
        ("Try --baud 9600.", "Try Source > Baud rate at 9600."),
        ("Use --signal both.", "Use Analysis > Signal > ECG and pulse."),
        ("(`heart-monitor sketch DIR` writes it)", "(Source > Set up this board writes it)"),
        ("Cannot read run--rate.txt or --rate.txt.", "Cannot read run--rate.txt or --rate.txt."),
    ],
)
def test_a_flag_becomes_a_control_and_a_file_s_name_stays(message, shown):
    assert in_window_words(message) == shown


def test_the_banner_swaps_flags_and_can_still_take_its_message_back(window):
    banner = window.dashboard.banner
    banner.say("Choose one with --column.")
    assert banner.label.text() == "Choose one with Source > Columns."
    banner.withdraw("Choose one with --column.")
    assert not banner.isVisible()
