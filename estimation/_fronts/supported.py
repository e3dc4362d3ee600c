"""Every extreme supported point of a bi-objective graph, by dichotomic search.

Between two known points, the weighting normal to their segment finds a new point or proves that
there is none. All comparisons are exact, and `settle` shrinks the graph as the ranges narrow.
"""

import time
from collections import deque
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from edgebias._errors import InputError
from edgebias._graph import Graph
from edgebias._summands import Summands
from edgebias.estimation._fronts.exact_order import ExactCosts
from edgebias.estimation._fronts.kruskal import Minor, mark_tree, new_forest, new_minor
from edgebias.estimation._fronts.reduction import settle
from edgebias.estimation._ranks import INDEX, SortedEdges

MAX_TREE_EDGES = 2**28  # in all the trees of a front together
Point = tuple[int, ...]


@dataclass(frozen=True)
class Supported:
    """Sorted by w1. `complete[i]` says that no extreme point lies between i and i + 1;
    then both are optimal at λ = `breaks[i]`.
    """

    trees: np.ndarray
    breaks: np.ndarray
    complete: np.ndarray


@dataclass(frozen=True)
class _Gap:
    """`minor` has the left point's tree marked, and is in the order that found the right one."""

    left: Point
    right: Point
    minor: Minor
    fixed: np.ndarray
    offset: Point


def supported_front(graph: Graph, summands: Summands, deadline: float = np.inf) -> Supported:
    costs, edges = ExactCosts(summands.values), SortedEdges(graph)
    forest, contracted = new_forest(graph.nodes), np.empty(graph.nodes, INDEX)
    whole, trees, extremes = new_minor(graph.ends, graph.nodes), {}, []
    for order in reversed(edges.orders):
        mark_tree(whole, order, forest)
        extremes.append(costs.vector(whole.marked()))
        trees[extremes[-1]] = whole.marked()
    right, left = extremes
    whole = whole.take(edges.orders[1])
    gaps = deque([_Gap(left, right, whole, contracted[:0], (0, 0))] * (left != right))

    while gaps and time.monotonic() < deadline:
        gap = gaps.popleft()
        count, nodes = settle(gap.minor, forest, contracted)
        new = contracted[: gap.minor.nodes - nodes]
        fixed, offset = np.concatenate([gap.fixed, new]), costs.vector(new, gap.offset)
        upper = gap.minor.take(np.arange(count))._replace(nodes=nodes)
        order = costs.order(upper.edge, _normal(gap.left, gap.right))
        lower = upper.take(order)
        mark_tree(upper, order, forest)
        point = costs.vector(upper.marked(), offset)
        if point != gap.left:  # among equals, the tie rule picks the leftmost
            trees[point] = np.concatenate([fixed, upper.marked()])
            gaps.append(_Gap(gap.left, point, lower, fixed, offset))
            gaps.append(_Gap(point, gap.right, upper, fixed, offset))
            _check_size(len(trees), graph.nodes)

    points = sorted(trees)
    unfinished = {gap.left for gap in gaps}
    complete = np.array([point not in unfinished for point in points[:-1]], bool)
    units = [unit * int(scale) for unit, scale in zip(costs.units, summands.scale)]
    breaks = []
    for pair in pairwise(points):
        first, second = (factor * unit for factor, unit in zip(_normal(*pair), units))
        breaks.append(first / (first + second))
    stacked = np.array([trees[point] for point in points], np.int32)
    return Supported(stacked, np.where(complete, breaks, np.nan), complete)


def _normal(left: Point, right: Point) -> tuple[int, int]:
    return left[1] - right[1], right[0] - left[0]


def undominated(vectors: np.ndarray) -> np.ndarray:
    """Indices by rising w1. Rounding to floats can make one of two close points dominate."""
    order = np.lexsort(vectors.T[::-1])
    second = vectors[order, 1]
    return order[second < np.minimum.accumulate(np.append(np.inf, second[:-1]))]


def _check_size(trees: int, nodes: int) -> None:
    if trees * nodes > MAX_TREE_EDGES:
        raise InputError(
            f"The front has over {trees:,} trees of {nodes:,} nodes, too many to hold. "
            "Use the grid front, or set --time-limit."
        )
