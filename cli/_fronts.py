"""The command that computes fronts."""

from typing import Annotated, Any

from typer import Exit, Option

from edgebias import estimation
from edgebias.cli._options import Force, Jobs, Out, Seed, Steps
from edgebias.cli._output import finish
from edgebias.cli._reading import GraphFile, reads_graphs


@reads_graphs
def front(
    graph: GraphFile,
    *,
    out: Out,
    method: Annotated[
        str,
        Option(
            help="grid: the paper's sweep. supported: all extreme supported points. "
            "exact: the whole Pareto front. The last two need two weights."
        ),
    ] = "grid",
    steps: Steps = None,
    time_limit: Annotated[
        float | None,
        Option(metavar="SECONDS", help="Then return what is known, and what is proven."),
    ] = None,
    seed: Seed = 0,
    jobs: Jobs = None,
    force: Force = False,
    read_options: dict[str, Any],
) -> None:
    """Compute a graph's grid, supported or exact front, with a tree for each point."""
    result = estimation.front(
        graph, method, steps=steps, time_limit=time_limit, seed=seed, jobs=jobs, out=out,
        force=force, read_options=read_options,
    )  # fmt: skip
    finish(result, out, "front.csv", "trees.csv", "edges.csv", "front.png")
    if not result.complete and time_limit is None:
        raise Exit(130)


COMMANDS = (front,)
