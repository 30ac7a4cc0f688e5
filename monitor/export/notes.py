"""The words by which exports say what they hold, and by which they are known again."""

import unicodedata

EXPORTER = "heart-monitor"
EXPORT_COMMENT = f"Exported by {EXPORTER}"
SIMULATED_NOTE = "Simulated signal, not from a person"
DIGITIZED_NOTE = "Digitized from a paper strip, and interpolated"

# EDF+ annotations. A marker that reads like one of them is written after MARKER_PREFIX.
BEAT, DOUBTFUL_BEAT = "Beat", "Doubtful beat"
GAP, LEAD_OFF, PADDING = "Gap", "Lead off", "Padding"
NOTE_PREFIX, MARKER_PREFIX = "Note: ", "Marker: "
RATE_FIELD = "rate="  # in the EDF+ header, whose own fields hold most rates only nearly


def is_reserved(annotation: str) -> bool:
    """Whether an exported EDF+ annotation with this text is anything but a marker."""
    events = ("", BEAT, DOUBTFUL_BEAT, GAP, LEAD_OFF, PADDING)
    return annotation in events or annotation.startswith(NOTE_PREFIX)


def one_line(text: str) -> str:
    """`text` without line breaks, control codes or the undecodable bytes of a file's name."""
    unsafe = ("Cc", "Cs", "Zl", "Zp")
    return "".join(" " if unicodedata.category(letter) in unsafe else letter for letter in text)
