"""The options that commands share."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

# The panels of --help. A command's few common flags have none, and so come first.
RULES = "Rules for the trees"
SWEEP = "The sweep"
RUNNING = "Running and saving"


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
        value="N",
        text="How finely the sweep mixes the weights: it finds a minimum tree for each direction "
        "λ = 0, 1/N, ..., 1. Default: 1000, or fewer for three or more weights.",
        panel=SWEEP,
    ),
]
Model = Annotated[
    str | None,
    option(
        value="FILE|NAME",
        text="The model that steers the mutation. biased and mixed take a file from estimate, or "
        "one of ceg-rndrnd, ceg-eucrnd, deg-rndrnd and deg-eucrnd; their default is the paper's "
        "formula. guided takes a file from learn; "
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

Out = Annotated[Path, option(value="DIR", text="The folder for the results.")]
Seed = Annotated[int, option(value="N", text="The same seed gives the same result.", panel=RUNNING)]
Jobs = Annotated[
    int | None, option(value="N", text="How many cores to use. Default: all.", panel=RUNNING)
]
Scheduler = Annotated[
    str | None,
    option(value="ADDRESS", text="Run on the Dask cluster of this scheduler.", panel=RUNNING),
]
Force = Annotated[
    bool, option("--force", text="Replace a different run in the folder.", panel=RUNNING)
]
NoFigures = Annotated[
    bool, option("--no-figures", text="Write the tables only, which is quicker.", panel=RUNNING)
]
Scale = Annotated[
    str | None,
    option(
        value="auto|none",
        text="With auto, the default, weights in very different units are rescaled before the "
        "sweep mixes them. Results are always in your own units.",
        panel=SWEEP,
    ),
]
Reference = Annotated[
    str,
    option(
        value="sweep|exact",
        text="The front that gaps are measured against. The sweep's front is quick to "
        "find. exact gives true distances, and can take long.",
    ),
]

Trees = Annotated[
    str | None,
    option(
        value="all|changes|none",
        text="Save every edge of every tree, only each tree's differences from the one before, "
        "or no trees. Default: all, or changes for a front too large for that.",
        panel=RUNNING,
    ),
]
Require = Annotated[
    list[str] | None,
    option(
        value="COLUMN|TEST",
        text="Every tree holds these edges, such as links that exist. Give a yes/no column, or a "
        "value such as status=existing. The edges may form rings.",
        panel=RULES,
    ),
]
Forbid = Annotated[
    list[str] | None,
    option(
        value="COLUMN|TEST",
        text="No tree holds these edges. Give a yes/no column, a value such as status=rejected, "
        'or a comparison in quotes, such as "capacity<10". Repeat the flag for more rules.',
        panel=RULES,
    ),
]
MaxDegree = Annotated[
    str | None,
    option(
        value="D|COLUMN",
        text="The most edges at a node: one number for all, or a column of the nodes.",
        panel=RULES,
    ),
]
Product = Annotated[
    str | None,
    option(
        value="LIST",
        text="These weights are chances that an edge works. Their total is the product, and is "
        "maximised.",
        panel=RULES,
    ),
]
