"""The weighted-sum sweep: the minimum spanning tree under k·w1 + (steps - k)·w2 for each k.

The range of k is cut into pieces, and each piece is bisected. On every range, `settle` fixes the
edges whose fate is the same throughout, so the halves work on ever smaller minors. Once a minor
is small, `walk` follows its exchanges one by one.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from edgebias._kernels import (
    INDEX,
    Forest,
    Minor,
    Sorter,
    blank_minor,
    copy_edge,
    inlined,
    kernel,
    list_marked,
    mark_tree,
    minimum_trees,
    new_forest,
    new_sorter,
    signed,
    sort_edges,
    window,
)
from edgebias._runs import stage
from edgebias.fronts.ranks import SortedEdges
from edgebias.fronts.sweep.line import Line, Log, cost_at, record
from edgebias.fronts.sweep.reduction import settle
from edgebias.fronts.sweep.walk import MOST_EDGES, MOST_ENTRIES, Walker, new_walker, walk
from edgebias.fronts.trees import Trees

# A range of steps, and where its minor is in the store. That minor has the tree of the `first`
# step marked, and is in the order of the step `stop`.
_RANGE = np.dtype([(name, np.int64) for name in ("first", "stop", "start", "count", "nodes")])
_Range = Any  # a record of that type


class _Space(NamedTuple):
    stack: np.ndarray  # of _RANGE
    store: Minor
    sorter: Sorter
    forest: Forest
    walker: Walker
    fixed: np.ndarray  # the edges that a range has just contracted
    marks: np.ndarray  # a zero for each edge of the graph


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
    weights, (by_first, by_second) = edges.graph.weights, edges.orders
    extremes = by_first[0], by_first[-1], by_second[0], by_second[-1]
    largest = max(abs(weights.item(edge, i // 2)) for i, edge in enumerate(extremes))
    noise = 1e-15 * largest * max(steps + 2, edges.graph.nodes)
    least = _least_gap(weights, by_first)
    if least > noise:
        return noise < 1 or least == np.inf
    close = np.diff(weights[by_first, 0]) <= noise
    suspects = np.append(close, False) | np.append(False, close)
    gaps = np.diff(np.sort(weights[by_first[suspects], 1]))
    return noise < 1 and not gaps[gaps <= noise].any()


@kernel
def _least_gap(weights: np.ndarray, by_first: np.ndarray) -> float:
    """The least difference between two unequal first weights."""
    least, last = np.inf, -np.inf
    for i in range(len(by_first)):
        gap, last = weights[by_first[i], 0] - last, weights[by_first[i], 0]
        least = gap if 0 < gap < least else least
    return least


def sweep(edges: SortedEdges, steps: int) -> Spans:
    """Sweep a graph with two weights, for which `can_bisect` holds."""
    room = 2 * edges.graph.nodes + min(edges.graph.edges, 10 * edges.graph.nodes)
    while (log := _sweep_within(edges, steps, room)) is None:
        room *= 4
    edge, first, stop = (column[: log.size[0]] for column in (log.edge, log.first, log.stop))
    return Spans(edge, first, stop, _number_trees(first, stop, np.zeros(steps + 2, INDEX)))


@kernel
def _number_trees(first: np.ndarray, stop: np.ndarray, number: np.ndarray) -> int:
    """Replace steps by the numbers of their distinct trees, and return how many there are."""
    for i in range(len(first)):
        number[first[i]] = 1
    count = 0
    for k in range(len(number)):
        count += number[k]
        number[k] = count - 1
    number[-1] = count
    for i in range(len(first)):
        first[i], stop[i] = number[first[i]], number[stop[i]]
    return count


def _sweep_within(edges: SortedEdges, steps: int, room: int) -> Log | None:
    """Return None if the log or the store needs more room."""
    graph, depth = edges.graph, steps.bit_length() + 3
    line = Line(graph.ends, graph.weights, steps, *edges.orders)
    (tree,) = minimum_trees(graph.nodes, graph.ends, [line.by_second])
    space = _Space(
        np.empty(depth, _RANGE),
        blank_minor(2 * graph.edges + 2 * room, graph.nodes),
        new_sorter(graph.edges),
        new_forest(graph.nodes),
        new_walker(),
        np.empty(graph.nodes, INDEX),
        np.zeros(graph.edges, np.uint8),
    )
    edge, first, stop = np.empty((3, room + MOST_ENTRIES), INDEX)
    log = Log(edge, first, stop, np.zeros(graph.edges, INDEX), np.zeros(1, np.int64))
    pieces = _pieces(steps, max(6 if graph.edges > 6 * graph.nodes else 2, graph.nodes // 10_000))
    at_once = len(pieces) if graph.edges < 10**5 else 1  # a large graph lets Ctrl-C through
    with stage("Sweeping", 100 * graph.nodes + graph.edges) as advance:
        for i in range(0, len(pieces), at_once):
            if not _sweep_pieces(line, pieces[i : i + at_once], tree, space, log):
                return None
            advance(at_once / len(pieces))
    return log


@lru_cache
def _pieces(steps: int, count: int) -> np.ndarray:
    """Rows of a first step and a stop. They are shorter near the ends, where trees change fast."""
    cuts = np.sin(np.linspace(0, np.pi / 2, min(count, 32) + 1)) ** 2
    return np.array(list(pairwise(np.unique(np.rint(cuts * (steps + 1))))), np.int64)


@kernel
def _sweep_pieces(
    line: Line, pieces: np.ndarray, tree: np.ndarray, space: _Space, log: Log
) -> bool:
    """Log the pieces' steps, given the first one's tree. Return False if out of room."""
    stack = space.stack
    for piece in range(len(pieces)):
        count = _select(line, pieces[piece, 1], tree, space)
        part = stack[0]
        part.first, part.stop = pieces[piece, 0], pieces[piece, 1]
        part.start, part.count, part.nodes = 0, count, len(tree) + 1
        depth, middle = signed(0), part.stop
        while depth >= 0:
            _split(line, middle, stack, depth, space)
            if middle == stack[depth].stop:  # the piece's own end, whose tree starts the next
                list_marked(window(space.store, signed(0), count, len(tree) + 1), tree, signed(0))
            depth += 1
            # Settle ranges, from the lowest on, until one is left with a choice.
            while depth >= 0:
                if _is_full(stack[depth], space.store, log):
                    return False
                if not _is_decided(line, stack[depth], space, log):
                    middle = (stack[depth].first + stack[depth].stop) >> 1
                    break
                depth -= 1
    return True


@inlined
def _select(line: Line, k: int, tree: np.ndarray, space: _Space) -> int:
    """Store the edges that at step k cost no more than the tree's dearest, with the tree marked.

    Return their number.
    """
    store, marks = space.store, space.marks
    dearest = -np.inf
    for i in range(len(tree)):
        cost = cost_at(line, k, tree[i])
        dearest = cost if cost > dearest else dearest
        marks[tree[i]] = 1
    # Go by the weight that counts more, until not even the best other weight would help. Past the
    # last step, w2 has a negative factor.
    by_first, count = 2 * k > line.steps, 0
    order = line.by_first if by_first else line.by_second
    best_first = line.weights[line.by_first[0], 0]
    best_second = line.weights[line.by_second[-1 if k > line.steps else 0], 1]
    for i in range(len(order)):
        first, second = line.weights[order[i], 0], line.weights[order[i], 1]
        store.edge[INDEX(count)] = order[i]
        count += k * first + (line.steps - k) * second <= dearest
        first, second = (first, best_second) if by_first else (best_first, second)
        if k * first + (line.steps - k) * second > dearest:
            break
    for i in range(count):
        chosen = store.edge[i]
        store.u[i], store.v[i] = line.ends[chosen, 0], line.ends[chosen, 1]
        store.in_tree[i], marks[chosen] = marks[chosen], 0
    return count


@inlined
def _is_full(part: _Range, store: Minor, log: Log) -> bool:
    no_copy = part.start + 2 * part.count > len(store.edge)
    return bool(no_copy or log.size[0] + part.nodes + MOST_ENTRIES > len(log.edge))


@inlined
def _split(line: Line, middle: int, stack: np.ndarray, depth: int, space: _Space) -> None:
    """Turn a range into its upper half, with the middle's tree, and push a copy in its order."""
    sorter, upper, lower = space.sorter, stack[depth], stack[depth + 1]
    stack[depth + 1] = upper
    lower.start += upper.count
    lower.stop = upper.first = middle
    minor = window(space.store, upper.start, upper.count, upper.nodes)
    for i in range(upper.count):
        sorter.cost[i] = cost_at(line, middle, minor.edge[i])
    sort_edges(line.weights, minor.edge, sorter)
    for i in range(upper.count):
        copy_edge(minor, sorter.order[i], space.store, INDEX(lower.start + i))
    mark_tree(minor, sorter.order, space.forest)


@inlined
def _is_decided(line: Line, part: _Range, space: _Space, log: Log) -> bool:
    """Log and contract the edges that are in all trees of a range. True if no choice is left."""
    minor = window(space.store, part.start, part.count, part.nodes)
    first, stop = part.first, part.stop
    if stop == first:
        return True
    if stop - first == 1:
        list_marked(minor, space.fixed, signed(0))
        part.nodes = 1
    else:
        part.count, part.nodes = settle(minor, space.forest, space.fixed)
    for i in range(minor.nodes - part.nodes):
        record(log, space.fixed[i], first, stop)
    if part.nodes > 1 and part.count <= MOST_EDGES:
        minor = window(space.store, part.start, part.count, part.nodes)
        walk(line, minor, part, space.forest, space.walker, log)
        return True
    return bool(part.nodes == 1)
