"""The one way into the exact searches."""

import numpy as np

from edgebias._errors import InputError, counted, warn
from edgebias._graph import Graph
from edgebias._kernels import minimum_trees
from edgebias.fronts.exact.clock import Clock
from edgebias.fronts.exact.findings import Findings, as_found_trees, with_swept_trees
from edgebias.fronts.exact.two_weights.triangles import search_triangles
from edgebias.fronts.problem import DegreeLimit
from edgebias.fronts.ranks import SortedEdges
from edgebias.fronts.sweep import Sweep
from edgebias.fronts.trees import FoundTrees, Summands, Trees


def exact_front(
    graph: Graph,
    limit: DegreeLimit | None = None,
    *,
    start: np.ndarray | None = None,
    sweep: Sweep | None = None,
    deadline: float = np.inf,
    jobs: int = 1,
    keep_on_interrupt: bool = False,
) -> FoundTrees:
    """Find every Pareto-optimal point of a minimised graph, with a tree for each.

    The points are in lexicographic order. Their `details` say which are `proven`, and with two
    weights which are `proven_to_next`. A complete result with no point proves that no tree keeps
    the degree limit.

    A search that runs to its end gives the same trees for any `jobs`. For one that may be stopped,
    `deadline` is a time of `now()`, and `start` is a tree within the limit, which keeps
    the result from being empty. With a `sweep` of the same graph and limit, the search finds good
    points along the whole front before it proves any, and is nowhere worse than the sweep. It ends
    with the same points, but where several trees share one, maybe with another tree.
    """
    summands, clock = Summands.of(graph), Clock(deadline, jobs, keep_on_interrupt)
    if graph.objectives == 1 and limit is None:
        found = as_found_trees(graph, summands, _minimum_tree(graph, summands))
    elif graph.objectives == 2 and limit is None:
        if sweep is not None:
            sweep.compute()  # within the time limit
        findings = search_triangles(graph, summands, clock, find_first=sweep is not None)
        found = as_found_trees(graph, summands, findings)
        if sweep is not None and not found.complete:
            found = with_swept_trees(found, sweep)
    else:
        from edgebias.fronts.exact.boxes.rounds import search_boxes

        findings = search_boxes(graph, summands, limit, start, sweep, clock)
        found = as_found_trees(graph, summands, findings)

    if clock.out_of_memory:
        points = counted(len(found), "point")
        cause = f"The exact front is too large to prove: the search is out of memory at {points}."
        if deadline == np.inf:
            raise InputError(f"{cause} Give a --time-limit to keep the points that were found.")
        if not clock.expired():
            warn(f"{cause} It stops before the time limit.")
    return found


def _minimum_tree(graph: Graph, summands: Summands) -> Findings:
    """Prove the one point of one weight. Only single edges are compared, so nothing is rounded."""
    trees = Trees.of(minimum_trees(graph.nodes, graph.ends, SortedEdges(graph).orders))
    return Findings(
        trees=trees,
        vectors=summands.vectors(trees),
        proven=np.ones(1, bool),
        proven_to_next=None,
        complete=True,
        doubtful=np.zeros(1, bool),
    )
