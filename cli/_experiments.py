"""The commands that run many searches."""

from typing import Annotated, Any

from typer import Option

from edgebias import runtime
from edgebias.cli._options import (
    Classes,
    Count,
    Force,
    Jobs,
    Model,
    Mutations,
    Nodes,
    Out,
    Scheduler,
    Seed,
    Temper,
)
from edgebias.cli._output import finish, show_table
from edgebias.cli._reading import GraphFiles, reads_graphs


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
COMMANDS = (compare, scaling)
