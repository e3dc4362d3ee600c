"""What the edge model sees of an edge: its ranks under one direction, and its surroundings."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from edgebias._graph import Graph
from edgebias._kernels import inlined, kernel

NEIGHBOURS = 6  # the lightest edges of a node that are followed; stored models depend on it
_SLICE = 2**15  # edges at a time, which bounds the memory and lets Ctrl-C through


class Features(NamedTuple):
    """A column each, as MEANINGS defines them. No value is negative."""

    graph_rank: np.ndarray
    low_end_rank: np.ndarray
    high_end_rank: np.ndarray
    low_reach: np.ndarray
    high_reach: np.ndarray
    lightest: np.ndarray
    dead_end: np.ndarray
    short_cycle: np.ndarray


FEATURES = Features._fields
MEANINGS = {
    "r": "The edge's position, from 1, when all edges are sorted by the weighted sum. Ties go to "
    "the lower first weight, and so on. Only the edges before it count in what follows.",
    "n": "The number of nodes.",
    "degree": "The number of those edges at a node.",
    "neighbours": f"The far ends of the first {NEIGHBOURS} of them.",
    "reach": "The sum of degree - 1 over a node's neighbours.",
    "graph_rank": "log(1 + 2 * r / n)",
    "low_end_rank": "log(1 + the smaller degree of the edge's two ends)",
    "high_end_rank": "log(1 + the larger degree)",
    "low_reach": "log(1 + the smaller reach of the edge's two ends)",
    "high_reach": "log(1 + the larger reach)",
    "lightest": "1 if the smaller degree is 0, and otherwise 0.",
    "dead_end": "1 if the smaller reach is 0, and otherwise 0.",
    "short_cycle": f"1 if the smaller degree is {NEIGHBOURS} or more, or if one or two steps to "
    "neighbours lead from the edge's second end to its first end or to a neighbour of that. "
    "Otherwise 0.",
}


class _Lighter(NamedTuple):
    """For each node, the edges met so far, in rising order of cost."""

    degree: np.ndarray
    neighbours: np.ndarray  # (nodes, NEIGHBOURS): the far ends of the first few
    beside: np.ndarray  # the last node that it was marked as a neighbour of, or -1


class _Counts(NamedTuple):
    """For each edge of a slice."""

    degrees: np.ndarray  # (2, edges): the lighter edges at each end
    reaches: np.ndarray  # (2, edges): the lighter edges one step beyond each end
    short_cycle: np.ndarray


class EdgeOrders:
    """Sorts the edges of a minimised graph for any direction, and breaks ties as the sweep does."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph

    def under(self, factors: np.ndarray) -> np.ndarray:
        """Return the edges by rising cost, which is weights @ factors."""
        cost = np.zeros(self.graph.edges)
        for factor, column in zip(factors, self.graph.weights.T):
            cost += factor * column
        order = np.argsort(cost)  # need not be stable, since ties are put in order below
        rises = np.diff(cost[order], prepend=-np.inf) > 0
        if rises.all():
            return order
        return order[np.argsort(rises.cumsum() * len(order) + self._tie_places[order])]

    @cached_property
    def _tie_places(self) -> np.ndarray:
        return np.argsort(np.lexsort(self.graph.weights.T[::-1]))


def feature_slices(graph: Graph, order: np.ndarray) -> Iterator[tuple[np.ndarray, Features]]:
    """Yield some edges at a time with their features, when `order` sorts them by cost."""
    lighter = _Lighter(
        degree=np.zeros(graph.nodes, np.int32),
        neighbours=np.empty((graph.nodes, NEIGHBOURS), np.int32),
        beside=np.full(graph.nodes, -1, np.int32),
    )
    for start in range(0, len(order), _SLICE):
        edges = order[start : start + _SLICE]
        size = len(edges)
        counts = _Counts(np.empty((2, size)), np.empty((2, size)), np.empty(size))
        _look_around(graph.ends.take(edges, axis=0), lighter, counts)
        yield edges, _features(np.arange(start + 1, start + size + 1) / graph.nodes, counts)


def _features(relative_ranks: np.ndarray, counts: _Counts) -> Features:
    low_degree, low_reach = np.minimum(*counts.degrees), np.minimum(*counts.reaches)
    return Features(
        graph_rank=np.log(1 + 2 * relative_ranks),
        low_end_rank=np.log(1 + low_degree),
        high_end_rank=np.log(1 + np.maximum(*counts.degrees)),
        low_reach=np.log(1 + low_reach),
        high_reach=np.log(1 + np.maximum(*counts.reaches)),
        lightest=low_degree == 0,
        dead_end=low_reach == 0,
        short_cycle=counts.short_cycle,
    )


@kernel
def _look_around(ends: np.ndarray, lighter: _Lighter, counts: _Counts) -> None:
    """Count the lighter edges around each edge.

    `ends` come in rising order of cost, so `lighter` holds just the edges before each one.
    """
    for i in range(len(ends)):
        u, v = ends[i, 0], ends[i, 1]
        counts.short_cycle[i] = _joined_nearby(lighter, u, v)
        for side in range(2):
            counts.degrees[side, i] = lighter.degree[ends[i, side]]
            counts.reaches[side, i] = _reach(lighter, ends[i, side])
        for side in range(2):
            node = ends[i, side]
            if lighter.degree[node] < NEIGHBOURS:
                lighter.neighbours[node, lighter.degree[node]] = ends[i, 1 - side]
            lighter.degree[node] += 1


@inlined
def _followed(lighter: _Lighter, node: int) -> int:
    return min(int(lighter.degree[node]), NEIGHBOURS)


@inlined
def _reach(lighter: _Lighter, node: int) -> int:
    total = 0
    for i in range(_followed(lighter, node)):
        total += lighter.degree[lighter.neighbours[node, i]] - 1
    return total


@inlined
def _joined_nearby(lighter: _Lighter, u: int, v: int) -> bool:
    """Whether two steps from v meet u or a neighbour of u."""
    fewer = min(lighter.degree[u], lighter.degree[v])
    if fewer == 0 or fewer >= NEIGHBOURS:
        return bool(fewer)  # between two crowded ends, a cycle is taken for granted
    lighter.beside[u] = u
    for i in range(_followed(lighter, u)):
        lighter.beside[lighter.neighbours[u, i]] = u
    for i in range(_followed(lighter, v)):
        near = lighter.neighbours[v, i]
        if lighter.beside[near] == u:
            return True
        for j in range(_followed(lighter, near)):
            if lighter.beside[lighter.neighbours[near, j]] == u:
                return True
    return False
