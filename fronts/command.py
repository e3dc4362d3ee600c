"""The `front` command: check the arguments, call a solver, and wrap what it found."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from edgebias._checks import real_number
from edgebias._errors import InputError, warn
from edgebias._formats import GraphLike
from edgebias._graph import minimised, signs
from edgebias._kernels import now
from edgebias._output import PathLike
from edgebias._runs import Workers, graph_run, inherited, write_result
from edgebias._seeds import checked_seed
from edgebias.fronts import exact  # loads lazily
from edgebias.fronts.choice import saved_problem
from edgebias.fronts.problem import EdgeRule, MaxDegree, Problem, load_problem, logarithms
from edgebias.fronts.ranks import SortedEdges
from edgebias.fronts.results import Front, TreeSet, checked_form
from edgebias.fronts.solvers import (
    checked_front,
    checked_method,
    supported_trees,
    swept_trees,
)
from edgebias.fronts.sweep import LimitedSweep, Sweep, checked_scale, sweep_of
from edgebias.fronts.trees import FoundTrees


def front(
    graph: GraphLike | TreeSet,
    method: str = "sweep",
    *,
    steps: int | None = None,
    scale: str | None = None,
    time_limit: float | None = None,
    require: EdgeRule | None = None,
    forbid: EdgeRule | None = None,
    max_degree: MaxDegree | None = None,
    product: str | Iterable[str] | None = None,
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
        An earlier result, or its folder, stands for its graph and its rules.
    method : {"sweep", "supported", "exact"}
        The best trees for many weighted sums ("grid" is the same); every extreme supported point,
        for two weights; or every Pareto-optimal point, for up to five.
    steps : int, optional
        For the sweep: λ = k/steps. The default is 1000, or less with more than two weights, or
        on a large graph under a degree limit.
    scale : {"auto", "none"}, optional
        For the sweep: whether weights in very different units are rescaled. The default is "auto",
        or what the run in `out` began with. Results are always in the graph's units.
    time_limit : float, optional
        For "supported" and "exact": stop after this many seconds, with the points found so far.
    require, forbid : str, list of str, array of bool, or pairs of node labels, optional
        The edges that every tree holds, and those that none does. A string names a yes/no column,
        or is a comparison such as "capacity<10".
    max_degree : int, str, sequence or dict, optional
        The most edges at a node: one number, a column of the nodes, or a number for each node.
        The sweep then gives a lower bound in each direction; see `Front.bounds_frame`.
    product : str or list of str, optional
        Weights that are chances that an edge works. Their total is the product, and is maximised.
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
    method, seed, workers = checked_method("method", method), checked_seed(seed), Workers(jobs)
    time_limit, form = _checked_time_limit(method, time_limit), checked_form(trees)
    if method == "grid":
        scale = inherited(out, force, "scale", scale, "auto")
    scale = checked_scale(scale)
    rules = {"require": require, "forbid": forbid, "max_degree": max_degree, "product": product}
    problem = _read_problem(graph, read_options, rules)
    if method == "exact" and time_limit is not None and steps is None:
        method = _exact_or_sweep(problem.graph.objectives)
    checked_front(method, steps, problem.graph.objectives, limited=problem.limit is not None)
    if method == "exact":
        problem = problem.for_proof()

    is_sweep = method == "grid"
    deadline = np.inf if time_limit is None else now() + time_limit
    sweep = sweep_of(  # computes nothing until it is asked
        problem, steps, scale, deadline=deadline, keep_on_interrupt=True, quiet=not is_sweep
    )
    # A limit that no tree keeps is refused before it has made the folder its own.
    if is_sweep and not sweep.has_tree:
        raise problem.no_tree(proven=False)
    start = None
    if method == "exact" and problem.limit is not None:
        start = problem.feasible_tree(deadline=deadline)

    settings = {
        "method": method,
        "steps": sweep.steps if is_sweep else None,
        "time_limit": time_limit,
        "seed": seed,
        "scale": scale if is_sweep else None,
        **problem.settings,
        "read_options": read_options or {},
    }
    run = graph_run("front", graph, problem.original, settings)
    with run.folder(out, force) as folder:
        if is_sweep:
            found = swept_trees(sweep)
        elif method == "supported":
            found = supported_trees(problem.graph, deadline, keep_on_interrupt=True)
        else:
            found = _proven_trees(problem, start, sweep, deadline, workers.jobs)
        found, original = problem.restore(found), problem.original
        has_bounds = is_sweep and problem.limit is not None
        result = Front(
            graph=original,
            differences=found.trees,
            vectors=found.vectors,
            _run=run,
            method=method,
            complete=found.complete,
            rounded=found.rounded,
            _details=found.details,
            _edges=_edges_to_rank(problem, sweep),
            _bounds=_bound_columns(problem, sweep, found.vectors) if has_bounds else None,
            _ended_in_sweep=method == "exact" and now() >= deadline and not sweep.complete,
            rules=problem.rules,
            saved_as=form,
        )
        write_result(result, folder, figures)
    return result


def _read_problem(
    source: Any, read_options: Mapping[str, Any] | None, rules: Mapping[str, Any]
) -> Problem:
    """Read a graph and apply the rules, or take both from an earlier result."""
    rules_given = any(rule is not None for rule in rules.values())
    if (problem := saved_problem(source, read_options, rules_given)) is not None:
        return problem
    return load_problem(source, read_options, **rules)


def _exact_or_sweep(objectives: int) -> str:
    """Return the method for a user who wants the best that a time limit allows."""
    if objectives <= exact.MOST_WEIGHTS:
        return "exact"
    warn(
        f"The exact search takes up to {exact.MOST_WEIGHTS} weights, and the graph has "
        f"{objectives}, so this is the sweep's front, which is not proven. Pick fewer with "
        "--weights, or use `solve` to find more points."
    )
    return "grid"


def _checked_time_limit(method: str, time_limit: float | None) -> float | None:
    if time_limit is None:
        return None
    if method == "grid":
        raise InputError("--time-limit goes with --method supported or exact.")
    return real_number("--time-limit", time_limit, 0)


def _proven_trees(
    problem: Problem, start: np.ndarray | None, sweep: Sweep, deadline: float, jobs: int
) -> FoundTrees:
    """Run the exact search. One that the deadline may stop begins from the sweep."""
    found = exact.exact_front(
        problem.graph,
        problem.limit,
        start=start,
        sweep=sweep if deadline < np.inf else None,
        deadline=deadline,
        jobs=jobs,
        keep_on_interrupt=True,
    )
    if not len(found):
        raise problem.no_tree(proven=found.complete)
    return found


def _edges_to_rank(problem: Problem, sweep: Sweep) -> SortedEdges:
    """Return the user's edges, which the sweep has sorted already if the rules leave them all."""
    if problem.graph.edges == problem.original.edges and not problem.rules.products:
        return sweep.edges
    return SortedEdges(minimised(problem.original))


def _bound_columns(problem: Problem, sweep: Sweep, totals: np.ndarray) -> dict[str, np.ndarray]:
    """Return the table of bounds.csv, given the user's totals of the sweep's trees.

    A tree's cost is the sum of each factor times its total, or times the logarithm of a product.
    """
    assert isinstance(sweep, LimitedSweep)
    factors, values = sweep.directions * signs(problem.original) + 0.0, totals.copy()
    values[:, problem.is_product] = logarithms(totals[:, problem.is_product])
    best = np.array([(values * row).sum(axis=1).argmin() for row in factors])
    terms, slack = factors * values[best], sweep.costs - sweep.bounds
    costs = terms.sum(axis=1)
    # Terms of both signs may cancel, so the gap is a share of their sizes, and not of the cost.
    sizes = np.maximum(np.abs(terms).sum(axis=1), slack)
    names = [
        f"factor_ln_{name}" if is_product else f"factor_{name}"
        for name, is_product in zip(problem.original.weight_names, problem.is_product)
    ]
    return dict(zip(names, factors.T)) | {
        "tree": best,
        "cost": costs,
        "bound": costs - slack,
        "gap": np.divide(slack, sizes, out=np.zeros_like(slack), where=slack > 0),
    }
