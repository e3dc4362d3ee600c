"""The commands that run many searches."""

from copy import copy
from typing import Annotated, Any, get_args

from edgebias import runtime
from edgebias.cli._options import (
    Classes,
    Count,
    Force,
    Jobs,
    MaxDegree,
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

_BUDGET, _TUNING = "The budget and the measure", "Tuning the mutations"


def _in_panel(shared: Any, panel: str) -> Any:
    """Copy a shared option into a panel of the help."""
    moved = copy(get_args(shared)[1])
    moved.rich_help_panel = panel
    return moved


@reads_graphs
def compare(
    graphs: GraphFiles = None,
    *,
    out: Out,
    classes: Classes = None,
    nodes: Nodes = None,
    instances: Annotated[
        int | None,
        option(value="N", text="How many graphs to generate for each class and size. Default: 1."),
    ] = None,
    mutations: Mutations = "uniform,biased,mixed,tuned",
    algorithms: Annotated[
        str,
        option(
            "--algorithm",
            value="LIST",
            text="Any of gsemo, nsga2 and smsemoa. Each runs with each mutation. The last two "
            "need pymoo.",
        ),
    ] = "gsemo",
    model: Annotated[str | None, _in_panel(Model, _TUNING)] = None,
    temper: Annotated[float | None, _in_panel(Temper, _TUNING)] = None,
    time_limit: Annotated[
        float | None,
        option(
            value="SECONDS",
            text="Give each run this time, set-up included. This is the fair budget where "
            "iterations differ in cost.",
        ),
    ] = None,
    iterations: Annotated[
        str | None,
        option(
            value="N",
            text="How many children each run makes. Default: 1e6, unless there is a time limit.",
            panel=_BUDGET,
        ),
    ] = None,
    runs: Annotated[
        int, option(value="N", text="How often each contestant runs on each graph.", panel=_BUDGET)
    ] = 10,
    reference: Annotated[str, _in_panel(Reference, _BUDGET)] = "sweep",
    max_degree: MaxDegree = None,
    scale: Scale = None,
    seed: Seed = 0,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    force: Force = False,
    no_figures: NoFigures = False,
    read_options: dict[str, Any],
) -> None:
    """Find out which mutation or algorithm gets closest to the front.

    Each is run several times on each graph, and the differences are tested. A result on one graph
    holds for that graph alone. To learn about a kind of graph, give eight or more files, or use
    --class with --instances.

    Work is saved as it goes. After an interruption, run the same command again.
    """
    count: Count = iterations
    result = runtime.compare(
        graphs,
        classes=classes,
        nodes=nodes,
        instances=instances,
        mutations=mutations,
        algorithms=algorithms,
        model=model,
        temper=temper,
        iterations=count,
        time_limit=time_limit,
        runs=runs,
        reference=reference,
        max_degree=max_degree,
        scale=scale,
        seed=seed,
        jobs=jobs,
        scheduler=scheduler,
        out=out,
        force=force,
        figures=not no_figures,
        read_options=read_options,
    )
    table, columns, caption = experiments.comparison_table(result)
    show_table(caption, table, columns)
    finish(result, out)


def scaling(
    *,
    out: Out,
    graphs: Annotated[
        str | None,
        option(
            "--graph",
            value="LIST",
            text="Any of the paper's graphs G1, G2, G1m, G2m and lollipop. Default: the first "
            "four, unless you give --class.",
        ),
    ] = None,
    classes: Classes = None,
    nodes: Annotated[
        str,
        option(value="LIST", text="The numbers of nodes. The paper's graphs need multiples of 4."),
    ] = "16,32,64,128",
    until: Annotated[
        str | None,
        option(
            value="supported|exact",
            text="With several weights, end a run when it holds all corners of the front, or all "
            "its points. Default: supported for a class, and exact for G1m and G2m.",
            panel=_BUDGET,
        ),
    ] = None,
    mutations: Mutations = "uniform,biased,mixed",
    model: Annotated[str | None, _in_panel(Model, _TUNING)] = None,
    temper: Annotated[float | None, _in_panel(Temper, _TUNING)] = None,
    runs: Annotated[
        int, option(value="N", text="How often to run each mutation on each graph and size.")
    ] = 30,
    iterations: Annotated[
        str,
        option(
            value="N", text="Stop a run after this many, and count it as unfinished.", panel=_BUDGET
        ),
    ] = "5e6",
    seed: Seed = 0,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    force: Force = False,
    no_figures: NoFigures = False,
) -> None:
    """Measure how the search's runtime grows with the number of nodes.

    It counts the iterations until the best tree is found, or with several weights the front, and
    sets their growth beside the bounds that the paper proves. With --class, each run gets a new
    random graph.

    Work is saved as it goes. After an interruption, run the same command again.
    """
    count: Count = iterations
    result = runtime.scaling(
        graphs,
        nodes,
        classes=classes,
        until=until,
        mutations=mutations,
        model=model,
        temper=temper,
        runs=runs,
        iterations=count,
        seed=seed,
        jobs=jobs,
        scheduler=scheduler,
        out=out,
        force=force,
        figures=not no_figures,
    )
    table, columns, caption = experiments.scaling_table(result)
    show_table(caption, table, columns)
    finish(result, out)
