"""The commands for estimates and models."""

import shlex
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from edgebias import estimation
from edgebias.cli._options import (
    Classes,
    Force,
    Jobs,
    MaxDegree,
    Nodes,
    NoFigures,
    Out,
    Scale,
    Scheduler,
    Seed,
    Steps,
)
from edgebias.cli._output import finish, say, show_table
from edgebias.cli._reading import GraphFiles, OneGraph, reads_graphs

_MEASURING = "What is measured"
Instances = Annotated[
    int | None,
    Option(metavar="N", help="Graphs to generate for each class and size. Default: 100."),
]


def reproduce(
    *,
    out: Out,
    instances: Annotated[int, Option(metavar="N", help="Graphs for each class and size.")] = 1000,
    steps: Steps = None,
    seed: Seed = 0,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    force: Force = False,
    no_figures: NoFigures = False,
) -> None:
    """Run the paper's study, draw its Figure 3 and check its claims.

    The study ranks the edges of random graphs from best to worst, and measures
    how often the edge of each rank is in a tree of the front. It takes four
    classes of graphs, with 25, 50, 100 and 250 nodes.

    Work is saved as it goes: after an interruption, the same command goes on.
    """
    study = estimation.reproduce(
        out,
        instances=instances,
        steps=steps,
        seed=seed,
        jobs=jobs,
        scheduler=scheduler,
        force=force,
        figures=not no_figures,
    )
    _show_study(study, out)


@reads_graphs
def estimate(
    graphs: GraphFiles = None,
    *,
    out: Out,
    classes: Classes = None,
    nodes: Nodes = None,
    instances: Instances = None,
    ranking: Annotated[
        str,
        Option(
            metavar="LIST",
            help="How edges are ranked. count: by how many edges are as good in every weight. "
            "order: their position by that count. level: by non-dominated layer.",
            rich_help_panel=_MEASURING,
        ),
    ] = "order",
    statistic: Annotated[
        str,
        Option(
            metavar="LIST",
            help="What is measured. share: the fraction of the trees that hold an edge. "
            "membership: whether any tree does, which makes the better model for a search.",
            rich_help_panel=_MEASURING,
        ),
    ] = "share",
    front: Annotated[
        str,
        Option(
            metavar="METHOD",
            help="The trees that count. sweep: the best of many weighted sums. supported: the "
            "best of every weighted sum. exact: the whole front, which is slow.",
            rich_help_panel=_MEASURING,
        ),
    ] = "sweep",
    max_degree: MaxDegree = None,
    steps: Steps = None,
    scale: Scale = None,
    seed: Seed = 0,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    force: Force = False,
    no_figures: NoFigures = False,
    read_options: dict[str, Any],
) -> None:
    """Measure how often the edge of each rank is in a good tree, and fit curves to that.

    Give your own graphs, or --class and --nodes for random ones. The result is
    p(r), the probability for rank r. Each fitted curve is saved as a model that
    solve and predict take with --model.

    Work is saved as it goes: after an interruption, the same command goes on.
    """
    study = estimation.estimate(
        graphs,
        classes=classes,
        nodes=nodes,
        instances=instances,
        ranking=ranking,
        statistic=statistic,
        front=front,
        max_degree=max_degree,
        steps=steps,
        scale=scale,
        seed=seed,
        jobs=jobs,
        scheduler=scheduler,
        out=out,
        force=force,
        figures=not no_figures,
        read_options=read_options,
    )
    _show_study(study, out)


def fit(
    folder: Annotated[Path, Argument(metavar="DIR", help="A folder with an estimates.csv.")],
    jobs: Jobs = None,
    no_figures: NoFigures = False,
) -> None:
    """Fit the curves and draw the figures again, from a folder's estimates.csv."""
    _show_study(estimation.fit(folder, jobs=jobs, figures=not no_figures), folder)


@reads_graphs
def learn(
    graphs: GraphFiles = None,
    *,
    out: Out,
    classes: Classes = None,
    nodes: Nodes = None,
    instances: Instances = None,
    steps: Steps = None,
    scale: Scale = None,
    seed: Seed = 0,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    force: Force = False,
    no_figures: NoFigures = False,
    read_options: dict[str, Any],
) -> None:
    """Fit an edge model, which predicts how often each single edge is in a good tree.

    The model learns from your graphs or from random ones, and is scored on edges
    that it has not seen. Give its model.json to predict or to solve.

    Work is saved as it goes: after an interruption, the same command goes on.
    """
    from edgebias.estimation._study import SCORE_COLUMNS, SCORES_TITLE

    learning = estimation.learn(
        graphs,
        classes=classes,
        nodes=nodes,
        instances=instances,
        steps=steps,
        scale=scale,
        seed=seed,
        jobs=jobs,
        scheduler=scheduler,
        out=out,
        force=force,
        figures=not no_figures,
        read_options=read_options,
    )
    show_table(SCORES_TITLE, learning.scores, SCORE_COLUMNS)
    finish(learning, out)


@reads_graphs
def predict(
    graph: OneGraph,
    *,
    out: Out,
    model: Annotated[
        str | None,
        Option(
            metavar="FILE|NAME",
            help="A model from learn or estimate, or a shipped curve such as ceg-rndrnd. "
            "Default: the shipped edge model.",
        ),
    ] = None,
    steps: Steps = None,
    scale: Scale = None,
    seed: Seed = 0,
    force: Force = False,
    no_figures: NoFigures = False,
    read_options: dict[str, Any],
) -> None:
    """Predict each edge's share of the good trees, from a model.

    An edge with a share near 1 is in nearly every tree of the front, and one near 0 in hardly any.
    """
    prediction = estimation.predict(
        graph,
        model,
        steps=steps,
        scale=scale,
        seed=seed,
        out=out,
        force=force,
        figures=not no_figures,
        read_options=read_options,
    )
    finish(prediction, out)


def _show_study(study: Any, folder: Path) -> None:
    from edgebias.estimation._study import SUMMARY_COLUMNS, SUMMARY_TITLE

    readings = list(study.overview.groupby(["ranking", "statistic"], sort=False))
    columns = {k: v for k, v in SUMMARY_COLUMNS.items() if k not in ("ranking", "statistic")}
    if (folder / "report.md").exists():  # the report has the paper's other readings
        readings = readings[:1]
    for reading, rows in readings:
        show_table(f"{SUMMARY_TITLE}: {', '.join(reading)}", rows, columns)
    finish(study, folder)
    say(_search_hint(study, folder))
    if study.fits.iloc[0].get("max_degree") == 2:
        say("Under this limit, the paper's formula (--mutation biased alone) can do better.")


def _search_hint(study: Any, folder: Path) -> str:
    """Recommend the recipe that benchmarks/fitted_bias.py measures."""
    first = study.fits.iloc[0]
    pattern = f"models/*_{first['ranking']}_membership_stretched.json"
    flags = "--temper 0.35"
    if "max_degree" in first:
        flags += f" --max-degree {shlex.quote(str(first['max_degree']))}"
    if models := sorted(folder.glob(pattern)):
        which = "the model" if len(models) == 1 else "a model, take the one that suits your graph"
        command = f"edgebias solve GRAPH --model {shlex.quote(str(models[0]))} {flags} --out DIR"
        return f"To search with {which}:\n  {command}"
    return (
        "To search with a model, estimate with --statistic share,membership into a new folder, "
        f"and give solve its {pattern} as --model, with {flags}."
    )
