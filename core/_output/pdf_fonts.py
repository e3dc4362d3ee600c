"""Embedding no more of a font than a PDF needs, which would take longer than drawing it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LAYOUT_TABLES = ("GSUB", "GPOS", "GDEF", "MATH", "kern")


def drop_ligatures(figure: Figure) -> None:
    """For one joined "fi", Matplotlib would embed a second copy of the font."""
    from matplotlib.text import Text

    if hasattr(Text, "set_fontfeatures"):  # it joins letters since version 3.11
        for text in figure.findobj(Text):
            text.set_fontfeatures(["-liga"])


@contextmanager
def lean_fonts() -> Iterator[None]:
    """Leave out the rules for placing glyphs, since a PDF holds them placed already.

    Matplotlib passes no options on to fontTools, so this lengthens a private default for a while.
    If that is renamed, the PDF looks the same, and is only slower to make.
    """
    from fontTools.subset import Options

    dropped = getattr(Options, "_drop_tables_default", [])
    added = [table for table in _LAYOUT_TABLES if table not in dropped]
    dropped.extend(added)
    try:
        yield
    finally:
        for table in added:
            dropped.remove(table)
