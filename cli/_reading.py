"""The arguments and flags of the commands that read graphs."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from typer import Argument

from edgebias.cli._options import option

_FORMATS = ".csv, .tsv, .txt, .graph, .tree or .graphml"
GraphFile = Annotated[Path, Argument(metavar="GRAPH", help=f"A {_FORMATS} file.")]
OneGraph = Annotated[
    list[Path],
    Argument(metavar="GRAPH...", help="A graph file, or one file for each weight."),
]
GraphFiles = Annotated[
    list[Path] | None, Argument(metavar="[GRAPH]...", help=f"{_FORMATS} files, or folders of them.")
]

_reading = functools.partial(option, panel="Reading graphs (detected unless given)")
_READ_OPTIONS = {
    "weights": (
        str,
        _reading(value="LIST", text="The weight columns, by name or position from 1."),
    ),
    "ends": (str, _reading(value="U,V", text="The two node columns, by name or position from 1.")),
    "header": (
        bool,
        _reading("--header/--no-header", text="Whether the first row names the columns."),
    ),
    "delimiter": (str, _reading(value="SIGN", text="One character, tab or space.")),
    "decimal": (str, _reading(value="SIGN", text="The decimal sign, a point or a comma.")),
    "comments": (
        bool,
        _reading("--comments/--no-comments", text="Whether a row that starts with # is a comment."),
    ),
    "encoding": (str, _reading(value="NAME", text="Such as utf-8 or cp1251.")),
    "parallel_edges": (
        bool,
        _reading(
            "--parallel-edges",
            text="Keep edges that join one pair of nodes with different weights.",
        ),
    ),
}


def reads_graphs(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the flags of `read_graph`, gathered into its parameter `read_options`."""

    @functools.wraps(command)
    def with_flags(**arguments: Any) -> None:
        given = {name: arguments.pop(name) for name in _READ_OPTIONS}
        command(**arguments, read_options={k: v for k, v in given.items() if v is not None})

    own = [p for p in inspect.signature(command).parameters.values() if p.name != "read_options"]
    flags = [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=None,
            annotation=Annotated[kind | None, flag],
        )
        for name, (kind, flag) in _READ_OPTIONS.items()
    ]
    with_flags.__signature__ = inspect.Signature([*own, *flags])  # type: ignore[attr-defined]
    with_flags.__annotations__ = {p.name: p.annotation for p in [*own, *flags]}
    return with_flags
