"""The arguments and flags of the commands that read graphs."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from typer import Argument

from edgebias.cli._options import option

_FORMATS = ".csv, .xlsx, .graphml, .gml, .gexf, .tsp, .gr, .tntp and others"
OneGraph = Annotated[
    list[Path],
    Argument(metavar="GRAPH", help=f"A graph file, or one file for each weight: {_FORMATS}."),
]
GraphFiles = Annotated[
    list[Path] | None,
    Argument(metavar="GRAPH", help=f"Graph files, or folders of them: {_FORMATS}."),
]


def _flag(kind: type, *names: str, text: str, value: str | None = None) -> Any:
    return Annotated[
        kind | None,
        option(*names, text=text, value=value, panel="Reading graphs (detected unless given)"),
    ]


_READ_OPTIONS = {
    "weights": _flag(
        str, value="LIST", text="Use these columns as weights, by name or position from 1."
    ),
    "maximize": _flag(
        str, value="LIST", text="Maximise the totals of these weights. The others are minimised."
    ),
    "ends": _flag(
        str, value="U,V", text="These two columns hold the nodes, by name or position from 1."
    ),
    "node_table": _flag(
        str, value="FILE", text="Take the nodes' names and coordinates from this table."
    ),
    "parallel_edges": _flag(
        bool,
        "--parallel-edges",
        text="Keep edges that join one pair of nodes with different weights.",
    ),
    "format": _flag(
        str,
        value="NAME",
        text="Read this format, whatever the extension: csv, matrix, edges, tsplib, dimacs, or the "
        "letters of another extension.",
    ),
    "sheet": _flag(str, value="NAME", text="Read this sheet of a workbook."),
    "header": _flag(
        bool, "--header/--no-header", text="Say whether the first row names the columns."
    ),
    "delimiter": _flag(
        str, value="SIGN", text="The cells are parted by this character, or by tab or space."
    ),
    "decimal": _flag(str, value="SIGN", text="The decimal sign is this point or comma."),
    "comments": _flag(
        bool, "--comments/--no-comments", text="Say whether a row that starts with # is a comment."
    ),
    "encoding": _flag(
        str, value="NAME", text="The text has this encoding, such as utf-8 or cp1251."
    ),
}


def reads_graphs(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the flags of `read_graph`, gathered into its parameter `read_options`."""
    own = [p for p in inspect.signature(command).parameters.values() if p.name != "read_options"]
    reads_many = any(p.annotation == GraphFiles for p in own)
    flags = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=flag)
        for name, flag in _READ_OPTIONS.items()
        if not (reads_many and name == "node_table")
    ]

    @functools.wraps(command)
    def with_flags(**arguments: Any) -> None:
        given = {flag.name: arguments.pop(flag.name) for flag in flags}
        command(**arguments, read_options={k: v for k, v in given.items() if v is not None})

    with_flags.__signature__ = inspect.Signature([*own, *flags])  # type: ignore[attr-defined]
    with_flags.__annotations__ = {p.name: p.annotation for p in [*own, *flags]}
    return with_flags
