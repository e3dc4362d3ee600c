"""The `solve` command: it checks its arguments, reads the graph, and saves what the run gives."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from edgebias._checks import one_of
from edgebias._formats import load_graph
from edgebias._output import PathLike
from edgebias._runs import Workers, graph_run
from edgebias._seeds import checked_seed
from edgebias.runtime._mutations import Mutation, as_strategy
from edgebias.runtime._solve.limits import Limits, checked_until
from edgebias.runtime._solve.result import Solution
from edgebias.runtime._solve.running import Plan, prepare, run_search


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
    strategy = as_strategy(mutation, model=model, temper=temper, probabilities=probabilities)
    start, seed = one_of("start", start, ("random", "supported")), checked_seed(seed)
    limits, jobs = Limits.checked(iterations, time_limit, until), Workers(jobs).jobs
    source, graph = graph, load_graph(graph, read_options)
    plan = Plan(strategy, start, replace(limits, until=checked_until(until, graph)), seed, jobs)
    prepared = prepare(graph, plan)

    run = graph_run("solve", source, graph, plan.record() | {"read_options": read_options or {}})
    with run.folder(out, force) as folder:
        result = Solution.of(graph, run_search(prepared, plan), run)
        if folder is not None:
            result._write(folder)
    return result
