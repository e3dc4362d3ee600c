"""The options that commands share."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option


def option(*names: str, text: str, value: str | None = None, panel: str | None = None) -> Any:
    return Option(*names, help=text, metavar=value, rich_help_panel=panel)


# Counts of iterations arrive as text, so that 5e6 works; the library checks them.
Count = Any
Classes = Annotated[
    str | None,
    option(
        "--class",
        value="LIST",
        text="Classes to generate, such as CEG-RNDRND,DEG-EUCRND. See generate --help.",
    ),
]
Nodes = Annotated[str | None, option(value="LIST", text="Sizes to generate, such as 50,100.")]
Steps = Annotated[
    int | None,
    option(text="The sweep takes λ = k/steps. Default: 1000, or fewer for 3 or more weights."),
]
Model = Annotated[
    str | None,
    option(
        value="FILE|NAME",
        text="For biased and mixed: a model file, or ceg-rndrnd, ceg-eucrnd, deg-rndrnd or "
        "deg-eucrnd. β cancels, so only a model's shape changes the search. Default: the "
        "paper's formula.",
    ),
]
Temper = Annotated[
    float | None,
    option(value="τ", text="Select edges by p(rank)^τ. Default: 1, or 0.5 for one weight."),
]
Mutations = Annotated[
    str, option("--mutation", value="LIST", text="From uniform, biased, mixed and tuned.")
]

_RUNNING = "Running"
Out = Annotated[Path, option(value="DIR", text="The folder for the results.")]
Seed = Annotated[int, option(text="The result depends on this alone.", panel=_RUNNING)]
Jobs = Annotated[int | None, option(text="Cores to use. Default: all.", panel=_RUNNING)]
Scheduler = Annotated[
    str | None,
    option(value="ADDRESS", text="Run on the Dask cluster of this scheduler.", panel=_RUNNING),
]
Force = Annotated[
    bool, option("--force", text="Replace a different run in the folder.", panel=_RUNNING)
]
