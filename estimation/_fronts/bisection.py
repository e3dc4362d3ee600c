"""The weighted-sum sweep: the minimum spanning tree under k·w1 + (steps - k)·w2 for each k.

The range of k is cut into pieces, and each piece is bisected. On every range, `settle` fixes the
edges whose fate is the same throughout, so the halves work on ever smaller minors.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from edgebias._kernels import inlined, kernel, signed
from edgebias._trees import Trees
from edgebias.estimation._fronts.kruskal import (
    Forest,
    Minor,
    blank_minor,
    copy_edge,
    list_marked,
    mark_tree,
    minimum_trees,
    new_forest,
    window,
)
from edgebias.estimation._fronts.reduction import settle
from edgebias.estimation._ranks import INDEX, SortedEdges, Sorter, new_sorter, sort_edges, stage

# A range of steps, and where its minor is in the store. That minor has the tree of the `first`
# step marked, and is in the order of the step `stop`.
_RANGE = np.dtype([(name, np.int64) for name in ("first", "stop", "start", "count", "nodes")])


class _Line(NamedTuple):
    """The graph, whose edges cost k·w1 + (steps - k)·w2 at step k."""

    ends: np.ndarray
    weights: np.ndarray
    steps: int


class _Space(NamedTuple):
    stack: np.ndarray  # of _RANGE
    store: Minor
    sorter: Sorter
    forest: Forest
    fixed: np.ndarray  # the edges that a range has just contracted


class _Log(NamedTuple):
    """`edge[i]` is in the trees of the steps from `first[i]` up to `stop[i]`."""

    edge: np.ndarray
    first: np.ndarray
    stop: np.ndarray
    latest: np.ndarray  # for each edge of the graph, its last entry plus 1, or 0
    size: np.ndarray


@dataclass(frozen=True)
class Spans:
    """Edge `edges[i]` is in the distinct trees numbered from `first[i]` up to `stop[i]`."""

    edges: np.ndarray
    first: np.ndarray
    stop: np.ndarray
    count: int

    def shares(self, edges: int) -> np.ndarray:
        return np.bincount(self.edges, (self.stop - self.first) / self.count, edges)

    def trees(self) -> Trees:
        return Trees.from_spans(self.count, self.edges, self.first, self.stop)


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
    while (log := _sweep_within(edges, steps, room)) is None:
        room *= 4
    edge, first, stop = (column[: log.size[0]] for column in (log.edge, log.first, log.stop))
    changes = np.zeros(steps + 2, np.int64)
    changes[first] = changes[-1] = 1
    number = changes.cumsum() - 1
    return Spans(edge, number[first], number[stop], int(number[-1]))


def _sweep_within(edges: SortedEdges, steps: int, room: int) -> _Log | None:
    """Return None if the log needs more room."""
    graph, depth = edges.graph, steps.bit_length() + 2
    line, (tree,) = _Line(graph.ends, graph.weights, steps), minimum_trees(graph, edges.orders[1:])
    space = _Space(
        np.empty(depth, _RANGE),
        blank_minor(depth * graph.edges, graph.nodes),  # mostly untouched, so it takes no memory
        new_sorter(graph.edges),
        new_forest(graph.nodes),
        np.empty(graph.nodes, INDEX),
    )
    edge, first, stop = np.empty((3, room), INDEX)
    log = _Log(edge, first, stop, np.zeros(graph.edges, INDEX), np.zeros(1, np.int64))
    marks = np.zeros(graph.edges, np.uint8)
    # On a large graph, short pieces let Ctrl-C through.
    pieces = _pieces(steps, max(6 if graph.edges > 6 * graph.nodes else 2, graph.nodes // 10_000))
    with stage("Sweeping", 100 * graph.nodes + graph.edges) as advance:
        for piece in pieces:
            count = _select(line, piece[1], tree, marks, space.store)
            if not _bisect(line, piece, count, tree, space, log):
                return None
            advance(1 / len(pieces))
    return log


@lru_cache
def _pieces(steps: int, count: int) -> list[tuple[int, int]]:
    """Trees change fastest near the ends, so the pieces are shorter there."""
    cuts = np.sin(np.linspace(0, np.pi / 2, min(count, 32) + 1)) ** 2
    return list(pairwise(np.unique(np.rint(cuts * (steps + 1))).astype(int).tolist()))


@inlined
def _cost(line: _Line, k: int, edge: int) -> float:
    return k * line.weights[edge, 0] + (line.steps - k) * line.weights[edge, 1]  # type: ignore[no-any-return]


@kernel
def _select(line: _Line, k: int, tree: np.ndarray, marks: np.ndarray, store: Minor) -> int:
    """Store the edges that at step k cost no more than the tree's dearest, with the tree marked.

    Return their number. `marks` is zero before and after.
    """
    dearest = -np.inf
    for i in range(len(tree)):
        cost = _cost(line, k, tree[i])
        dearest = cost if cost > dearest else dearest
        marks[tree[i]] = 1
    count = 0
    for edge in range(len(line.ends)):
        store.edge[INDEX(count)] = edge
        count += _cost(line, k, INDEX(edge)) <= dearest
    for i in range(count):
        chosen = store.edge[i]
        store.u[i], store.v[i] = line.ends[chosen, 0], line.ends[chosen, 1]
        store.in_tree[i], marks[chosen] = marks[chosen], 0
    return count


@kernel
def _bisect(
    line: _Line, piece: tuple[int, int], count: int, tree: np.ndarray, space: _Space, log: _Log
) -> bool:
    """Log a piece's steps, and move `tree` on to its stop. Return False if the log is full."""
    (first, stop), stack = piece, space.stack
    start, nodes, middle, depth = signed(0), len(tree) + 1, stop, 0
    while True:
        upper = window(space.store, start, count, nodes)
        _split(line, middle, upper, window(space.store, start + count, count, nodes), space)
        if middle == stop:  # the piece's own end, so there is no upper half
            list_marked(upper, tree, signed(0))
        else:
            waiting = stack[depth]
            waiting.first, waiting.stop = middle, stop
            waiting.start, waiting.count, waiting.nodes = start, count, nodes
            depth += 1
        start, stop = start + count, middle

        # Settle ranges, from the lowest on, until one is left with a choice.
        while True:
            minor = window(space.store, start, count, nodes)
            if stop - first == 1:
                list_marked(minor, space.fixed, signed(0))
                left = 1
            else:
                count, left = settle(minor, space.forest, space.fixed)
            if log.size[0] + nodes > len(log.edge):
                return False
            _record(log, space.fixed, nodes - left, first, stop)
            if left > 1:
                break
            if depth == 0:
                return True
            depth -= 1
            waiting = stack[depth]
            first, stop = waiting.first, waiting.stop
            start, count, nodes = waiting.start, waiting.count, waiting.nodes
        nodes, middle = left, (first + stop) >> 1


@inlined
def _split(line: _Line, middle: int, upper: Minor, lower: Minor, space: _Space) -> None:
    """The lower half is a copy in the middle's order. The upper half gets the middle's tree."""
    sorter = space.sorter
    for i in range(len(upper.edge)):
        sorter.cost[i] = _cost(line, middle, upper.edge[i])
    sort_edges(line.weights, upper.edge, sorter)
    for i in range(len(upper.edge)):
        copy_edge(upper, sorter.order[i], lower, INDEX(i))
    mark_tree(upper, sorter.order, space.forest)


@inlined
def _record(log: _Log, fixed: np.ndarray, count: int, first: int, stop: int) -> None:
    """Log some edges for a range, by lengthening their last entries where those end at `first`."""
    for i in range(count):
        edge = fixed[i]
        entry = INDEX(log.latest[edge] - 1)
        if not log.latest[edge] or log.stop[entry] != first:
            entry = INDEX(log.size[0])
            log.edge[entry], log.first[entry] = edge, first
            log.latest[edge] = log.size[0] = entry + 1
        log.stop[entry] = stop
