"""The command that computes fronts."""

from typing import Annotated, Any

from typer import Exit

from edgebias import fronts
from edgebias.cli._options import (
    Forbid,
    Force,
    Jobs,
    MaxDegree,
    NoFigures,
    Out,
    Product,
    Require,
    Scale,
    Seed,
    Steps,
    Trees,
    option,
)
from edgebias.cli._output import finish, say
from edgebias.cli._reading import OneGraph, reads_graphs

Method = Annotated[
    str,
    option(
        value="sweep|supported|exact",
        text="The sweep takes the best tree for each of many weighted sums, and is quick at any "
        "size. supported finds every corner of the front's convex hull, for two weights. exact "
        "proves the whole front, for up to five weights, and can take long without --time-limit.",
    ),
]
TimeLimit = Annotated[
    float | None,
    option(
        value="SECONDS",
        text="For supported and exact: stop after this many seconds, and write the points found "
        "so far.",
    ),
]


@reads_graphs
def front(
    graph: OneGraph,
    *,
    out: Out,
    method: Method = "sweep",
    time_limit: TimeLimit = None,
    require: Require = None,
    forbid: Forbid = None,
    max_degree: MaxDegree = None,
    product: Product = None,
    steps: Steps = None,
    scale: Scale = None,
    trees: Trees = None,
    seed: Seed = 0,
    jobs: Jobs = None,
    no_figures: NoFigures = False,
    force: Force = False,
    read_options: dict[str, Any],
) -> None:
    """Find a graph's best trade-offs between its weights, with a spanning tree for each.

    Example: edgebias front links.csv --method exact --time-limit 60 --out plan
    """
    result = fronts.front(
        graph,
        method,
        steps=steps,
        scale=scale,
        time_limit=time_limit,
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
    if not result.complete and time_limit is None:
        raise Exit(130)  # as after any Ctrl-C
