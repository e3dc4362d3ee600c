"""The weighted-sum sweep: the minimum spanning tree under k·w1 + (steps - k)·w2 for each k.

The range of k is cut into pieces, and each piece is bisected. On every range, `settle` fixes the
edges whose fate is the same throughout, so the halves work on ever smaller minors. Once a minor
is small, `_walk` follows its exchanges one by one: a tree stays minimal until some chord, an edge
outside it, overtakes an edge on its cycle. With at most 64 edges, a cycle is one word of bits, and
an exchange changes the other cycles by one xor.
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
    lowest_bit,
    mark_tree,
    minimum_trees,
    new_forest,
    new_sorter,
    root_tree,
    signed,
    sort_edges,
    window,
    wins_tie,
)
from edgebias._runs import stage
from edgebias.fronts.ranks import SortedEdges
from edgebias.fronts.sweep.reduction import settle
from edgebias.fronts.trees import Trees

_MOST_WALKED = 64  # edges
_MOST_ENTRIES = _MOST_WALKED**2 // 2  # in the log, as any two edges change places at most once

# A chord's place in the minor, the tree edges on its cycle, and its next exchange.
_CHORD = np.dtype([(name, np.int64) for name in ("place", "cycle", "due", "leaving")])

# A range of steps, and where its minor is in the store. That minor has the tree of the `first`
# step marked, and is in the order of the step `stop`.
_RANGE = np.dtype([(name, np.int64) for name in ("first", "stop", "start", "count", "nodes")])
_Range = Any  # a record of that type


class _Line(NamedTuple):
    """The graph, whose edges cost k·w1 + (steps - k)·w2 at step k."""

    ends: np.ndarray
    weights: np.ndarray
    steps: int
    by_first: np.ndarray  # the edges by w1
    by_second: np.ndarray


class _Log(NamedTuple):
    """`edge[i]` is in the trees of the steps from `first[i]` up to `stop[i]`."""

    edge: np.ndarray
    first: np.ndarray
    stop: np.ndarray
    latest: np.ndarray  # for each edge of the graph, its last entry plus 1, or 0
    size: np.ndarray


class _Walker(NamedTuple):
    """Scratch space for following the exchanges of a small minor."""

    chords: np.ndarray
    path: np.ndarray  # for each node, the tree edges on its way to the root
    since: np.ndarray  # for each edge in the tree, the step at which it came in


class _Space(NamedTuple):
    """All the scratch space of one sweep."""

    stack: np.ndarray  # of _RANGE
    store: Minor
    sorter: Sorter
    forest: Forest
    walker: _Walker
    fixed: np.ndarray  # the edges that a range has just contracted
    marks: np.ndarray  # a zero for each edge of the graph


@dataclass(frozen=True)
class EdgeSpans:
    """Edge `edges[i]` is in the distinct trees numbered from `first[i]` up to `stop[i]`."""

    edges: np.ndarray
    first: np.ndarray
    stop: np.ndarray
    count: int

    def shares(self, edges: int) -> np.ndarray:
        """Return, for each of a graph's edges, the fraction of the trees that hold it."""
        return np.bincount(self.edges, (self.stop - self.first) / self.count, edges)

    def trees(self) -> Trees:
        """Return the distinct trees, in the order of their steps."""
        return Trees.from_spans(self.count, self.edges, self.first, self.stop)


def can_bisect(edges: SortedEdges, steps: int) -> bool:
    """Say whether any two edges change places at most once, even with rounded costs.

    Rounding can shuffle two edges only if they differ in both weights, and barely in each.
    """
    weights, (by_first, by_second) = edges.graph.weights, edges.orders
    extremes = (by_first[0], 0), (by_first[-1], 0), (by_second[0], 1), (by_second[-1], 1)
    largest = max(abs(weights.item(edge, weight)) for edge, weight in extremes)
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
    """Return the least difference between two unequal first weights."""
    least, last = np.inf, -np.inf
    for i in range(len(by_first)):
        gap, last = weights[by_first[i], 0] - last, weights[by_first[i], 0]
        least = gap if 0 < gap < least else least
    return least


def sweep_by_bisection(edges: SortedEdges, steps: int) -> EdgeSpans:
    """Sweep a graph with two weights, for which `can_bisect` holds."""
    room = 2 * edges.graph.nodes + min(edges.graph.edges, 10 * edges.graph.nodes)
    while (log := _sweep_within(edges, steps, room)) is None:
        room *= 4
    edge, first, stop = (column[: log.size[0]] for column in (log.edge, log.first, log.stop))
    return EdgeSpans(edge, first, stop, _number_trees(first, stop, np.zeros(steps + 2, INDEX)))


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


def _sweep_within(edges: SortedEdges, steps: int, room: int) -> _Log | None:
    """Log the steps at which each edge is used. Return None if that needs more `room`."""
    graph, depth = edges.graph, steps.bit_length() + 3
    line = _Line(graph.ends, graph.weights, steps, *edges.orders)
    (tree,) = minimum_trees(graph.nodes, graph.ends, [line.by_second])
    space = _Space(
        stack=np.empty(depth, _RANGE),
        store=blank_minor(2 * graph.edges + 2 * room, graph.nodes),
        sorter=new_sorter(graph.edges),
        forest=new_forest(graph.nodes),
        walker=_Walker(np.empty(_MOST_WALKED, _CHORD), *np.empty((2, _MOST_WALKED + 1), np.int64)),
        fixed=np.empty(graph.nodes, INDEX),
        marks=np.zeros(graph.edges, np.uint8),
    )
    edge, first, stop = np.empty((3, room + _MOST_ENTRIES), INDEX)
    log = _Log(edge, first, stop, np.zeros(graph.edges, INDEX), np.zeros(1, np.int64))
    fewest_pieces = 6 if graph.edges > 6 * graph.nodes else 2
    pieces = _pieces(steps, max(fewest_pieces, graph.nodes // 10_000))
    at_once = len(pieces) if graph.edges < 10**5 else 1  # a large graph lets Ctrl-C through
    with stage("Sweeping", 100 * graph.nodes + graph.edges) as advance:
        for i in range(0, len(pieces), at_once):
            if not _sweep_pieces(line, pieces[i : i + at_once], tree, space, log):
                return None
            advance(at_once / len(pieces))
    return log


@lru_cache
def _pieces(steps: int, count: int) -> np.ndarray:
    """Cut the steps into rows of a first one and a stop. Trees change fastest at the ends."""
    cuts = np.sin(np.linspace(0, np.pi / 2, min(count, 32) + 1)) ** 2
    return np.array(list(pairwise(np.unique(np.rint(cuts * (steps + 1))))), np.int64)


@kernel
def _sweep_pieces(
    line: _Line, pieces: np.ndarray, tree: np.ndarray, space: _Space, log: _Log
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
def _select(line: _Line, k: int, tree: np.ndarray, space: _Space) -> int:
    """Store the edges that at step k cost no more than the tree's dearest, with the tree marked.

    Return their number.
    """
    store, marks = space.store, space.marks
    dearest = -np.inf
    for i in range(len(tree)):
        cost = _cost_at(line, k, tree[i])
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
def _is_full(part: _Range, store: Minor, log: _Log) -> bool:
    """Say whether the store or the log may lack the room to go on with a range."""
    no_copy = part.start + 2 * part.count > len(store.edge)
    return bool(no_copy or log.size[0] + part.nodes + _MOST_ENTRIES > len(log.edge))


@inlined
def _split(line: _Line, middle: int, stack: np.ndarray, depth: int, space: _Space) -> None:
    """Turn a range into its upper half, with the middle's tree, and push a copy in its order."""
    sorter, upper, lower = space.sorter, stack[depth], stack[depth + 1]
    stack[depth + 1] = upper
    lower.start += upper.count
    lower.stop = upper.first = middle
    minor = window(space.store, upper.start, upper.count, upper.nodes)
    for i in range(upper.count):
        sorter.cost[i] = _cost_at(line, middle, minor.edge[i])
    sort_edges(line.weights, minor.edge, sorter)
    for i in range(upper.count):
        copy_edge(minor, sorter.order[i], space.store, INDEX(lower.start + i))
    mark_tree(minor, sorter.order, space.forest)


@inlined
def _is_decided(line: _Line, part: _Range, space: _Space, log: _Log) -> bool:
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
        _record(log, space.fixed[i], first, stop)
    if part.nodes > 1 and part.count <= _MOST_WALKED:
        minor = window(space.store, part.start, part.count, part.nodes)
        _walk(line, minor, part, space.forest, space.walker, log)
        return True
    return bool(part.nodes == 1)


@inlined
def _walk(
    line: _Line, minor: Minor, steps: Any, forest: Forest, walker: _Walker, log: _Log
) -> None:
    """Log the steps from `steps.first`, whose tree is marked, up to `steps.stop`."""
    chords, since, now = walker.chords, walker.since, steps.first
    count = _find_chords(minor, now, forest, walker)
    while True:
        soonest = 0
        for i in range(count):
            if chords[i].due < 0:
                _schedule(line, minor.edge, chords[i], now, steps.stop)
            soonest = i if chords[i].due < chords[soonest].due else soonest
        chord = chords[soonest]
        now, entering, leaving = chord.due, chord.place, chord.leaving
        if now == steps.stop:
            break
        if since[leaving] < now:
            _record(log, minor.edge[leaving], since[leaving], now)
        since[entering], minor.in_tree[entering], minor.in_tree[leaving] = now, 1, 0
        circuit = chord.cycle | 1 << entering
        for i in range(count):
            changes = -(chords[i].cycle >> leaving & 1)  # all bits, or none
            chords[i].cycle ^= circuit & changes
            chords[i].due |= changes
        chord.place, chord.cycle = leaving, circuit ^ 1 << leaving
    for place in range(len(minor.edge)):
        if minor.in_tree[place]:
            _record(log, minor.edge[place], since[place], now)


@inlined
def _find_chords(minor: Minor, first: int, forest: Forest, walker: _Walker) -> int:
    """List the chords with their cycles and no due step yet. Return their number."""
    root_tree(minor, forest)
    path, count = walker.path, 0
    path[forest.peeled[minor.nodes - 1]] = 0
    for age in range(minor.nodes - 2, -1, -1):
        node = forest.peeled[age]
        path[node] = path[forest.parent[node]] | 1 << signed(forest.link[node])
    for place in range(len(minor.edge)):
        chord, walker.since[place] = walker.chords[count], first
        chord.place, chord.cycle, chord.due = place, path[minor.u[place]] ^ path[minor.v[place]], -1
        count += minor.in_tree[place] == 0
    return count


@inlined
def _schedule(line: _Line, edges: np.ndarray, chord: Any, now: int, stop: int) -> None:
    """Find the first step, from `now` on, at which a chord precedes an edge of its cycle."""
    edge, rest, due = edges[chord.place], chord.cycle, stop
    while rest and due > now:
        place = lowest_bit(rest)
        rest &= rest - 1
        # Try now, then the step before the best so far, and bisect if only the latter works.
        behind, ahead, k = now - 1, due, now
        while ahead - behind > 1:
            lead = _cost_at(line, k, edges[place]) - _cost_at(line, k, edge)
            precedes = lead > 0 if lead else wins_tie(line.weights, edge, edges[place])
            ahead = k if precedes else ahead
            behind = behind if precedes else k
            k = due - 1 if ahead == due else (behind + ahead) >> 1
        if ahead < due:
            due, chord.leaving = ahead, place
    chord.due = due


@inlined
def _cost_at(line: _Line, k: int, edge: int) -> float:
    """Return an edge's cost at step k."""
    cost: float = k * line.weights[edge, 0] + (line.steps - k) * line.weights[edge, 1]
    return cost


@inlined
def _record(log: _Log, edge: int, first: int, stop: int) -> None:
    """Log an edge for a range, by lengthening its last entry if that ends at `first`."""
    entry = INDEX(log.latest[edge] - 1)
    if not log.latest[edge] or log.stop[entry] != first:
        entry = INDEX(log.size[0])
        log.edge[entry], log.first[entry] = edge, first
        log.latest[edge] = log.size[0] = entry + 1
    log.stop[entry] = stop
