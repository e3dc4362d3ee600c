"""Results on standard output."""

import sys
from pathlib import Path
from typing import Any

from edgebias._output import Columns, cell_text
from edgebias._runs import end_progress


def say(text: str) -> None:
    end_progress()
    print(text)


def finish(result: Any, folder: Path, *files: str) -> None:
    """Print the summary, and which of the `files` were written."""
    say(result.summary())
    written = [name for name in files if (folder / name).exists()]
    pdfs = any(name.endswith(".png") for name in written)
    say(f"In {folder}: {', '.join(written)}" + "; figures also as PDF" * pdfs)


def show_table(title: str, frame: Any, columns: Columns) -> None:
    """`columns` gives each column of the DataFrame to show a heading and a format."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for heading, form in columns.values():
        table.add_column(Text(heading), justify="right" if form else "left", overflow="fold")
    for row in frame.to_dict("records"):
        table.add_row(*(Text(cell_text(row[name], form)) for name, (_, form) in columns.items()))
    console = Console(width=None if sys.stdout.isatty() else 200)
    with console.capture() as captured:
        console.print(table)
    say("\n".join([title, *(line.rstrip() for line in captured.get().splitlines())]))
