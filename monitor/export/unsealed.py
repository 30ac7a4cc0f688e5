"""Knows the first release's exports, which have no checksum, by their exact form."""

import csv
import re
import struct
from collections.abc import Sequence
from pathlib import Path

from monitor.export import notes
from monitor.export.wfdb_files import Code

_LARGEST_BYTES = 100_000_000  # of a table, page or picture
_STATEMENT = (
    f"(?:{notes.SIMULATED_NOTE}|{notes.DIGITIZED_NOTE}"
    r"|Corrections applied: \d+ added, \d+ removed)"
)
_CELLS = {
    "time_s": r"\d+\.\d{5}",
    "interval_ms": r"(\d+\.\d\d)?",
    "rate_bpm": r"(\d+\.\d\d)?",
    "quality": "good|doubtful|no pulse|too noisy|clipping|lead off|gap",
    "marker": r"(.* \(\d+\.\d\d s\))?",
    "note": rf"({_STATEMENT}( \| {_STATEMENT})*)?",
}
_HEADINGS = (list(_CELLS), [name for name in _CELLS if name != "interval_ms"])
_ROUNDING_MS = 0.02
_PARAGRAPH = "(?:None: |Intervals that touch a gap|Samples: )[^<]*"
_PAGE_PARTS = re.compile(
    r"<h2>(?:Signal|Markers|Spectrum|Heart-rate variability|Quality|Method)</h2>"
    rf'|<p class="aside">{_PARAGRAPH}</p>|<p class="statement">{_STATEMENT}\.</p>'
    r"|<div><dt>(?:<span [^<]*</span>)?[^<]*</dt><dd>[^<]*</dd></div>|<li>[^<]*</li>"
    r"|<tr><td>\d+</td><td>[\d:.]+</td><td>[^<]*</td></tr>"
    r"|<thead><tr><th>No.</th><th>Time</th><th>Marker</th></tr></thead>"
    r'|<div class="bar">(?:<span [^<]*</span>)*</div>|<img alt="[^"]*" src="data:[^"]*">'
    r'|</?(?:section|table|ul|dl)(?: class="\w+")?>|\s'
)
_PAGE = re.compile(
    r"<!DOCTYPE html>[^{]*<style>[^<]*</style>\s*</head>\s*<body>\s*<header>\s*"
    r'<div><p class="product">Heart Monitor report</p><h1>[^<]*</h1></div>\s*'
    r'<p class="rate">[^<]*</p>\s*</header>(?P<body>.*)'
    r"<footer>Heart Monitor is not a medical device\. Do not use it for diagnosis or treatment\."
    r"</footer>\s*</body>\s*</html>\s*",
    re.DOTALL,
)
_PICTURE_CHUNKS = re.compile(rb"IHDRtEXtpHYs(IDAT)+IEND")
_EDF_START = re.compile(rb"0 {7}X X X X {73}Startdate \S+ X X heart-monitor rate=\S+ *\d\d\.")
_COMMENT = re.compile(rf'# (?:{_STATEMENT}|{notes.MARKER_PREFIX}[\d.]+ ".*")')


def table(files: Sequence[Path]) -> bool:
    """Also today's table where it has no row, and so no checksum."""
    lines = _text(files[0]).split("\r\n")
    if lines[1:] == [""] and re.fullmatch(r"time_s,[\w,]*,marker,note,[\w,]*checksum", lines[0]):
        return True
    try:
        heading, *rows = csv.reader(lines[:-1] or [""])
    except csv.Error:
        return False
    if lines[-1] or heading not in _HEADINGS or any(len(row) != len(heading) for row in rows):
        return False
    patterns = [re.compile(_CELLS[name]) for name in heading]
    if not all(all(map(re.Pattern.fullmatch, patterns, row)) for row in rows):
        return False
    before_s = [-1.0, *(float(row[0]) for row in rows)]
    return len({row[-1] for row in rows}) <= 1 and not any(
        abs(1000 * (float(row[0]) - time_s) - float(row[1])) > _ROUNDING_MS
        for time_s, row in zip(before_s, rows, strict=False)
        if "interval_ms" in heading and row[1]
    )


def page(files: Sequence[Path]) -> bool:
    found = _PAGE.fullmatch(_text(files[0]))
    return found is not None and not _PAGE_PARTS.sub("", found["body"])


def picture(files: Sequence[Path]) -> bool:
    """A picture editor drops our name, or adds chunks of its own."""
    content, start, kinds = _content(files[0]), 8, b""
    while start + 8 <= len(content) and kinds[-4:] != b"IEND":
        length, kind = struct.unpack_from(">I4s", content, start)
        start, kinds = start + length + 12, kinds + kind
    named = b"tEXtSoftware\0Heart Monitor" in content[:100]
    return named and start == len(content) and bool(_PICTURE_CHUNKS.fullmatch(kinds))


def edf(files: Sequence[Path]) -> bool:
    with files[0].open("rb") as file:
        return bool(_EDF_START.match(file.read(256)))


def wfdb(files: Sequence[Path]) -> bool:
    comments = [line for line in _text(files[0]).splitlines() if line.startswith("#")]
    return (
        comments[:1] == [f"# {notes.EXPORT_COMMENT}"]
        and all(map(_COMMENT.fullmatch, comments[1:]))
        and all(_has_only_our_codes(path) for path in files if path.suffix == ".atr")
    )


def _has_only_our_codes(annotations: Path) -> bool:
    content, start = _content(annotations), 0
    while start < len(content):
        code, length = divmod(int.from_bytes(content[start : start + 2], "little"), 1024)
        if code not in list(Code):
            return False
        start += 2 + {Code.SKIP: 4, Code.NOTE: length + length % 2}.get(Code(code), 0)
    return True


def _content(path: Path) -> bytes:
    return path.read_bytes() if path.stat().st_size <= _LARGEST_BYTES else b""


def _text(path: Path) -> str:
    return _content(path).decode("utf-8-sig", "replace")
