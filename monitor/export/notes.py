"""The words by which exports say what they hold, and by which they are known again."""

import re
import unicodedata

EXPORTER = "heart-monitor"
EXPORT_COMMENT = f"Exported by {EXPORTER}"
SIMULATED_NOTE = "Simulated signal, not from a person"
DIGITIZED_NOTE = "Digitized from a paper strip, and interpolated"

# EDF+ annotations. A marker that reads like one of them is written after MARKER_PREFIX.
BEATS = {"normal": "Beat", "ectopic": "Ectopic beat", "doubtful": "Doubtful beat"}
GAP, LEAD_OFF, EXCLUDED, PADDING = "Gap", "Lead off", "Excluded by the user", "Padding"
NOTE_PREFIX, MARKER_PREFIX = "Note: ", "Marker: "
RATE_FIELD = "rate="  # in the EDF+ header, whose own fields hold most rates only nearly
# Where a formula could begin: at a cell's start, or where another locale would split the cell.
_FORMULA_START = re.compile(r"""(^|[;,])(?=[\s"]*[=+\-@])""")


def is_reserved(annotation: str) -> bool:
    """Whether an exported EDF+ annotation with this text is anything but a marker."""
    events = ("", *BEATS.values(), GAP, LEAD_OFF, EXCLUDED, PADDING)
    return annotation in events or annotation.startswith(NOTE_PREFIX)


def one_line(text: str) -> str:
    """`text` without line breaks, control codes or the undecodable bytes of a file's name."""
    unsafe = ("Cc", "Cs", "Zl", "Zp")
    return "".join(" " if unicodedata.category(letter) in unsafe else letter for letter in text)


def spreadsheet_text(text: str) -> str:
    """One line, with an apostrophe wherever a spreadsheet would run it as a formula."""
    return _FORMULA_START.sub(r"\1'", one_line(text))
