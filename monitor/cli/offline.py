"""The commands `analyze` and `export`."""

import glob
import json
import shutil
import sys
from argparse import Namespace
from collections.abc import Iterator, Sequence
from pathlib import Path

from tqdm import tqdm

from monitor.analysis import whole
from monitor.analysis.spans import between_markers, check_span, span_of
from monitor.cli import result_csv
from monitor.cli.arguments import choices_of, read_options
from monitor.cli.output import printable, tell
from monitor.cli.summary import summary, table
from monitor.model.errors import MonitorError
from monitor.model.results import Analysis
from monitor.readers.formats import open_recording

_BAR_DELAY_S = 0.3  # a quick run shows no bar


def analyze(arguments: Namespace) -> int:
    check_span(arguments.start, arguments.end)
    paths = _expand(arguments.files)
    rows: list[tuple[Path, Analysis | str]] = []
    failed = False
    if arguments.csv:
        result_csv.print_heading()
    for path, result in _analyze_each(paths, arguments):
        with tqdm.external_write_mode():
            if isinstance(result, str):
                failed = True
                tell(result if path.name in result else f"{path}: {result}")
            if arguments.json:
                fields = {"error": result} if isinstance(result, str) else result.to_dict()
                print(json.dumps({"file": str(path), **fields}, allow_nan=False), flush=True)
            elif arguments.csv:
                result_csv.print_row(path, result)
            else:
                rows.append((path, result))
    if len(rows) > 1 or (rows and arguments.by_marker and not failed):
        print(table(rows))
    elif rows and isinstance(rows[0][1], Analysis):
        print(summary(rows[0][0], rows[0][1]))
    return int(failed)


def export(arguments: Namespace) -> int:
    from monitor import export as exports

    path, options = arguments.file, read_options(arguments)
    check_span(arguments.start, arguments.end)
    exports.check_export(path, arguments.output)
    result = whole.analyze_file(path, options, choices_of(arguments))
    result = span_of(result, arguments.start, arguments.end)
    source = open_recording(path, options)  # read again as it is written, to spare the memory
    written = exports.export(source, result, arguments.output, between_markers(result))
    for note in (*result.assumptions, *result.warnings):
        print(printable(note))
    print(printable(f"Wrote {', '.join(map(str, written))}"))
    return 0


def _expand(paths: list[Path]) -> list[Path]:
    """Windows shells leave wildcards to the program."""
    expanded: list[Path] = []
    for path in paths:
        wild = any(char in str(path) for char in "*?") and not path.exists()
        matches = sorted(glob.glob(str(path))) if wild else []  # noqa: PTH207 (may be absolute)
        expanded += map(Path, matches) if matches else [path]
    return expanded


def _analyze_each(paths: list[Path], arguments: Namespace) -> Iterator[tuple[Path, Analysis | str]]:
    options, choices = read_options(arguments), choices_of(arguments)
    size = shutil.get_terminal_size()  # tqdm itself shows nothing where the size is unknown
    with tqdm(
        total=len(paths),
        bar_format="{percentage:3.0f}%|{bar}| {desc}",
        disable=not sys.stderr.isatty(),
        delay=_BAR_DELAY_S if len(paths) == 1 else 0,
        leave=False,
        ncols=size.columns - 1,
        nrows=size.lines,
    ) as bar:
        for done, path in enumerate(paths):
            bar.set_description_str(printable(path.name), refresh=False)

            def progress(share: float, done: int = done) -> None:
                bar.update(done + share - bar.n)

            results: Sequence[Analysis | str]
            try:
                result = whole.analyze_file(path, options, choices, arguments.live, progress)
                result = span_of(result, arguments.start, arguments.end)
                results = between_markers(result) if arguments.by_marker else [result]
            except MonitorError as error:
                results = [str(error)]
            except (OSError, MemoryError) as error:
                results = [f"{path} could not be read ({error!r}). Check the disk and the memory."]
            yield from ((path, each) for each in results)
