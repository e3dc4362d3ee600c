"""The commands that run many searches."""

from typing import Annotated, Any

from edgebias import runtime
from edgebias.cli._options import (
    Classes,
    Count,
    Force,
    Jobs,
    Model,
    Mutations,
    Nodes,
    NoFigures,
    Out,
    Reference,
    Scale,
    Scheduler,
    Seed,
    Temper,
    option,
)
from edgebias.cli._output import finish, show_table
from edgebias.cli._reading import GraphFiles, reads_graphs
from edgebias.runtime import _experiments as experiments


@reads_graphs
def compare(
    graphs: GraphFiles = None,
    *,
    out: Out,
    classes: Classes = None,
    nodes: Nodes = None,
    instances: Annotated[
        int | None, option(text="How many graphs to generate for each class and size. Default: 1.")
    ] = None,
    mutations: Mutations = "uniform,biased,mixed,tuned",
    model: Model = None,
    temper: Temper = None,
    iterations: Annotated[str, option(value="N", text="How many children each run makes.")] = "1e6",
    runs: Annotated[int, option(text="How often to run each mutation on each graph.")] = 10,
    reference: Reference = "grid",
    scale: Scale = None,
    seed: Seed = 0,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    force: Force = False,
    no_figures: NoFigures = False,
    read_options: dict[str, Any],
) -> None:
    """Find out which mutation gets closest to the front, on your graphs or on random ones.

    Each mutation is run several times on each graph, and the differences are tested. A result on
    one graph holds for that graph alone. To learn about a kind of graph, give eight or more files,
    or use --class with --instances.

    Work is saved as it goes. After an interruption, run the same command again.
    """
    count: Count = iterations
    result = runtime.compare(
        graphs, classes=classes, nodes=nodes, instances=instances, mutations=mutations, model=model,
        temper=temper, iterations=count, runs=runs, reference=reference, scale=scale, seed=seed,
        jobs=jobs, scheduler=scheduler, out=out, force=force, figures=not no_figures,
        read_options=read_options,
    )  # fmt: skip
    table, columns, caption = experiments.comparison_table(result, timed=True)
    show_table(caption, table, columns)
    tables = "runs", "summary", "tests", "overall", "overall_tests", "history", "seconds"
    files = [f"{name}.csv" for name in tables]
    finish(result, out, *files, *_SUMMARIES, "convergence.png", "attainment.png")


def scaling(
    *,
    out: Out,
    graphs: Annotated[
        str, option("--graph", value="LIST", text="Any of G1, G2, G1m, G2m and lollipop.")
    ] = "G1,G2,G1m,G2m",
    nodes: Annotated[
        str, option(value="LIST", text="The numbers of nodes, each a multiple of 4.")
    ] = "16,32,64,128",
    mutations: Mutations = "uniform,biased,mixed",
    model: Model = None,
    temper: Temper = None,
    runs: Annotated[
        int, option(text="How often to run each mutation on each graph and size.")
    ] = 30,
    iterations: Annotated[
        str, option(value="N", text="Stop a run after this many, and count it as unfinished.")
    ] = "5e6",
    seed: Seed = 0,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    force: Force = False,
    no_figures: NoFigures = False,
) -> None:
    """Measure how the search's runtime grows with the number of nodes, on the paper's graphs.

    It counts the iterations until the best tree (on G1 and G2) or the whole front (on G1m and G2m)
    is found, and sets their growth beside the bounds that the paper proves.

    Work is saved as it goes. After an interruption, run the same command again.
    """
    count: Count = iterations
    result = runtime.scaling(
        graphs, nodes, mutations=mutations, model=model, temper=temper, runs=runs, iterations=count,
        seed=seed, jobs=jobs, scheduler=scheduler, out=out, force=force, figures=not no_figures,
    )  # fmt: skip
    table, columns, caption = experiments.scaling_table(result)
    show_table(caption, table, columns)
    finish(result, out, "runs.csv", "summary.csv", *_SUMMARIES, "scaling.png")


_SUMMARIES = "summary.tex", "summary.md"
COMMANDS = (compare, scaling)
