"""The options that commands share."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option


def _option(*names: str, text: str, value: str | None = None, panel: str | None = None) -> Any:
    return Option(*names, help=text, metavar=value, rich_help_panel=panel)


_FORMATS = ".csv, .tsv, .txt, .graph, .tree or .graphml"
GraphFile = Annotated[Path, Argument(metavar="GRAPH", help=f"A {_FORMATS} file.")]
GraphFiles = Annotated[
    list[Path] | None, Argument(metavar="[GRAPH]...", help=f"{_FORMATS} files, or folders of them.")
]
Classes = Annotated[
    str | None,
    _option(
        "--class",
        value="LIST",
        text="Classes to generate, such as CEG-RNDRND,DEG-EUCRND. See generate --help.",
    ),
]
Nodes = Annotated[str | None, _option(value="LIST", text="Sizes to generate, such as 50,100.")]
Steps = Annotated[
    int | None,
    _option(text="The sweep takes λ = k/steps. Default: 1000, or fewer for 3 or more weights."),
]
Model = Annotated[
    str | None,
    _option(
        value="FILE|NAME",
        text="For biased and mixed: a model file, or ceg-rndrnd, ceg-eucrnd, deg-rndrnd or "
        "deg-eucrnd. β cancels, so only a model's shape changes the search. Default: the "
        "paper's formula.",
    ),
]
Temper = Annotated[
    float | None,
    _option(value="τ", text="Select edges by p(rank)^τ. Default: 1, or 0.5 for one weight."),
]
Mutations = Annotated[
    str, _option("--mutation", value="LIST", text="From uniform, biased, mixed and tuned.")
]

_RUNNING = "Running"
Out = Annotated[Path, _option(value="DIR", text="The folder for the results.")]
Seed = Annotated[int, _option(text="The result depends on this alone.", panel=_RUNNING)]
Jobs = Annotated[int | None, _option(text="Cores to use. Default: all.", panel=_RUNNING)]
Scheduler = Annotated[
    str | None,
    _option(value="ADDRESS", text="Run on the Dask cluster of this scheduler.", panel=_RUNNING),
]
Force = Annotated[
    bool, _option("--force", text="Replace a different run in the folder.", panel=_RUNNING)
]

_reading = functools.partial(_option, panel="Reading graphs (detected unless given)")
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
            annotation=Annotated[kind | None, option],
        )
        for name, (kind, option) in _READ_OPTIONS.items()
    ]
    with_flags.__signature__ = inspect.Signature([*own, *flags])  # type: ignore[attr-defined]
    with_flags.__annotations__ = {p.name: p.annotation for p in [*own, *flags]}
    return with_flags
