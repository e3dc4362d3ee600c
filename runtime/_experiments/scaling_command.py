"""The `scaling` command: runtimes on the paper's special graphs against n."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from edgebias._checks import node_counts, some_of, whole_number
from edgebias._output import PathLike
from edgebias._runs import Arrays, Checkpoint, Piece, Run, Workers, write_result
from edgebias._seeds import checked_seed
from edgebias.fronts.sweep import Sweep
from edgebias.generators import SPECIAL_GRAPHS, checked_special, special_front, special_graph
from edgebias.runtime._experiments.compare_command import MAX_RUNS
from edgebias.runtime._experiments.scaling_result import Cell, Scaling
from edgebias.runtime._mutations import Strategy, named_strategies
from edgebias.runtime._solve import seeded_search, warm_up

_FEWEST_PIECES_FOR_WORKERS = 8


class _ScalingSetup(NamedTuple):
    cells: list[Cell]
    strategies: Mapping[str, Strategy]
    runs: int
    cap: int
    seed: int


def scaling(
    graphs: Any = ("G1", "G2", "G1m", "G2m"),
    nodes: Any = (16, 32, 64, 128),
    *,
    mutations: Any = ("uniform", "biased", "mixed"),
    model: Any = None,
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
    """Count the iterations to the optimum, or to the whole front, of the paper's graphs.

    Parameters
    ----------
    graphs : str or list
        From "G1", "G2", "G1m", "G2m" and "lollipop".
    nodes : int or list of int
        Multiples of 4.
    mutations, model, temper
        As for `compare`.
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
    names, sizes = some_of("graph", graphs, SPECIAL_GRAPHS), node_counts(nodes)
    strategies = named_strategies(mutations, model, temper)
    runs, cap = whole_number("runs", runs, 1, MAX_RUNS), whole_number("iterations", iterations, 1)
    cells = [Cell(*checked_special(g, n), m) for g, m, n in product(names, strategies, sizes)]
    records = [{"name": name, **strategy.record()} for name, strategy in strategies.items()]
    settings = {
        "graphs": names,
        "nodes": sizes,
        "mutations": records,
        "iterations": cap,
        "seed": seed,
    }
    run = Run("scaling", settings, {"runs": runs})
    with workers, run.folder(out, force) as folder:
        setup = _ScalingSetup(cells, strategies, runs=runs, cap=cap, seed=seed)
        result = Scaling(_carry_out(setup, workers, Checkpoint(folder)), run)
        write_result(result, folder, figures)
    return result


def _carry_out(
    setup: _ScalingSetup, workers: Workers, checkpoint: Checkpoint
) -> dict[Cell, np.ndarray]:
    """Make the runs that are not saved. A cell's saved runs are always its first ones."""
    pieces = []
    for i, cell in enumerate(setup.cells):
        saved = checkpoint.load(str(i))
        for runs in _batches(cell, 0 if saved is None else len(saved["runs"]), setup.runs):
            join = _joined if runs.start else None
            pieces.append(Piece(str(i), partial(_task, setup, cell, runs), join=join))
    if len(pieces) < _FEWEST_PIECES_FOR_WORKERS:
        workers.stay_small()
    shapes = [(cell.nodes, 2) for cell in setup.cells]
    kinds = [strategy.name for strategy in setup.strategies.values()]
    checkpoint.complete(pieces, workers, "Running", partial(warm_up, shapes, kinds))
    return {cell: checkpoint.reload(str(i))["runs"] for i, cell in enumerate(setup.cells)}


def _task(setup: _ScalingSetup, cell: Cell, runs: range) -> Callable[[], Arrays]:
    return partial(_time_runs, cell, setup.strategies[cell.mutation], runs, setup.cap, setup.seed)


def _joined(saved: Arrays, new: Arrays) -> Arrays:
    return {"runs": np.concatenate([saved["runs"], new["runs"]])}


def _batches(cell: Cell, done: int, runs: int) -> Iterator[range]:
    """Cut the missing runs into batches, as each task and each save has a cost of its own."""
    size = max(1, min(50, 8192 // cell.nodes**2))
    return (range(start, min(start + size, runs)) for start in range(done, runs, size))


def _time_runs(cell: Cell, mutation: Strategy, runs: range, cap: int, seed: int) -> Arrays:
    """Make a row for each run: its iterations, and whether it finished."""
    graph, targets = special_graph(cell.graph, cell.nodes), special_front(cell.graph, cell.nodes)
    rows, sweep = [], Sweep(graph, scale="none")
    for run in runs:
        search = seeded_search(sweep, mutation, seed, (cell.graph, cell.nodes, run), targets)
        search.run_to(cap)
        rows.append((search.iterations, search.reached))
    return {"runs": np.array(rows, np.int64)}
