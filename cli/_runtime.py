"""The commands that run the evolutionary algorithms."""

from pathlib import Path
from typing import Annotated, Any

from typer import Exit, Option

from edgebias import runtime
from edgebias.cli._options import (
    Classes,
    Force,
    GraphFile,
    GraphFiles,
    Jobs,
    Model,
    Mutations,
    Nodes,
    Out,
    Scheduler,
    Seed,
    Temper,
    reads_graphs,
)
from edgebias.cli._output import finish, show_table

# Counts of iterations arrive as text, so that 5e6 works; the library checks them.
Count = Any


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


@reads_graphs
def compare(
    graphs: GraphFiles = None,
    *,
    out: Out,
    classes: Classes = None,
    nodes: Nodes = None,
    instances: Annotated[
        int | None, Option(help="Graphs for each class and size. Default: 1.")
    ] = None,
    mutations: Mutations = "uniform,biased,mixed,tuned",
    model: Model = None,
    temper: Temper = None,
    iterations: Annotated[str, Option(metavar="N", help="Of each run.")] = "1e6",
    runs: Annotated[int, Option(help="Of each mutation on each graph.")] = 10,
    seed: Seed = 0,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    force: Force = False,
    read_options: dict[str, Any],
) -> None:
    """Compare mutations over graphs and seeds, with indicators and paired tests.

    Work is saved as it goes: after an interruption, the same command goes on.
    """
    count: Count = iterations
    result = runtime.compare(
        graphs, classes=classes, nodes=nodes, instances=instances, mutations=mutations, model=model,
        temper=temper, iterations=count, runs=runs, seed=seed, jobs=jobs, scheduler=scheduler,
        out=out, force=force, read_options=read_options,
    )  # fmt: skip
    columns = {
        **_SETTING,
        "hypervolume_gap": ("HV gap", ".5f"),
        "hypervolume_gap_margin": ("±95%", ".5f"),
        "igd_plus": ("IGD+", ".5f"),
        "epsilon": ("epsilon", ".5f"),
        "population": ("trees", ",.0f"),
    }
    show_table("Means over runs; lower is better", result.means, columns)
    tables = "runs.csv", "summary.csv", "tests.csv", "history.csv"
    finish(result, out, *tables, "convergence.png", "attainment.png")


def scaling(
    *,
    out: Out,
    graphs: Annotated[
        str, Option("--graph", metavar="LIST", help="From G1, G2, G1m, G2m and lollipop.")
    ] = "G1,G2,G1m,G2m",
    nodes: Annotated[
        str, Option(metavar="LIST", help="Sizes, each a multiple of 4.")
    ] = "16,32,64,128",
    mutations: Mutations = "uniform,biased,mixed",
    model: Model = None,
    temper: Temper = None,
    runs: Annotated[int, Option(help="For each graph, size and mutation.")] = 30,
    iterations: Annotated[
        str, Option(metavar="N", help="The cap, at which a run counts as unfinished.")
    ] = "5e6",
    seed: Seed = 0,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    force: Force = False,
) -> None:
    """Measure runtimes on the paper's special graphs against n, beside its bounds.

    Work is saved as it goes: after an interruption, the same command goes on.
    """
    count: Count = iterations
    result = runtime.scaling(
        graphs, nodes, mutations=mutations, model=model, temper=temper, runs=runs, iterations=count,
        seed=seed, jobs=jobs, scheduler=scheduler, out=out, force=force,
    )  # fmt: skip
    columns = {
        **_SETTING,
        "finished": ("finished", "d"),
        "mean": ("mean", ",.1f"),
        "std_error": ("std error", ",.1f"),
        "exponent_over_log": ("k", ".2f"),
        "bound": ("paper", ""),
    }
    show_table("Iterations to the optimum or front, and the k of n^k log n", result.means, columns)
    finish(result, out, "runs.csv", "summary.csv", "scaling.png")


_SETTING = {"graph": ("graph", ""), "nodes": ("n", "d"), "mutation": ("mutation", "")}
COMMANDS = (solve, compare, scaling)
