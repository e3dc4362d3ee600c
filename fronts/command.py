"""The `front` command: check the arguments, call a solver, and wrap what it found."""

import time
from collections.abc import Mapping
from typing import Any

import numpy as np

from edgebias._checks import real_number
from edgebias._errors import InputError
from edgebias._formats import load_graph
from edgebias._graph import Graph, minimised
from edgebias._output import PathLike
from edgebias._runs import Workers, graph_run, inherited, write_result
from edgebias._seeds import checked_seed
from edgebias.fronts.exact import MOST_WEIGHTS, exact_front, warm_up
from edgebias.fronts.problem import Problem, rule_columns
from edgebias.fronts.ranks import SortedEdges
from edgebias.fronts.results import Front, checked_form
from edgebias.fronts.solvers import (
    checked_front,
    checked_method,
    supported_trees,
    swept_trees,
)
from edgebias.fronts.sweep import Sweep, checked_scale
from edgebias.fronts.trees import FoundTrees, Summands, rounded_weights


def front(
    graph: Any,
    method: str = "grid",
    *,
    steps: int | None = None,
    scale: str | None = None,
    time_limit: float | None = None,
    require: Any = None,
    forbid: Any = None,
    max_degree: int | None = None,
    seed: int = 0,
    jobs: int | None = None,
    out: PathLike | None = None,
    trees: str | None = None,
    figures: bool = True,
    force: bool = False,
    read_options: Mapping[str, Any] | None = None,
) -> Front:
    """Compute a front of one graph, with a tree for each point.

    Parameters
    ----------
    graph : Graph, anything that `as_graph` takes, or a list of files, one for each weight
    method : {"grid", "supported", "exact"}
        The paper's weighted-sum sweep; every extreme supported point, for two weights; or every
        Pareto-optimal point, for up to five.
    steps : int, optional
        For "grid": λ = k/steps. The default is 1000, or less with more than two weights.
    scale : {"auto", "none"}, optional
        For "grid": whether weights in very different units are rescaled for the sweep. The default
        is "auto", or what the run in `out` began with. Results are always in the graph's units.
    time_limit : float, optional
        For "supported" and "exact": stop after this many seconds, with the points found so far.
    require, forbid : str, array of bool, or pairs of node labels, optional
        The edges that every tree holds, and those that none does. A string names a yes/no column.
    max_degree : int, optional
        For "exact": no node has more edges than this in a tree.
    seed : int
        Breaks ties between the edges' ranks. The front does not depend on it.
    jobs : int, optional
        Threads for "exact". The default is all cores.
    out : path, optional
        A folder for front.csv, the trees, edges.csv and the figures.
    trees : {"all", "changes", "none"}, optional
        How the trees are saved in `out`. The default is "all", unless the front is too large.
    figures : bool
        Draw the figures in `out`.
    force : bool
        Replace a different run in `out`.
    read_options : dict, optional
        Passed to `read_graph` or `as_graph`, such as `{"maximize": "reliability"}`.

    Examples
    --------
    >>> from edgebias import Graph
    >>> triangle = Graph(3, [(0, 1), (1, 2), (0, 2)], [(1, 9), (4, 4), (9, 1)])
    >>> front(triangle, "exact").vectors.tolist()
    [[5.0, 13.0], [10.0, 10.0], [13.0, 5.0]]
    >>> len(front(triangle, "supported"))
    2
    >>> front(triangle, forbid=[(1, 2)]).vectors.tolist()
    [[10.0, 10.0]]
    """
    method, seed, threads = checked_method("method", method), checked_seed(seed), Workers(jobs).jobs
    time_limit, form = _checked_time_limit(method, time_limit), checked_form(trees)
    if method == "grid":
        scale = inherited(out, force, "scale", scale, "auto")
    scale = checked_scale(scale)
    loaded = load_graph(graph, read_options, reserved=rule_columns(require, forbid))
    problem = Problem.of(loaded, require, forbid, max_degree)
    steps = checked_front(method, steps, problem.graph.objectives)
    _check_limit(method, problem)

    settings = {"method": method, "steps": steps, "time_limit": time_limit, "seed": seed}
    settings |= {"scale": scale if method == "grid" else None, **problem.settings}
    run = graph_run(
        "front", graph, problem.original, settings | {"read_options": read_options or {}}
    )
    deadline = _deadline(method, problem, time_limit)
    start = None if problem.limit is None else problem.feasible_tree(deadline=deadline)
    with run.folder(out, force) as folder:
        sweep = Sweep(problem.graph, steps, scale)
        if method == "grid":
            found = swept_trees(sweep)
        elif method == "supported":
            found = supported_trees(problem.graph, deadline, keep_on_interrupt=True)
        else:
            found = _proven_trees(problem, start, deadline, threads)
        found, original = _restored(problem, found), problem.original
        whole = problem.graph.edges == original.edges
        edges = sweep.edges if whole else SortedEdges(minimised(original))
        result = Front(
            original, found.trees, found.vectors, run, method, found.complete, found.rounded,
            found.details, edges, saved_as=form,
        )  # fmt: skip
        write_result(result, folder, figures)
    return result


def _checked_time_limit(method: str, time_limit: float | None) -> float | None:
    if time_limit is None:
        return None
    if method == "grid":
        raise InputError("--time-limit goes with --method supported or exact.")
    return real_number("--time-limit", time_limit, 0)


def _check_limit(method: str, problem: Problem) -> None:
    if problem.limit is not None and method != "exact":
        exact = "--method exact, which proves the front of a small graph, or "
        raise InputError(
            f"--method {method} cannot honour --max-degree, as it takes plain minimum spanning "
            f"trees. Use {exact * (problem.graph.objectives <= MOST_WEIGHTS)}the `solve` command."
        )


def _deadline(method: str, problem: Problem, time_limit: float | None) -> float:
    """Compile first, which is not the search's time."""
    if time_limit is None:
        return np.inf
    if method == "supported":
        supported_trees(Graph(3, [(0, 1), (1, 2), (0, 2)], [(1, 9), (4, 4), (9, 1)]))
    else:
        warm_up(problem.graph.objectives, problem.limit is not None)
    return time.monotonic() + time_limit


def _proven_trees(
    problem: Problem, start: np.ndarray | None, deadline: float, jobs: int
) -> FoundTrees:
    proof = exact_front(
        problem.graph,
        problem.limit,
        start=start,
        deadline=deadline,
        jobs=jobs,
        keep_on_interrupt=True,
    )
    if not len(proof.trees):
        raise problem.no_tree(proven=proof.complete)
    details = {"proven": proof.proven}
    if proof.proven_to_next is not None:
        details["proven_to_next"] = proof.proven_to_next
    return FoundTrees(proof.trees, proof.vectors, proof.complete, proof.rounded, details)


def _restored(problem: Problem, found: FoundTrees) -> FoundTrees:
    """The same trees in the user's graph and signs. Required edges can cost the totals digits."""
    trees, vectors, kept = problem.restored(found.trees, found.vectors)
    rounded = found.rounded
    if len(problem.contracted) and not rounded:
        graph, merged = minimised(problem.original), len(kept) < len(found.trees)
        rounded = rounded_weights(graph, Summands.of(graph), vectors, merged)
    details = {name: column[kept] for name, column in found.details.items()}
    return FoundTrees(trees, vectors, found.complete, rounded, details)
