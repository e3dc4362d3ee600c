"""The `solve` command: one run of GSEMO, or of the (1+1) EA."""

import os
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from edgebias._checks import one_of, real_number, whole_number
from edgebias._errors import InputError, RunError
from edgebias._formats import load_graph, read_numbers
from edgebias._graph import Graph, as_numbers, weight_columns
from edgebias._output import PathLike
from edgebias._results import distinct_sorted
from edgebias._runs import Workers, graph_run, progress_bar
from edgebias._seeds import checked_seed, stream
from edgebias.estimation._fronts import checked_front, front
from edgebias.runtime._gsemo import Search, uniform_tree
from edgebias.runtime._mutations import Mutation, as_mutation
from edgebias.runtime._solve.indicators import Yardstick, marks
from edgebias.runtime._solve.result import Solution
from edgebias.runtime._solve.seeded import warm_up

DEFAULT_ITERATIONS = 1_000_000
_NO_LIMIT = 2**62


def solve(
    graph: Any,
    mutation: str | Mutation | None = None,
    *,
    model: Any = None,
    temper: float | None = None,
    probabilities: Any = None,
    iterations: int | None = None,
    time_limit: float | None = None,
    until: Any = None,
    start: str = "random",
    seed: int = 0,
    jobs: int | None = None,
    out: PathLike | None = None,
    force: bool = False,
    read_options: Mapping[str, Any] | None = None,
) -> Solution:
    """Run GSEMO or, on a graph with one weight, the (1+1) EA.

    The run ends at the first of its limits; with none, after a million iterations. Ctrl-C ends
    it too, and the result so far is returned.

    Parameters
    ----------
    graph : Graph, or anything that `as_graph` takes
    mutation, model, temper, probabilities
        The edge selection, as `Mutation` describes it. The default is "tuned". A model's β
        cancels: only its shape changes the search.
    iterations : int, optional
        The most children to make.
    time_limit : float, optional
        The most seconds to search for.
    until : "exact", number, array or path, optional
        Stop once the population weakly dominates this optimum, or every point of this front.
        "exact" computes the true front first, which needs one or two weights.
    start : {"random", "supported"}
        A uniformly random tree, or the trees of the extreme supported points. With three or
        more weights, those of the weighted-sum sweep.
    seed : int
    jobs : int, optional
        Threads for `until="exact"`. The search itself uses one.
    out : path, optional
        A folder for front.csv, trees.csv, history.csv and solve.png.
    force : bool
        Replace a different run in `out`.
    read_options : dict, optional
        Passed to `read_graph` or `as_graph`.

    Examples
    --------
    >>> from edgebias.generators import special_front, special_graph
    >>> result = solve(special_graph("G1m", 16), "biased", until=special_front("G1m", 16))
    >>> result.stopped, len(result)
    ('target', 5)
    """
    mutation = as_mutation(mutation, model=model, temper=temper, probabilities=probabilities)
    start, seed = one_of("start", start, ("random", "supported")), checked_seed(seed)
    jobs = Workers(jobs).jobs
    if time_limit is not None:
        time_limit = real_number("--time-limit", time_limit, 0)
    if iterations is not None:
        iterations = whole_number("iterations", iterations, 0, _NO_LIMIT)
    elif time_limit is None and until is None:
        iterations = DEFAULT_ITERATIONS
    source, graph = graph, load_graph(graph, read_options)
    until = _checked_until(until, graph)
    selection = mutation._selection(graph, stream(seed, "ranks"))

    settings = mutation._record() | {
        "iterations": iterations,
        "time_limit": time_limit,
        "until": until.tolist() if isinstance(until, np.ndarray) else until,
        "start": start,
        "seed": seed,
        "read_options": read_options or {},
    }
    run = graph_run("solve", source, graph, settings)
    with run.folder(out, force) as folder:
        yardstick = Yardstick(graph)
        targets = _exact_front(graph, time_limit, jobs) if isinstance(until, str) else until
        if start == "random":
            trees = uniform_tree(graph, stream(seed, "start"))[None]
        else:
            trees = front(graph, "supported" if graph.objectives == 2 else "grid").trees
        warm_up([(graph.nodes, graph.objectives)])  # compiling is not the search's time
        search = Search(graph, selection, trees, stream(seed, "search"), targets)
        stopped, seconds, history = _follow(search, graph, yardstick, iterations, time_limit)
        result = Solution(
            graph,
            *distinct_sorted(search.trees(), search.vectors()),
            run,
            search.iterations,
            stopped,
            seconds,
            mutation,
            history,
            yardstick.front if targets is None else targets,
            None if targets is None else search.unreached,
        )
        if folder is not None:
            result._write(folder)
    return result


def _checked_until(until: Any, graph: Graph) -> Any:
    """Return None, "exact", or the targets as rows."""
    if until is None:
        return None
    if isinstance(until, str) and until.lower() == "exact":
        if graph.objectives > 2:
            checked_front("exact", None, graph.objectives)
        return "exact"
    if isinstance(until, str | os.PathLike):
        if Path(until).exists():
            return read_numbers(until, list(weight_columns(graph, graph.weights)))
        try:
            until = [float(text) for text in str(until).split(",")]
        except ValueError:
            raise InputError(
                f"--until {str(until)!r} is not exact, a number for each weight, or a file."
            ) from None
    targets = np.atleast_2d(as_numbers("until", getattr(until, "vectors", until)))
    if (
        targets.shape[1:] != (graph.objectives,)
        or not targets.size
        or not np.isfinite(targets).all()
    ):
        raise InputError(f"--until needs points of {graph.objectives} finite number(s) each.")
    return targets


def _exact_front(graph: Graph, time_limit: float | None, jobs: int) -> np.ndarray:
    if graph.objectives == 1:
        return front(graph).vectors
    found = front(graph, "exact", time_limit=time_limit, jobs=jobs)
    if not found.exact:
        raise RunError("The exact front for --until was stopped unproven, so nothing was run.")
    return found.vectors


def _follow(
    search: Search,
    graph: Graph,
    yardstick: Yardstick,
    iterations: int | None,
    time_limit: float | None,
) -> tuple[str, float, dict[str, np.ndarray]]:
    """Run the search. Return why it stopped, its seconds and its history."""
    rows: dict[int, list[float]] = {}

    def take_note() -> None:
        vectors = search.vectors()
        rows[search.iterations] = [
            len(vectors),
            yardstick.hypervolume(vectors),
            *vectors.min(axis=0),
        ]

    began = time.monotonic()
    deadline = np.inf if time_limit is None else began + time_limit
    try:
        with progress_bar("Searching", iterations) as advance:
            for mark in marks(_NO_LIMIT if iterations is None else iterations):
                search.run_to(mark, deadline, advance)
                take_note()
                if search.iterations < mark or search.reached:
                    break
        spent = "iterations" if search.iterations == iterations else "time"
        stopped = "target" if search.reached else spent
    except KeyboardInterrupt:
        stopped = "interrupt"
        take_note()
    seconds = time.monotonic() - began
    table = np.array(list(rows.values()))
    history = {
        "iteration": np.array(list(rows)),
        "population": table[:, 0].astype(int),
        "hypervolume": table[:, 1],
        "hypervolume_gap": yardstick.volume - table[:, 1],
    }
    best = {f"best_{name}": column for name, column in zip(graph.weight_names, table.T[2:])}
    return stopped, seconds, history | best
