"""Results on standard output."""

import math
import shutil
import sys
from itertools import takewhile
from pathlib import Path
from typing import Any

from edgebias._output import Columns, cell_text
from edgebias._runs import end_progress


def say(text: str) -> None:
    end_progress()
    print(text)


def finish(result: Any, folder: Path) -> None:
    """Print the summary, and the files that were written."""
    from edgebias._runs import written_files

    say(result.summary())
    written = written_files(folder, result._run.command)
    line = f"In {folder}: {', '.join(name for name in written if not name.endswith('.pdf'))}"
    if any(name.endswith(".pdf") for name in written):
        line += "; figures also as PDF"
    say(line)


def show_table(title: str, frame: Any, columns: Columns) -> None:
    """Print a DataFrame. `columns` gives each column to show a heading and a format.

    No number is ever broken. A table too wide for the terminal comes in parts, each of which
    repeats the leading columns of names and counts.
    """
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else math.inf
    widths = {
        name: 2 + max(map(len, [heading, *(cell_text(value, form) for value in frame[name])]))
        for name, (heading, form) in columns.items()
    }
    labels = list(takewhile(lambda name: columns[name][1] in ("", "d"), columns))
    parts: list[list[str]] = [[]]
    for name in list(columns)[len(labels) :]:
        if parts[-1] and sum(widths[key] for key in [*labels, *parts[-1], name]) > width:
            parts.append([])
        parts[-1].append(name)
    say(title)
    for part in parts:
        say("\n".join(_lines(frame, {key: columns[key] for key in labels + part})[:-1]))
    say("")


def _lines(frame: Any, columns: Columns) -> list[str]:
    """Lay out an empty line, the headings, a rule, the rows and an empty line."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for heading, form in columns.values():
        table.add_column(Text(heading), justify="right" if form else "left")
    for row in frame.to_dict("records"):
        table.add_row(*(Text(cell_text(row[name], form)) for name, (_, form) in columns.items()))
    console = Console(width=10_000)
    with console.capture() as captured:
        console.print(table)
    return [line.rstrip() for line in captured.get().splitlines()]
