"""The grid front: one tree for each weighting on a simplex lattice, in any dimension."""

import math
from functools import lru_cache
from itertools import combinations

import numpy as np

from edgebias._checks import whole_number
from edgebias._errors import InputError
from edgebias._graph import Graph
from edgebias._kernels import kernel, signed
from edgebias._results import distinct_sorted
from edgebias._summands import Summands
from edgebias.estimation._fronts.bisection import can_bisect, sweep
from edgebias.estimation._fronts.exact_order import ExactCosts
from edgebias.estimation._fronts.kruskal import (
    Forest,
    Minor,
    list_marked,
    mark_tree,
    minimum_trees,
    new_forest,
    new_minor,
    window,
)
from edgebias.estimation._ranks import SortedEdges, Sorter, new_sorter, sort_edges

PAPER_STEPS = 1000
MAX_WEIGHTINGS = 1_000_001


def checked_steps(steps: int | None, objectives: int) -> int:
    """By default, the finest lattice with no more weightings than the paper's sweep."""
    if steps is None:
        return next(k for k in range(PAPER_STEPS, 0, -1) if _size(k, objectives) <= PAPER_STEPS + 1)
    steps = whole_number("steps", steps, 1, MAX_WEIGHTINGS - 1)
    if _size(steps, objectives) > MAX_WEIGHTINGS:
        raise InputError(
            f"{steps} steps in {objectives} objectives make {_size(steps, objectives):,} "
            f"weightings; the limit is {MAX_WEIGHTINGS:,}. Lower --steps."
        )
    return steps


def _size(steps: int, objectives: int) -> int:
    return math.comb(steps + objectives - 1, objectives - 1)


def grid_trees(edges: SortedEdges, steps: int) -> tuple[np.ndarray, np.ndarray]:
    """Return a tree for each distinct vector, and the vectors."""
    graph = edges.graph
    if graph.objectives == 2 and can_bisect(edges, steps):
        trees = sweep(edges, steps).trees()
    else:
        trees = _tree_by_tree(edges, steps)
    return distinct_sorted(trees, Summands.of(graph).vectors(trees))


def grid_shares(edges: SortedEdges, steps: int) -> tuple[np.ndarray, int]:
    """Return each edge's share and the number of trees, if possible without building them."""
    if edges.graph.objectives == 2 and can_bisect(edges, steps):
        spans = sweep(edges, steps)
        return spans.shares(edges.graph.edges), spans.count
    return shares_of(edges.graph, grid_trees(edges, steps)[0])


def shares_of(graph: Graph, trees: np.ndarray) -> tuple[np.ndarray, int]:
    return np.bincount(trees.ravel(), minlength=graph.edges) / len(trees), len(trees)


@lru_cache(maxsize=2)
def _lattice(steps: int, objectives: int) -> np.ndarray:
    """All ways to split `steps` into one whole number for each objective."""
    if objectives == 1:
        return np.ones((1, 1))
    bars = np.array(list(combinations(range(steps + objectives - 1), objectives - 1)))
    return np.diff(bars, prepend=-1, append=steps + objectives - 1) - 1.0


def _tree_by_tree(edges: SortedEdges, steps: int) -> np.ndarray:
    graph, weights = edges.graph, edges.graph.weights
    minor, forest = new_minor(graph.ends, graph.nodes), new_forest(graph.nodes)
    sorter, (tree,) = new_sorter(graph.edges), minimum_trees(graph, edges.orders[-1:])
    huge_integers = np.abs(weights).max() * steps >= 2**53 and (weights == np.rint(weights)).all()
    exact = ExactCosts(weights) if huge_integers else None
    found: dict[bytes, None] = {}
    for factors in _lattice(steps, graph.objectives):
        if exact is None:
            _move_tree((graph.ends, weights), factors, tree, minor, sorter, forest)
        else:
            mark_tree(minor, exact.order(minor.edge, list(map(int, factors))), forest)
            tree = minor.marked()
        found[tree.tobytes()] = None
    return np.frombuffer(b"".join(found), np.int32).reshape(-1, graph.nodes - 1)


@kernel
def _move_tree(
    graph: tuple[np.ndarray, np.ndarray],
    factors: np.ndarray,
    tree: np.ndarray,
    store: Minor,
    sorter: Sorter,
    forest: Forest,
) -> None:
    """Replace any tree by the minimum one, which needs no edge dearer than the old one's."""
    (ends, weights), cost = graph, sorter.cost
    for edge in range(len(ends)):
        cost[edge] = factors[0] * weights[edge, 0]
    for i in range(1, len(factors)):
        for edge in range(len(ends)):
            cost[edge] += factors[i] * weights[edge, i]
    dearest, count = -np.inf, 0
    for i in range(len(tree)):
        dearest = max(dearest, cost[tree[i]])
    for edge in range(len(ends)):
        if cost[edge] <= dearest:
            store.edge[count], store.u[count], store.v[count] = edge, ends[edge, 0], ends[edge, 1]
            cost[count] = cost[edge]
            count += 1
    minor = window(store, signed(0), count, store.nodes)
    sort_edges(weights, minor.edge, sorter)
    mark_tree(minor, sorter.order, forest)
    list_marked(minor, tree, signed(0))
