"""The arguments and flags of the commands that read graphs."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from typer import Argument

from edgebias.cli._options import option

_FORMATS = ".csv, .xlsx, .graphml, .gml, .gexf, .geojson, .tsp, .gr, .tntp and others"
OneGraph = Annotated[
    list[Path],
    Argument(metavar="GRAPH", help=f"A graph file, or one file for each weight: {_FORMATS}."),
]
GraphFiles = Annotated[
    list[Path] | None,
    Argument(metavar="GRAPH", help=f"Graph files, or folders of them: {_FORMATS}."),
]

_MEANING = "Reading a graph: what it holds"
_SPELLING = "Reading a graph: how its file is written (detected unless given)"


def _valued(value: str, panel: str, text: str) -> Any:
    """Describe a flag that takes a value."""
    return Annotated[str | None, option(text=text, value=value, panel=panel)]


def _switch(names: str, panel: str, text: str) -> Any:
    """Describe a flag that takes none."""
    return Annotated[bool | None, option(names, text=text, panel=panel)]


_READ_OPTIONS = {
    "weights": _valued(
        "LIST",
        _MEANING,
        "Use these columns as weights, by name or position from 1. If length is no column, it is "
        "measured from the places.",
    ),
    "maximize": _valued(
        "LIST", _MEANING, "Maximise the totals of these weights. The others are minimised."
    ),
    "ends": _valued("U,V", _MEANING, "These two columns hold the nodes."),
    "node_table": _valued(
        "FILE", _MEANING, "Take the nodes' names, places and other columns from this table."
    ),
    "coordinates": _valued(
        "X,Y",
        _MEANING,
        "These columns hold a site's place, the longitude first. Name four for a link's two ends.",
    ),
    "globe": _switch(
        "--globe/--plane", _MEANING, "Say whether the places are longitude and latitude."
    ),
    "largest_part": _switch(
        "--largest-part", _MEANING, "Keep the largest part of a graph that is not connected."
    ),
    "parallel_edges": _switch(
        "--parallel-edges",
        _MEANING,
        "Keep edges that join one pair of nodes with different weights.",
    ),
    "sheet": _valued("NAME", _SPELLING, "Read this sheet of a workbook."),
    "format": _valued(
        "NAME",
        _SPELLING,
        "Read this format, whatever the extension: csv, matrix, edges, tsplib, dimacs, or the "
        "letters of another extension.",
    ),
    "header": _switch(
        "--header/--no-header", _SPELLING, "Say whether the first row names the columns."
    ),
    "delimiter": _valued(
        "SIGN", _SPELLING, "The cells are parted by this character, or by tab or space."
    ),
    "decimal": _valued("SIGN", _SPELLING, "The decimal sign is this point or comma."),
    "comments": _switch(
        "--comments/--no-comments", _SPELLING, "Say whether a row that starts with # is a comment."
    ),
    "encoding": _valued("NAME", _SPELLING, "The text has this encoding, such as utf-8 or cp1251."),
}


def reads_graphs(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the flags of `read_graph`, gathered into its parameter `read_options`."""
    own = [p for p in inspect.signature(command).parameters.values() if p.name != "read_options"]
    flags = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=flag)
        for name, flag in _READ_OPTIONS.items()
    ]

    @functools.wraps(command)
    def with_flags(**arguments: Any) -> None:
        given = {flag.name: arguments.pop(flag.name) for flag in flags}
        command(**arguments, read_options={k: v for k, v in given.items() if v is not None})

    with_flags.__signature__ = inspect.Signature([*own, *flags])  # type: ignore[attr-defined]
    with_flags.__annotations__ = {p.name: p.annotation for p in [*own, *flags]}
    return with_flags
