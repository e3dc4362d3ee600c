"""The `estimate` and `reproduce` commands: p(r) over many graphs, saved as it goes."""

from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import Any

from edgebias._checks import one_of, some_of
from edgebias._output import PathLike
from edgebias._runs import Checkpoint, Workers, progress_bar
from edgebias._seeds import checked_seed
from edgebias.estimation._fronts import FRONTS, checked_front
from edgebias.estimation._models import (
    GROUPS,
    STATISTICS,
    Curve,
    Key,
    curve_of,
    fit_curve,
    group_name,
)
from edgebias.estimation._ranks import RANKINGS
from edgebias.estimation._study.result import Study
from edgebias.estimation._study.sources import Sample, sample_run, samples
from edgebias.estimation._study.tally import Tally, merged, tally_graphs, warm_up
from edgebias.generators import PAPER_CLASSES

PAPER_NODES = (25, 50, 100, 250)
PAPER_INSTANCES = 1000
_EDGES_A_TASK = 2_000_000  # a few tenths of a second, which is what an interruption loses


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
    method = _Method(
        some_of("ranking", ranking, RANKINGS),
        some_of("statistic", statistic, STATISTICS),
        one_of("front", front, FRONTS),
        steps,
        seed,
    )
    found = samples(graphs, classes, nodes, instances, 100, seed, read_options, pooled=True)
    return _study("estimate", *found, method, workers, out, force)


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
    method = _Method(list(RANKINGS), list(STATISTICS), "grid", steps, seed)
    found = samples(None, PAPER_CLASSES, PAPER_NODES, instances, 0, seed, None, pooled=True)
    return _study("reproduce", *found, method, workers, out, force)


@dataclass(frozen=True)
class _Method:
    ranking: list[str]
    statistic: list[str]
    front: str
    steps: int | None
    seed: int


def _study(
    command: str,
    found: list[Sample],
    amounts: dict[str, int],
    method: _Method,
    workers: Workers,
    out: PathLike | None,
    force: bool,
) -> Study:
    for sample in found:
        checked_front(method.front, method.steps, sample.objectives)
    run = sample_run(command, found, vars(method), amounts)
    with workers, run.folder(out, force) as folder:
        curves, fits = [], []
        # Fitting here, while the workers sweep on, costs less than sending them the sums.
        with closing(_tallied(found, method, workers, Checkpoint(folder))) as tallied:
            for sample, groups in tallied:
                for curve in _curves(sample, merged(groups), method):
                    curves.append(curve)
                    fits += fit_curve(curve, groups, method.seed)
        study = Study(curves, fits, run)
        if folder is not None:
            study._write(folder, workers)
    return study


def _tallied(
    found: list[Sample], method: _Method, workers: Workers, checkpoint: Checkpoint
) -> Generator[tuple[Sample, list[Tally]], None, None]:
    """Yield each sample as soon as it is complete, with the tallies of its groups."""
    pieces = list(_remaining_pieces(found, method, checkpoint))

    def task(position: int, indices: range) -> partial[Tally]:
        sample = found[position]
        return partial(
            tally_graphs,
            [sample.recipe(index) for index in indices],
            [sample.stream_name(index) for index in indices],
            method.seed,
            sample.objectives,
            method.ranking,
            method.front,
            checked_front(method.front, method.steps, sample.objectives),
        )

    total = sum(_effort(found[position], method) * len(indices) for position, indices in pieces)
    if total < 4 * _EDGES_A_TASK or len(pieces) == 1:
        workers.stay_small()
    compile_all = partial(warm_up, [sample.objectives for sample in found], method.front)

    def with_groups(position: int) -> tuple[Sample, list[Tally]]:
        names = (group_name(position, i) for i in range(min(GROUPS, found[position].count)))
        return found[position], list(map(checkpoint.reload, names))

    yielded = 0  # pieces come in the samples' order, so all samples before a piece's are complete
    with progress_bar("Sweeping graphs", total) as advance:
        results = workers.map((task(*piece) for piece in pieces), compile_all)
        for tally, (position, indices) in zip(results, pieces):
            name = group_name(position, indices.start % GROUPS)
            if indices.start >= GROUPS:
                tally = merged([checkpoint.reload(name), tally])
            checkpoint.save(name, tally)
            advance(_effort(found[position], method) * len(indices))
            yield from map(with_groups, range(yielded, position))
            yielded = position
        yield from map(with_groups, range(yielded, len(found)))


def _effort(sample: Sample, method: _Method) -> int:
    """A rough cost of one graph, in edges of a dense bi-objective sweep."""
    size = sample.edges + 20 * sample.nodes + 1000
    if method.front == "exact":
        return size * 4 * sample.nodes
    return size * (30 if method.front == "supported" or sample.objectives > 2 else 1)


def _remaining_pieces(
    found: list[Sample], method: _Method, checkpoint: Checkpoint
) -> Iterator[tuple[int, range]]:
    """A group's tally always holds its first graphs, so its count says where to go on."""
    for position, sample in enumerate(found):
        size = max(1, _EDGES_A_TASK // _effort(sample, method))
        for group in range(min(GROUPS, sample.count)):
            saved = checkpoint.load(group_name(position, group))
            indices = range(group, sample.count, GROUPS)[int(saved["graphs"]) if saved else 0 :]
            for start in range(0, len(indices), size):
                yield position, indices[start : start + size]


def _curves(sample: Sample, total: Tally, method: _Method) -> list[Curve]:
    keys = [Key(sample.name, sample.nodes, r, s) for r in method.ranking for s in method.statistic]
    return [curve_of(total, key, sample.objectives) for key in keys]
