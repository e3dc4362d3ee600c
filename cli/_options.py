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
        text="Classes of random graphs to generate, such as CEG-RNDRND,DEG-EUCRND. "
        "edgebias generate --help explains the names.",
    ),
]
Nodes = Annotated[
    str | None, option(value="LIST", text="The numbers of nodes to generate, such as 50,100.")
]
Steps = Annotated[
    int | None,
    option(
        text="How finely the sweep mixes the weights: it finds a minimum tree for each direction "
        "λ = 0, 1/steps, ..., 1. Default: 1000, or fewer for three or more weights."
    ),
]
Model = Annotated[
    str | None,
    option(
        value="FILE|NAME",
        text="The model that steers the mutation. biased and mixed take a file from estimate, or "
        "one of ceg-rndrnd, ceg-eucrnd, deg-rndrnd and deg-eucrnd; their default is the paper's "
        "formula. Only a curve's shape matters, not its factor β. guided takes a file from learn; "
        "its default is the shipped edge model.",
    ),
]
Temper = Annotated[
    float | None,
    option(
        value="X",
        text="Raise the probabilities of biased and mixed to this power. Below 1, the bias is "
        "weaker. Default: 1, or 0.5 for one weight.",
    ),
]
Mutations = Annotated[
    str,
    option(
        "--mutation",
        value="LIST",
        text="Any of uniform, biased, mixed, tuned, guided and subgraph.",
    ),
]

_RUNNING = "Running"
Out = Annotated[Path, option(value="DIR", text="The folder for the results.")]
Seed = Annotated[int, option(text="The same seed gives the same result.", panel=_RUNNING)]
Jobs = Annotated[int | None, option(text="How many cores to use. Default: all.", panel=_RUNNING)]
Scheduler = Annotated[
    str | None,
    option(value="ADDRESS", text="Run on the Dask cluster of this scheduler.", panel=_RUNNING),
]
Force = Annotated[
    bool, option("--force", text="Replace a different run in the folder.", panel=_RUNNING)
]
NoFigures = Annotated[
    bool, option("--no-figures", text="Write the tables only, which is quicker.", panel=_RUNNING)
]
Scale = Annotated[
    str | None,
    option(
        value="auto|none",
        text="With auto, the default, weights in very different units are rescaled before the "
        "sweep mixes them. Results are always in your own units.",
    ),
]
Reference = Annotated[
    str,
    option(
        value="grid|exact",
        text="The front that gaps are measured against. grid is the sweep's front, which is quick "
        "to find. exact gives true distances, and can take long.",
    ),
]

_TREES = "Rules for the trees, and how to save them"
Trees = Annotated[
    str | None,
    option(
        value="all|changes|none",
        text="Save every edge of every tree, only each tree's differences from the one before, "
        "or no trees. Default: all, or changes for a front too large for that.",
        panel=_TREES,
    ),
]
Require = Annotated[
    str | None,
    option(
        value="COLUMN", text="A yes/no column of the edges that every tree holds.", panel=_TREES
    ),
]
Forbid = Annotated[
    str | None,
    option(value="COLUMN", text="A yes/no column of the edges that no tree holds.", panel=_TREES),
]
MaxDegree = Annotated[
    int | None,
    option(value="D", text="No node has more than D edges in a tree.", panel=_TREES),
]
