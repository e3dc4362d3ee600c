"""The `scaling` command: runtimes against n, on the paper's special graphs or on random ones."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from itertools import groupby
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from edgebias._checks import node_counts, whole_number
from edgebias._errors import excerpt
from edgebias._output import PathLike
from edgebias._runs import Arrays, Checkpoint, OwnCode, Piece, Run, Workers, write_result
from edgebias._seeds import checked_seed
from edgebias.estimation._models import ModelLike
from edgebias.estimation._study import Classes, Sizes
from edgebias.runtime._experiments.compare_command import MAX_RUNS
from edgebias.runtime._experiments.contestants import NamedMutations
from edgebias.runtime._experiments.scaling_graphs import (
    RunGraphs,
    Task,
    checked_graphs,
    graph_settings,
)
from edgebias.runtime._experiments.scaling_result import Cell, Scaling
from edgebias.runtime._experiments.trials import located
from edgebias.runtime._mutations import Strategy, named_strategies
from edgebias.runtime._solve import own_code_in, seeded_search, warm_up

_FEWEST_PIECES_FOR_WORKERS = 8


class _ScalingSetup(NamedTuple):
    cells: Mapping[Cell, RunGraphs]  # a cell's runs are saved under its position here
    strategies: Mapping[str, Strategy]
    runs: int
    cap: int
    seed: int


def scaling(
    graphs: Classes | None = None,
    nodes: Sizes = (16, 32, 64, 128),
    *,
    classes: Classes | None = None,
    until: str | None = None,
    mutations: NamedMutations = ("uniform", "biased", "mixed"),
    model: ModelLike | None = None,
    temper: float | None = None,
    runs: int = 30,
    iterations: int = 5_000_000,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: PathLike | None = None,
    force: bool = False,
    figures: bool = True,
) -> Scaling:
    """Count the iterations until a search has the best tree or the front, for several sizes.

    Parameters
    ----------
    graphs : str or list, optional
        From the paper's "G1", "G2", "G1m", "G2m" and "lollipop". Without `classes`, the default is
        the first four.
    nodes : int or list of int
        For the paper's graphs, multiples of 4.
    classes : str, function or list, optional
        Class names such as "CEG-RNDRND", or functions `(n, rng) -> graph`. Each run has a new
        graph, which is the same for all mutations.
    until : {"supported", "exact"}, optional
        With several weights, a run ends when it holds all corners of the front, or all its points.
        The default is the corners for a class, and all points for G1m and G2m, as in the paper.
    mutations, model, temper
        As for `compare`. A mutation may be `Mutation(operator=f)`.
    runs : int
        For each graph, size and mutation.
    iterations : int
        The cap. A run that reaches it is unfinished, and its setting gets no mean.
    seed, jobs, scheduler, out, force, figures
        As for `estimate`.

    Examples
    --------
    >>> result = scaling("G2", 128, mutations="biased,mixed", runs=3, iterations=100_000, jobs=1)
    >>> result.means["finished"].tolist()
    [0, 3]
    """
    seed, workers = checked_seed(seed), Workers(jobs, scheduler)
    strategies = named_strategies(mutations, model, temper)
    runs, cap = whole_number("runs", runs, 1, MAX_RUNS), whole_number("iterations", iterations, 1)
    sizes = node_counts(nodes)
    found = checked_graphs(graphs, classes, sizes=sizes, until=until, runs=runs, seed=seed)
    random = [one for one in found if one.sample is not None]
    if random:
        for strategy in strategies.values():
            strategy.check(one.problem(run).original for one in random for run in range(runs))
    records = [{"name": name, **strategy.record()} for name, strategy in strategies.items()]
    settings = graph_settings(found) | {"mutations": records, "iterations": cap, "seed": seed}
    run = Run("scaling", settings, {"runs": runs})
    setup = _ScalingSetup(_cells(found, strategies), strategies, runs=runs, cap=cap, seed=seed)
    with workers, run.folder(out, force, _own_code(setup, found[0])) as folder:
        result = Scaling(_carry_out(setup, workers, Checkpoint(folder)), run)
        write_result(result, folder, figures)
    return result


def _cells(found: list[RunGraphs], mutations: Iterable[str]) -> dict[Cell, RunGraphs]:
    """Order the cells by graph, then mutation, then size."""
    cells: dict[Cell, RunGraphs] = {}
    for name, group in groupby(found, attrgetter("name")):
        sizes = list(group)
        for mutation in mutations:
            cells |= {Cell(name, graphs.nodes, mutation): graphs for graphs in sizes}
    return cells


def _own_code(setup: _ScalingSetup, first: RunGraphs) -> list[OwnCode]:
    own = own_code_in(setup.strategies, partial(first.problem, 0), setup.cap)
    return [
        code._replace(remade_alike=partial(_remade_alike, setup, name))
        for name, code in own.items()
    ]


def _remade_alike(setup: _ScalingSetup, mutation: str, folder: Path) -> bool:
    """Make a mutation's first saved run on each graph and size again, and compare."""
    for i, cell in enumerate(setup.cells):
        if cell.mutation == mutation and (saved := Checkpoint(folder).load(str(i))):
            again = _work(setup, cell, range(1))()
            if not np.array_equal(again["runs"], saved["runs"][:1]):
                return False
    return True


def _carry_out(
    setup: _ScalingSetup, workers: Workers, checkpoint: Checkpoint
) -> dict[Cell, np.ndarray]:
    """Make the runs that are not saved. A cell's saved runs are always its first ones."""
    pieces = []
    for i, cell in enumerate(setup.cells):
        saved = checkpoint.load(str(i))
        for runs in _batches(cell, 0 if saved is None else len(saved["runs"]), setup.runs):
            join = _joined if runs.start else None
            pieces.append(Piece(str(i), partial(_work, setup, cell, runs), join=join))
    if len(pieces) < _FEWEST_PIECES_FOR_WORKERS:
        workers.stay_small()
    shapes = [(graphs.nodes, graphs.objectives) for graphs in setup.cells.values()]
    kinds = [strategy.name for strategy in setup.strategies.values()]
    checkpoint.complete(pieces, workers, "Running", partial(warm_up, shapes, kinds))
    return {cell: checkpoint.reload(str(i))["runs"] for i, cell in enumerate(setup.cells)}


def _work(setup: _ScalingSetup, cell: Cell, runs: range) -> Callable[[], Arrays]:
    mutation, tasks = setup.strategies[cell.mutation], setup.cells[cell].tasks(runs)
    return partial(_time_runs, cell, mutation, runs, tasks, cap=setup.cap, seed=setup.seed)


def _joined(saved: Arrays, new: Arrays) -> Arrays:
    return {"runs": np.concatenate([saved["runs"], new["runs"]])}


def _batches(cell: Cell, done: int, runs: int) -> Iterator[range]:
    """Cut the missing runs into batches, as each task and each save has a cost of its own."""
    size = max(1, min(50, 8192 // cell.nodes**2))
    return (range(start, min(start + size, runs)) for start in range(done, runs, size))


def _time_runs(
    cell: Cell,
    mutation: Strategy,
    runs: range,
    tasks: Callable[[], Iterator[Task]],
    *,
    cap: int,
    seed: int,
) -> Arrays:
    """Make a row for each run: its iterations, and whether it finished."""
    rows = []
    place = f"In a run of {excerpt(cell.mutation)} on {excerpt(cell.graph)} with {cell.nodes} nodes"
    with located(place):
        for run, task in zip(runs, tasks()):
            name = cell.graph, cell.nodes, run
            search = seeded_search(
                task.sweep, mutation, seed, name, task.targets, problem=task.problem
            )
            search.run_to(cap)
            rows.append((search.iterations, search.reached))
    return {"runs": np.array(rows, np.int64)}
