"""The weighted-sum sweep: the minimum spanning tree under k·w1 + (steps - k)·w2 for each k.

The range of k is cut into pieces, and each piece is bisected. On every range, `settle` fixes the
edges whose fate is the same throughout, so the halves work on ever smaller minors.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from edgebias._kernels import kernel, signed
from edgebias.estimation._fronts.reduction import settle
from edgebias.estimation._ranks import (
    EDGE,
    IN_TREE,
    INDEX,
    SortedEdges,
    U,
    V,
    mark_tree,
    marked_edges,
    new_sort_space,
    new_work,
    sort_edges,
)

_FIRST, _STOP = 1, 2  # rows of the spans, after EDGE


@dataclass(frozen=True)
class Spans:
    """Edge `edges[i]` is in the distinct trees numbered from `first[i]` up to `stop[i]`."""

    edges: np.ndarray
    first: np.ndarray
    stop: np.ndarray
    count: int

    def shares(self, edges: int) -> np.ndarray:
        return np.bincount(self.edges, (self.stop - self.first) / self.count, edges)

    def trees(self) -> np.ndarray:
        """Each tree is the one before, with the edges that enter in place of those that leave."""
        entering, leaving = np.argsort(self.first), np.argsort(self.stop)
        cuts = np.searchsorted(self.first[entering], np.arange(self.count + 1))
        size = cuts[1]
        trees = np.empty((self.count, size), np.int32)
        trees[0] = self.edges[entering[:size]]
        place = np.empty(self.edges.max() + 1, np.int32)
        place[trees[0]] = np.arange(size)
        for i in range(1, self.count):
            new = self.edges[entering[cuts[i] : cuts[i + 1]]]
            place[new] = place[self.edges[leaving[cuts[i] - size : cuts[i + 1] - size]]]
            trees[i] = trees[i - 1]
            trees[i, place[new]] = new
        return trees


def can_bisect(edges: SortedEdges, steps: int) -> bool:
    """Whether any two edges change places at most once, even with rounded costs.

    Rounding can shuffle two edges only if they differ in both weights, and barely in each.
    """
    weights = edges.graph.weights
    largest = max(
        abs(weights[order[i], j]) for j, order in enumerate(edges.orders) for i in (0, -1)
    )
    noise = 1e-15 * largest * max(steps + 2, edges.graph.nodes)
    by_first = edges.orders[0]
    first = weights[:, 0].take(by_first)
    gaps = first[1:] - first[:-1]
    close = gaps <= noise
    if not close.any() or not gaps[close].any():
        return noise < 1 or not gaps.any()
    suspects = np.append(close, False) | np.append(False, close)
    gaps = np.diff(np.sort(weights[by_first[suspects], 1]))
    return noise < 1 and not gaps[gaps <= noise].any()


def sweep(edges: SortedEdges, steps: int) -> Spans:
    """Sweep a graph with two weights, for which `can_bisect` holds."""
    room = 2 * edges.graph.nodes + min(edges.graph.edges, 10 * edges.graph.nodes)
    while (spans := _sweep_within(edges, steps, room)) is None:
        room *= 4
    changes = np.zeros(steps + 2, np.int64)
    changes[spans[_FIRST]] = changes[-1] = 1
    number = changes.cumsum() - 1
    return Spans(spans[EDGE], number[spans[_FIRST]], number[spans[_STOP]], int(number[-1]))


def _sweep_within(edges: SortedEdges, steps: int, room: int) -> np.ndarray | None:
    """Return None if the spans need more room."""
    graph = edges.graph
    depth = steps.bit_length() + 2
    work, (cost, order, buckets) = new_work(graph.nodes), new_sort_space(graph.edges)
    mark_tree(edges.minor, 0, graph.edges, graph.nodes, edges.orders[1], work)
    tree = np.flatnonzero(edges.minor[IN_TREE]).astype(INDEX)
    spans, latest = np.empty((3, room), INDEX), np.zeros(graph.edges, INDEX)
    stack, fixed = np.empty((depth, 5), np.int64), np.empty(graph.nodes, INDEX)
    minor = np.empty((4, depth * graph.edges), INDEX)  # mostly never touched, so it takes no memory
    in_tree = np.zeros(graph.edges, np.uint8)
    used = 0
    for first, stop in _pieces(steps, graph.edges > 6 * graph.nodes):
        count = _select(graph.ends, graph.weights, steps, stop, tree, in_tree, minor)
        used = _bisect(
            graph.weights, steps, first, stop, minor, count, tree,
            cost, order, buckets, work, fixed, stack, spans, latest, used,
        )  # fmt: skip
        if used < 0:
            return None
    return spans[:, :used]


@lru_cache
def _pieces(steps: int, dense: bool) -> list[tuple[int, int]]:
    """Trees change fastest near the ends, so the pieces are shorter there."""
    cuts = np.sin(np.linspace(0, np.pi / 2, 7 if dense else 3)) ** 2
    return list(pairwise(np.unique(np.rint(cuts * (steps + 1))).astype(int).tolist()))


@kernel
def _select(
    ends: np.ndarray,
    weights: np.ndarray,
    steps: int,
    k: int,
    tree: np.ndarray,
    in_tree: np.ndarray,
    minor: np.ndarray,
) -> int:
    """List the edges that at step k cost no more than the whole tree's dearest, and mark it."""
    first, second, dearest = float(k), float(steps - k), -np.inf
    for i in range(len(tree)):
        cost = first * weights[tree[i], 0] + second * weights[tree[i], 1]
        dearest = cost if cost > dearest else dearest
        in_tree[tree[i]] = 1
    count = 0
    for edge in range(len(ends)):
        minor[EDGE, INDEX(count)] = edge
        count += first * weights[edge, 0] + second * weights[edge, 1] <= dearest
    for i in range(count):
        chosen = minor[EDGE, i]
        minor[U, i], minor[V, i] = ends[chosen, 0], ends[chosen, 1]
        minor[IN_TREE, i], in_tree[chosen] = in_tree[chosen], 0
    return count


@kernel
def _bisect(
    weights: np.ndarray,
    steps: int,
    first: int,
    stop: int,
    minor: np.ndarray,
    count: int,
    tree: np.ndarray,
    cost: np.ndarray,
    order: np.ndarray,
    buckets: np.ndarray,
    work: np.ndarray,
    fixed: np.ndarray,
    stack: np.ndarray,
    spans: np.ndarray,
    latest: np.ndarray,
    used: int,
) -> int:
    """Add the spans of the steps from `first` up to `stop`, and move `tree` on to `stop`.

    A minor on the stack has the tree of its first step marked, and is in the order of its stop.
    Return the number of spans in use, or -1 if there is no room.
    """
    start, nodes, middle, depth = signed(0), len(tree) + 1, stop, 0
    while True:
        # Split: a copy in the middle's order is the lower half, and the original with the
        # middle's tree is the upper half.
        for i in range(count):
            edge = minor[EDGE, INDEX(start + i)]
            cost[i] = middle * weights[edge, 0] + (steps - middle) * weights[edge, 1]
        sort_edges(weights, minor, start, count, cost, order, buckets)
        for i in range(count):
            source, target = INDEX(start + order[i]), INDEX(start + count + i)
            minor[EDGE, target], minor[IN_TREE, target] = (
                minor[EDGE, source],
                minor[IN_TREE, source],
            )
            minor[U, target], minor[V, target] = minor[U, source], minor[V, source]
        mark_tree(minor, start, count, nodes, order, work)
        if middle == stop:
            marked_edges(minor, start, count, tree)
        else:
            stack[depth, 0], stack[depth, 1], stack[depth, 2] = start, count, nodes
            stack[depth, 3], stack[depth, 4] = middle, stop
            depth += 1
        start, stop = start + count, middle

        while True:
            if stop - first == 1:
                marked_edges(minor, start, count, fixed)
                left = 1
            else:
                count, left = settle(minor, start, count, nodes, work, fixed)
            if used + nodes > spans.shape[1]:
                return -1
            for i in range(nodes - left):
                edge = fixed[i]
                span = INDEX(latest[edge] - 1)
                if not latest[edge] or spans[_STOP, span] != first:
                    span = INDEX(used)
                    spans[EDGE, span], spans[_FIRST, span] = edge, first
                    latest[edge] = used = used + 1
                spans[_STOP, span] = stop
            if left > 1:
                break
            if depth == 0:
                return used
            depth -= 1
            start, count, nodes = stack[depth, 0], stack[depth, 1], stack[depth, 2]
            first, stop = stack[depth, 3], stack[depth, 4]
        nodes, middle = left, (first + stop) >> 1
