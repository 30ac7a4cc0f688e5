"""The table of export formats."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from monitor.export import unsealed
from monitor.export.seal import DIGITS, Place
from monitor.model.errors import UsageError


@dataclass(frozen=True)
class Format:
    description: str
    module: str  # in this package, with a function `write(subject, path)`
    seal: Place
    is_unsealed_export: Callable[[Sequence[Path]], bool] = lambda files: False
    library: str | None = None


def _place(before: bytes, after: bytes) -> Place:
    return re.compile(before + DIGITS + after, re.DOTALL)


TABLE = {
    ".csv": Format(
        "Table of beats",
        "beat_table",
        _place(rb"\A[^\n]*,checksum\r\n[^\n]*,", rb"\r\n"),
        unsealed.table,
    ),
    ".edf": Format(
        "EDF+ signal with beats", "edf_file", _place(rb"\A.{88,160} sum=", b""), unsealed.edf
    ),
    ".hea": Format(
        "WFDB record with beats", "wfdb_record", _place(rb"\n# Checksum ", rb"\r?\n"), unsealed.wfdb
    ),
    ".html": Format(
        "Printable report",
        "report",
        _place(b'<meta name="checksum" content="', b'">'),
        unsealed.page,
        "matplotlib",
    ),
    ".png": Format(
        "Picture of the plots",
        "picture",
        _place(b"(?P<chunk>tEXtChecksum\0", b")(?P<crc>.{4})"),
        unsealed.picture,
        "matplotlib",
    ),
    # Kubios allows no comment, so the checksum is the first interval's last decimals.
    ".txt": Format("Beat intervals for Kubios", "interval_list", _place(rb"\A[\d.\t]+", rb"\r\n")),
}


def format_of(out: Path) -> Format:
    if out.suffix.lower() not in TABLE:
        raise UsageError(
            f"Cannot tell what to write to {out}. End its name in one of: {', '.join(TABLE)}."
        )
    return TABLE[out.suffix.lower()]
