"""The `estimate` and `reproduce` commands: p(r) over many graphs, saved as it goes."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

from edgebias._checks import some_of
from edgebias._output import PathLike
from edgebias._runs import Checkpoint, Workers, inherited
from edgebias._seeds import checked_seed
from edgebias.estimation._models import (
    STATISTICS,
    Curve,
    Fitted,
    Key,
    OwnCurves,
    Scorer,
    curve_of,
    fit_curve,
    own_families,
)
from edgebias.estimation._study.claims import PAPER_INSTANCES
from edgebias.estimation._study.estimate_result import Study
from edgebias.estimation._study.method import StudyMethod, checked_rankings
from edgebias.estimation._study.own_trials import own_code_of
from edgebias.estimation._study.sources import (
    Classes,
    Graphs,
    Sample,
    Sizes,
    Sources,
    note_rescaling,
)
from edgebias.estimation._study.tally import merged, tallied
from edgebias.fronts.problem import checked_max_degree
from edgebias.fronts.ranks import RANKINGS
from edgebias.fronts.solvers import checked_method
from edgebias.fronts.sweep import checked_scale
from edgebias.generators import PAPER_CLASSES

PAPER_NODES = (25, 50, 100, 250)


def estimate(
    graphs: Graphs | None = None,
    *,
    classes: Classes | None = None,
    nodes: Sizes | None = None,
    instances: int | None = None,
    ranking: str | Scorer | Iterable[str | Scorer] | Mapping[str, Scorer] = "order",
    statistic: str | Sequence[str] = "share",
    model: OwnCurves | None = None,
    front: str = "sweep",
    max_degree: int | str | None = None,
    steps: int | None = None,
    scale: str | None = None,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: PathLike | None = None,
    force: bool = False,
    figures: bool = True,
    read_options: Mapping[str, Any] | None = None,
) -> Study:
    """Estimate how likely an edge of each rank is to be in a front's trees, and fit models.

    Parameters
    ----------
    graphs : optional
        A graph (anything that `as_graph` takes), a folder, one of `classes`, a
        list of those, or a dict of them by name. Graphs of one folder and size are pooled,
        and subfolders are not searched. A run folder knows a function by its name and first graph.
    classes : str or list, optional
        Class names such as "CEG-RNDRND", or functions `(n, rng) -> graph`.
    nodes : int or list of int
        The sizes to generate, for classes and functions.
    instances : int
        Graphs to generate for each class and size. The default is 100.
    ranking : {"order", "count", "level"}, a function, or a list or dict of them
        A function takes a Graph and returns a score for each edge. The lowest score has rank 1.
    statistic : {"share", "membership"} or a list of them
    model : function, regressor, or a list or dict of them, optional
        Curves of your own, fitted beside the five built-in families: a function
        `f(t, a, b, ...)` of t = rank/n, or a scikit-learn regressor of the rank.
    front : {"sweep", "supported", "exact"}
        Which trees count. "supported" needs two weights, and "exact" two to five. "grid" is
        another name for the sweep.
    max_degree : int or str, optional
        Count only trees with at most this many edges at each node. A string names a column of
        the nodes. The models record it.
    steps : int, optional
        Of the sweep: λ = k/steps. The default is 1000, or less with more than two weights
        or under a degree limit.
    scale : {"auto", "none"}, optional
        With "auto", the sweep rescales weights in very different units. Classes that are given
        by name are never rescaled. The default is "auto", or what the run in `out` began with.
    seed : int
    jobs : int, optional
        Processes. The default is all cores.
    scheduler : str, optional
        The address of a Dask scheduler to run on instead.
    out : path, optional
        A folder for the results. Work is saved there as it goes, and the same call resumes it.
    force : bool
        Replace a different run in `out`.
    figures : bool
        Draw the figures in `out`.
    read_options : dict, optional
        Passed to `read_graph` or `as_graph`.

    Examples
    --------
    >>> study = estimate(classes="DEG-RNDRND", nodes=25, instances=40, jobs=1)
    >>> round(study.model("paper").beta_, 1)
    1.1
    """
    seed, workers = checked_seed(seed), Workers(jobs, scheduler)
    method = StudyMethod(
        rankings=checked_rankings(ranking),
        statistics=some_of("statistic", statistic, STATISTICS),
        front=checked_method("front", front),
        steps=steps,
        scale=checked_scale(inherited(out, force, "scale", scale, "auto")),
        seed=seed,
        max_degree=checked_max_degree(max_degree),
        families=own_families(model, seed),
    )
    sources = Sources(graphs, classes, nodes, instances, read_options)
    found = sources.samples(seed, default_instances=100, pooled=True)
    return _CheckedStudy("estimate", found, method).carry_out(
        workers, out, force=force, figures=figures
    )


def reproduce(
    out: PathLike | None = None,
    *,
    instances: int = PAPER_INSTANCES,
    steps: int | None = None,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    force: bool = False,
    figures: bool = True,
) -> Study:
    """Run the paper's study: four classes at n = 25, 50, 100 and 250, in all six readings.

    With `out`, this writes what `estimate` does, and Figure 3, a figure of the other model
    families, and report.md. The parameters are those of `estimate`.
    """
    seed, workers = checked_seed(seed), Workers(jobs, scheduler)
    method = StudyMethod(dict.fromkeys(RANKINGS), list(STATISTICS), steps=steps, seed=seed)
    sources = Sources(classes=PAPER_CLASSES, nodes=PAPER_NODES, instances=instances)
    found = sources.samples(seed, default_instances=PAPER_INSTANCES, pooled=True)
    return _CheckedStudy("reproduce", found, method).carry_out(
        workers, out, force=force, figures=figures
    )


@dataclass(frozen=True)
class _CheckedStudy:
    """A study whose arguments have all been checked."""

    command: str
    found: list[Sample]
    method: StudyMethod

    def __post_init__(self) -> None:
        for sample in self.found:
            self.method.steps_for(sample.objectives)
        if any(self.method.rankings.values()):  # a bad ranking fails before anything is written
            first = self.found[0]
            self.method.own_ranks(first.recipe(0)(), first.stream_name(0))

    def carry_out(
        self, workers: Workers, out: PathLike | None, *, force: bool, figures: bool
    ) -> Study:
        run = self.method.run(self.command, self.found)
        with workers, run.folder(out, force, own_code_of(self.method, self.found)) as folder:
            study = Study(*self._curves_and_fits(workers, Checkpoint(folder)), run)
            if folder is not None:
                study._write_with(workers, folder, figures=figures)
        return study

    def _curves_and_fits(
        self, workers: Workers, checkpoint: Checkpoint
    ) -> tuple[list[Curve], list[Fitted]]:
        method = self.method
        curves, fits, rescaled = [], [], []
        # Fitting here, while the workers sweep on, costs less than sending them the sums.
        with closing(tallied(self.found, method, workers, checkpoint)) as complete:
            for sample, groups in complete:
                total = merged(groups)
                rescaled.append(int(total.get("rescaled", 0)))
                for ranking, statistic in product(method.rankings, method.statistics):
                    key = Key(sample.name, sample.nodes, ranking, statistic)
                    curves.append(curve_of(total, key, sample.objectives, method.max_degree))
                    new = fit_curve(curves[-1], groups, method.seed, method.families)
                    fits += [replace(fit, scorer=method.rankings[ranking]) for fit in new]
        note_rescaling(self.found, rescaled)
        return curves, fits
