"""The command that runs one search."""

from pathlib import Path
from typing import Annotated, Any

from typer import Exit, Option

from edgebias import runtime
from edgebias.cli._options import (
    Count,
    Force,
    Model,
    Out,
    Seed,
    Temper,
)
from edgebias.cli._output import finish
from edgebias.cli._reading import GraphFile, reads_graphs


@reads_graphs
def solve(
    graph: GraphFile,
    *,
    out: Out,
    mutation: Annotated[
        str | None,
        Option(
            metavar="KIND",
            help="uniform, biased, mixed or tuned. Default: tuned, or biased with "
            "--model, --temper or --probabilities.",
        ),
    ] = None,
    model: Model = None,
    temper: Temper = None,
    probabilities: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="In place of a model: a number for each edge, one a line, in the graph's order.",
        ),
    ] = None,
    iterations: Annotated[
        str | None,
        Option(
            metavar="N",
            help="Stop after so many, such as 5e6. Default: 1e6, if there is no other limit.",
        ),
    ] = None,
    time_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="Stop after so long.")
    ] = None,
    until: Annotated[
        str | None,
        Option(
            metavar="exact|VALUE|FILE",
            help="Stop on covering the true front, a given optimum, or the points of a front.csv.",
        ),
    ] = None,
    start: Annotated[
        str,
        Option(metavar="FROM", help="random: one uniform tree. supported: the supported trees."),
    ] = "random",
    seed: Seed = 0,
    jobs: Annotated[
        int | None,
        Option(
            help="Cores for --until exact; the search itself uses one.", rich_help_panel="Running"
        ),
    ] = None,
    force: Force = False,
    read_options: dict[str, Any],
) -> None:
    """Run GSEMO, or the (1+1) EA if the graph has one weight.

    Ctrl-C stops the run and keeps the result so far.
    """
    count: Count = iterations
    result = runtime.solve(
        graph, mutation, model=model, temper=temper, probabilities=probabilities, iterations=count,
        time_limit=time_limit, until=until, start=start, seed=seed, jobs=jobs, out=out, force=force,
        read_options=read_options,
    )  # fmt: skip
    finish(result, out, "front.csv", "trees.csv", "history.csv", "solve.png")
    if result.stopped == "interrupt":
        raise Exit(130)


COMMANDS = (solve,)
