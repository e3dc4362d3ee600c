"""The cycle rule for a whole cell of directions.

An edge is in no minimum tree of the cell if its least cost there is above the greatest cost of
every edge on some path between its ends. The paths are those of one good tree.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from edgebias._graph import Graph
from edgebias._kernels import INDEX, Sorter, inlined, kernel, new_sorter, sort_edges

_ROUNDING = 1e-14  # more than the relative error of a sum of 16 products


class _Bounds(NamedTuple):
    """Each direction of a cell is `low` plus `spare` more in all, and at most `high`."""

    ends: np.ndarray
    weights: np.ndarray  # less the lightest, so that none is negative
    low: np.ndarray
    high: np.ndarray
    spare: float
    error: float  # an edge's cost is off by less than this times the sum of its weights,
    floor: float  # plus this


class _History(NamedTuple):
    """Disjoint sets, joined by size and never compressed, so that every earlier state remains."""

    parent: np.ndarray
    size: np.ndarray
    joined: np.ndarray  # the cost at which the node got its parent


class Pruner:
    def __init__(self, graph: Graph) -> None:
        parent, size = np.empty((2, graph.nodes), INDEX)
        self._graph, self._sorter = graph, new_sorter(graph.nodes)
        self._history = _History(parent, size, np.empty(graph.nodes))

    @cached_property
    def _shifted(self) -> tuple[np.ndarray, float]:
        """Every direction's factors have one sum, and a shift adds the same to all its costs."""
        lightest = np.array([column.min() for column in self._graph.weights.T])
        weights = self._graph.weights - lightest
        weights.flags.writeable = False  # as a graph's are, so that the same compiled sort serves
        return weights, float(np.abs(lightest).sum())

    def kept(self, edges: np.ndarray, tree: np.ndarray, directions: np.ndarray) -> np.ndarray:
        """The `edges` that `tree` does not rule out for all of these directions."""
        (weights, shift), low, high = self._shifted, directions.min(axis=0), directions.max(axis=0)
        steps = float(directions[0].sum())
        spare, error = max(steps - float(low.sum()), 0.0), _ROUNDING * steps
        bounds = _Bounds(self._graph.ends, weights, low, high, spare, error, error * shift)
        kept = np.empty_like(edges)
        return kept[: _prune(bounds, tree, edges, self._sorter, self._history, kept)].copy()


@kernel
def _prune(
    bounds: _Bounds,
    tree: np.ndarray,
    edges: np.ndarray,
    sorter: Sorter,
    history: _History,
    kept: np.ndarray,
) -> int:
    for i in range(len(tree)):
        sorter.cost[i] = _greatest_cost(bounds, tree[i])
    sort_edges(bounds.weights, tree, sorter)
    for node in range(len(history.size)):
        history.size[node], history.joined[node] = 1, np.inf
    dearest, count = -np.inf, 0
    for i in range(len(tree)):
        dearest = sorter.cost[sorter.order[i]]
        u, v = _sets_below(bounds, history, tree[sorter.order[i]], np.inf)
        if history.size[u] > history.size[v]:
            u, v = v, u
        history.parent[u], history.joined[u] = v, dearest
        history.size[v] += history.size[u]

    for i in range(len(edges)):
        cost = _least_cost(bounds, edges[i])
        if cost <= dearest:
            u, v = _sets_below(bounds, history, edges[i], cost)
            kept[INDEX(count)] = edges[i]
            count += u != v
    return count


@inlined
def _sets_below(bounds: _Bounds, history: _History, edge: int, cost: float) -> tuple[int, int]:
    """The sets of an edge's ends, as the tree edges cheaper than `cost` left them."""
    u, v = INDEX(bounds.ends[edge, 0]), INDEX(bounds.ends[edge, 1])
    while history.joined[u] < cost:
        u = history.parent[u]
    while history.joined[v] < cost:
        v = history.parent[v]
    return u, v


@inlined
def _least_cost(bounds: _Bounds, edge: int) -> float:
    cost, lightest = -bounds.floor, np.inf
    for i in range(len(bounds.low)):
        weight = bounds.weights[edge, i]
        cost += (bounds.low[i] - bounds.error) * weight
        lightest = weight if weight < lightest else lightest
    return cost + bounds.spare * lightest


@inlined
def _greatest_cost(bounds: _Bounds, edge: int) -> float:
    from_low, from_high, heaviest = bounds.floor, bounds.floor, 0.0
    for i in range(len(bounds.low)):
        weight = bounds.weights[edge, i]
        from_low += (bounds.low[i] + bounds.error) * weight
        from_high += (bounds.high[i] + bounds.error) * weight
        heaviest = weight if weight > heaviest else heaviest
    from_low += bounds.spare * heaviest
    return from_low if from_low < from_high else from_high
