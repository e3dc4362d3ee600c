"""The `estimate` and `reproduce` commands: p(r) over many graphs, saved as it goes."""

from collections.abc import Mapping, Sequence
from contextlib import closing
from typing import Any

from edgebias._checks import one_of, some_of
from edgebias._output import PathLike
from edgebias._runs import Checkpoint, Run, Workers
from edgebias._seeds import checked_seed
from edgebias.estimation._fronts import FRONTS, checked_front
from edgebias.estimation._models import (
    STATISTICS,
    Curve,
    Fitted,
    Key,
    curve_of,
    fit_curve,
)
from edgebias.estimation._ranks import RANKINGS
from edgebias.estimation._study.estimate_result import Study
from edgebias.estimation._study.sources import Sample, Sources, sample_run
from edgebias.estimation._study.tally import Method, Tally, merged
from edgebias.estimation._study.tallying import tallied
from edgebias.generators import PAPER_CLASSES

PAPER_NODES = (25, 50, 100, 250)
PAPER_INSTANCES = 1000


def estimate(
    graphs: Any = None,
    *,
    classes: Any = None,
    nodes: Any = None,
    instances: int | None = None,
    ranking: str | Sequence[str] = "order",
    statistic: str | Sequence[str] = "share",
    front: str = "grid",
    steps: int | None = None,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: PathLike | None = None,
    force: bool = False,
    read_options: Mapping[str, Any] | None = None,
) -> Study:
    """Estimate how likely an edge of each rank is to be in a front's trees, and fit models.

    Parameters
    ----------
    graphs : optional
        A graph (anything that `as_graph` takes), a folder, a function `(n, rng) -> graph`, a
        list of those, or a dict of them by name. Graphs of one folder and size are pooled.
    classes : str or list, optional
        Class names such as "CEG-RNDRND", or functions `(n, rng) -> graph`.
    nodes : int or list of int
        The sizes to generate, for classes and functions.
    instances : int
        Graphs to generate for each class and size. The default is 100.
    ranking : {"order", "count", "level"} or a list of them
    statistic : {"share", "membership"} or a list of them
    front : {"grid", "supported", "exact"}
        Which trees count. The last two need exactly two weights.
    steps : int, optional
        Of the grid: λ = k/steps. The default is 1000, or less with more than two objectives.
    seed : int
    jobs : int, optional
        Processes. The default is all cores.
    scheduler : str, optional
        The address of a Dask scheduler to run on instead.
    out : path, optional
        A folder for the results. Work is saved there as it goes, and the same call resumes it.
    force : bool
        Replace a different run in `out`.
    read_options : dict, optional
        Passed to `read_graph` or `as_graph`.

    Examples
    --------
    >>> study = estimate(classes="DEG-RNDRND", nodes=25, instances=40, jobs=1)
    >>> round(study.model("paper").beta_, 1)
    1.1
    """
    seed, workers = checked_seed(seed), Workers(jobs, scheduler)
    method = Method(
        some_of("ranking", ranking, RANKINGS),
        some_of("statistic", statistic, STATISTICS),
        one_of("front", front, FRONTS),
        steps,
        seed,
    )
    sources = Sources(graphs, classes, nodes, instances, read_options)
    found = sources.samples(seed, default_instances=100, pooled=True)
    return _run_study(_record("estimate", found, method), found, method, workers, out, force)


def reproduce(
    out: PathLike | None = None,
    *,
    instances: int = PAPER_INSTANCES,
    steps: int | None = None,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    force: bool = False,
) -> Study:
    """Run the paper's study: four classes at n = 25, 50, 100 and 250, in all six readings.

    With `out`, this writes what `estimate` does, and Figure 3, a figure of the other model
    families, and report.md. The parameters are those of `estimate`.
    """
    seed, workers = checked_seed(seed), Workers(jobs, scheduler)
    method = Method(list(RANKINGS), list(STATISTICS), "grid", steps, seed)
    sources = Sources(classes=PAPER_CLASSES, nodes=PAPER_NODES, instances=instances)
    found = sources.samples(seed, default_instances=PAPER_INSTANCES, pooled=True)
    return _run_study(_record("reproduce", found, method), found, method, workers, out, force)


def _run_study(
    run: Run,
    found: list[Sample],
    method: Method,
    workers: Workers,
    out: PathLike | None,
    force: bool,
) -> Study:
    with workers, run.folder(out, force) as folder:
        study = Study(*_curves_and_fits(found, method, workers, Checkpoint(folder)), run)
        if folder is not None:
            study._write(folder, workers)
    return study


def _record(command: str, found: list[Sample], method: Method) -> Run:
    for sample in found:
        checked_front(method.front, method.steps, sample.objectives)
    return sample_run(command, found, vars(method))


def _curves_and_fits(
    found: list[Sample], method: Method, workers: Workers, checkpoint: Checkpoint
) -> tuple[list[Curve], list[Fitted]]:
    curves, fits = [], []
    # Fitting here, while the workers sweep on, costs less than sending them the sums.
    with closing(tallied(found, method, workers, checkpoint)) as complete:
        for sample, groups in complete:
            for curve in _curves(sample, merged(groups), method):
                curves.append(curve)
                fits += fit_curve(curve, groups, method.seed)
    return curves, fits


def _curves(sample: Sample, total: Tally, method: Method) -> list[Curve]:
    keys = [Key(sample.name, sample.nodes, r, s) for r in method.ranking for s in method.statistic]
    return [curve_of(total, key, sample.objectives) for key in keys]
