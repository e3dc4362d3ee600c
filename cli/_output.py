"""Results on standard output."""

import math
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text


def say(text: str) -> None:
    """Print even where the output's encoding lacks β."""
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding))


def finish(result: Any, folder: Path, *files: str) -> None:
    say(result.summary())
    say(f"In {folder}: {', '.join(name for name in files if (folder / name).exists())}")


def show_table(title: str, frame: Any, columns: Mapping[str, tuple[str, str]]) -> None:
    """`columns` gives each column of the DataFrame to show a heading and a format."""
    table = Table(
        box=box.SIMPLE_HEAD,
        title=Text(title),
        title_justify="left",
        pad_edge=False,
        collapse_padding=True,
    )
    for heading, form in columns.values():
        table.add_column(heading, justify="right" if form else "left", overflow="fold")
    for row in frame.to_dict("records"):
        table.add_row(*(_cell(row[name], form) for name, (_, form) in columns.items()))
    console = Console(width=None if sys.stdout.isatty() else 200)
    with console.capture() as captured:
        console.print(table)
    say("\n".join(line.rstrip() for line in captured.get().splitlines()))


def _cell(value: Any, form: str) -> Text:
    unknown = value is None or (isinstance(value, float) and math.isnan(value))
    return Text("-" if unknown else format(value, form))
