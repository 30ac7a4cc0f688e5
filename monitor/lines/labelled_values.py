"""Lines whose values carry their names: pulse:436, red=1 ir=2, S436, IR[436], JSON."""

import math
import re
from collections import Counter
from itertools import chain

import numpy as np

from monitor.lines import timestamps
from monitor.lines.line_kinds import Kind, Kinds, odd_line_kind
from monitor.model.block import Floats

_NAME = r"[^\W\d][\w/.+-]{0,40}(?: [^\W\d]\w{0,20}){0,3}(?: ?[(\[][^\W\d][^)\]]{0,9}[)\]])?"
_NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?|\b(?:nan|NaN|null|None|ovf|inf)\b"
NAMED_VALUE = re.compile(rf"\b({_NAME})[\"']?\s*[:=]\s*[\"'\[]?({_NUMBER})")
_VALUE = re.compile(
    rf"(?:\b({_NAME})[\"']?\s*[:=]\s*[\"'\[]?|([^\W\d]{{1,40}})[ \[(,;\t]{{0,3}})??({_NUMBER})"
)
_INNER_STAMP = re.compile(r"(?<=[\"' =,;\t])(?=\d)" + timestamps.CELL.pattern)
_GARBLED_VALUE = re.compile(r"\d[^\s\w,;|:=\"'()\[\]{}<>%/.+°-]|\d[\xc0-\u036f]|[\x00-\x08\ufffd]")
TIME_LABEL = "time"


class Labelled:
    """Learns the usual labels from a sample of lines. Rare ones, such as B83, are messages."""

    separator = ","
    is_plain = False

    def __init__(self, sample: list[str]) -> None:
        self._stamps = timestamps.StampReader()
        self._stamped = sum(bool(_INNER_STAMP.search(x)) for x in sample) > len(sample) / 2
        rows = [self._values(line) for line in sample]
        counts = Counter(key for row in rows for key in row)
        most = max(counts.values(), default=0)
        self._seen = set(counts)
        self._keys = [key for key in counts if counts[key] >= most / 5]
        self.width = len(self._keys)
        self.has_numbers = self.width > self._stamped
        self.labels = [label if not place else "" for label, place in self._keys]
        self.stamp_columns = [0] if self._stamped else []
        # Where labels take turns, a line each, the last of the commonest completes a row.
        led = sum(("", 0) in row and any(label for label, _ in row) for row in rows)
        has_lead = led > len(rows) / 2  # a number before the label, such as a time
        turns = {key: counts[key] for key in self._keys if key[0] or not has_lead}
        if self._stamped:
            turns.pop((TIME_LABEL, 0), None)
        most = max(turns.values(), default=0)
        commonest = [key for key in turns if turns[key] >= most - max(1, most / 20)]
        together = sum(all(key in row for key in self._keys) for row in rows)
        self._anchor = commonest[-1] if commonest and together < most / 2 else None
        self._own_keys = set(turns) or set(self._keys)
        self._latest = dict.fromkeys(self._keys, math.nan)
        whole = (x for x, row in zip(sample, rows, strict=True) if list(row) == self._keys)
        self._template = None if self._anchor or self._stamped else _template(next(whole, ""))

    def parse(self, lines: list[str]) -> tuple[Floats, Kinds]:
        """One row for each line."""
        if self._template is None or not lines:
            return self._parse_each(lines)
        found = self._template.findall("\n".join(lines))
        cells = found if self.width == 1 else chain.from_iterable(found)
        values = np.array([float(cell or "nan") for cell in cells]).reshape(len(lines), -1)
        kinds = np.zeros(len(lines), np.int8)
        odd = np.flatnonzero(np.isnan(values[:, 0]))
        values[odd], kinds[odd] = self._parse_each([lines[row] for row in odd])
        return values, kinds

    def _parse_each(self, lines: list[str]) -> tuple[Floats, Kinds]:
        kinds, rows = [], []
        nothing = [math.nan] * self.width
        for line in lines:
            values = self._values(line)
            kind = self._kind(line, values)
            if kind == Kind.SAMPLE and self._anchor:
                self._latest.update((key, values[key]) for key in self._keys if key in values)
                kind = Kind.SAMPLE if self._anchor in values else Kind.BLANK
                values = self._latest
            kinds.append(kind)
            good = kind == Kind.SAMPLE
            rows.append([values.get(key, math.nan) for key in self._keys] if good else nothing)
        return np.array(rows).reshape(len(lines), self.width), np.array(kinds, np.int8)

    def _kind(self, line: str, values: dict[tuple[str, int], float]) -> Kind:
        if line.startswith("#"):
            return Kind.BLANK
        if not self._own_keys.isdisjoint(values):
            # S4x6 would read as S4, with a new label x.
            torn = any(len(key[0]) < 3 or key[1] for key in values if key not in self._seen)
            return Kind.JUNK if torn or _GARBLED_VALUE.search(line) else Kind.SAMPLE
        if any(label[:1].isupper() or (label, 0) in self._seen for label, _ in values if label):
            return Kind.MESSAGE
        return odd_line_kind(line)

    def _values(self, line: str) -> dict[tuple[str, int], float]:
        """By label and place: a value without a label of its own follows the one before."""
        values = {}
        if self._stamped and (stamp := _INNER_STAMP.search(line)):
            values[TIME_LABEL, 0] = self._stamps.seconds(stamp)
            line = line[: stamp.start()] + "," + line[stamp.end() :]
        label = ""
        places: dict[str, int] = {}
        for name, prefix, text in _VALUE.findall(line):
            label = name or prefix or label
            place = places[label] = places.get(label, -1) + 1
            values[label, place] = math.nan if text[-1].isalpha() else float(text)
        return values


def _template(line: str) -> re.Pattern[str] | None:
    """Matches any line, and captures the values of those that differ from this one only in them."""
    edges = [0, *(edge for match in _VALUE.finditer(line) for edge in match.span(3)), len(line)]
    texts = [re.escape(line[a:b]) for a, b in zip(edges[::2], edges[1::2], strict=True)]
    form = r"(-?\d+(?:\.\d+)?)".join(texts)
    return re.compile(rf"^(?:{form}$|.*)", re.MULTILINE) if len(texts) > 1 else None
