"""The command that runs one search."""

from pathlib import Path
from typing import Annotated, Any

from typer import Exit

from edgebias import runtime
from edgebias.cli._options import (
    RUNNING,
    Count,
    Forbid,
    Force,
    MaxDegree,
    Model,
    NoFigures,
    Out,
    Product,
    Reference,
    Require,
    Scale,
    Seed,
    Temper,
    Trees,
    option,
)
from edgebias.cli._output import finish, say
from edgebias.cli._reading import OneGraph, reads_graphs

_STOPPING = "When to stop"
_OTHER_SEARCHES = "Other ways to search"
Kind = Annotated[
    str | None,
    option(
        value="KIND",
        text="How a child is made: uniform, biased or mixed, as in the paper; or tuned, guided or "
        "subgraph. With --model, the default is the kind that takes that model.",
    ),
]
Probabilities = Annotated[
    Path | None,
    option(
        value="FILE",
        text="Select edges by the numbers in this file instead of by a model. It has one number "
        "a line, in the graph's order of edges.",
        panel=_OTHER_SEARCHES,
    ),
]
Start = Annotated[
    str | None,
    option(
        value="FROM",
        text="Start from one random tree (random), from the trees of a sweep (sweep), or from all "
        "supported trees (supported). With a mutation named, the default is random.",
        panel=_OTHER_SEARCHES,
    ),
]
Iterations = Annotated[
    str | None,
    option(
        value="N",
        text="Stop after this many children, such as 5e6. With no other limit, the default is 1e6.",
        panel=_STOPPING,
    ),
]
TimeLimit = Annotated[
    float | None, option(value="SECONDS", text="Stop after this many seconds.", panel=_STOPPING)
]
Until = Annotated[
    str | None,
    option(
        value="exact|TOTALS|FILE",
        text="Stop when the trees are as good as the exact front, as these totals, or as every "
        "point of a front.csv.",
        panel=_STOPPING,
    ),
]
Threads = Annotated[
    int | None,
    option(value="N", text="Cores for an exact front. The search itself uses one.", panel=RUNNING),
]


@reads_graphs
def solve(
    graph: OneGraph,
    *,
    out: Out,
    mutation: Kind = None,
    model: Model = None,
    temper: Temper = None,
    iterations: Iterations = None,
    time_limit: TimeLimit = None,
    until: Until = None,
    require: Require = None,
    forbid: Forbid = None,
    max_degree: MaxDegree = None,
    product: Product = None,
    probabilities: Probabilities = None,
    start: Start = None,
    reference: Reference = "sweep",
    scale: Scale = None,
    trees: Trees = None,
    seed: Seed = 0,
    jobs: Threads = None,
    no_figures: NoFigures = False,
    force: Force = False,
    read_options: dict[str, Any],
) -> None:
    """Search for good trees with the evolutionary algorithm GSEMO.

    With no mutation, model or start named, it chooses those that give the best trees.
    Ctrl-C stops the search and keeps the result so far.
    """
    count: Count = iterations
    result = runtime.solve(
        graph,
        mutation,
        model=model,
        temper=temper,
        probabilities=probabilities,
        iterations=count,
        time_limit=time_limit,
        until=until,
        start=start,
        reference=reference,
        scale=scale,
        require=require,
        forbid=forbid,
        max_degree=max_degree,
        product=product,
        seed=seed,
        jobs=jobs,
        out=out,
        trees=trees,
        figures=not no_figures,
        force=force,
        read_options=read_options,
    )
    finish(result, out)
    if common := result.in_common():
        say(common)
    if result.stopped == "interrupt":
        raise Exit(130)
