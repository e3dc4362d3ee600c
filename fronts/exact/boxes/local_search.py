"""Good trees, found quickly: greedy trees under some directions, and Pareto local search."""

import math
from collections.abc import Iterator
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from edgebias._kernels import INDEX, Forest, find, kernel, new_forest, signed
from edgebias._runs import progress_bar
from edgebias.fronts.exact.boxes.box_graph import BoxGraph, fits, take_room
from edgebias.fronts.exact.clock import SLICE, Clock, TooLargeError, spread
from edgebias.fronts.exact.cycles import climb, root_listed
from edgebias.fronts.exact.point_index import (
    WIDTH,
    PointIndex,
    at_most,
    cover_of,
    covered,
    index_of,
)
from edgebias.fronts.exact.splicing import spliced
from edgebias.fronts.trees import undominated

MOST_CELLS = 2**26  # edges in all trees together, and 32 more for each tree's other data
_CELLS_AT_ONCE = 2**22
_MOST_DIRECTIONS = 1001
_CURSOR = np.dtype([(name, np.int64) for name in ("tree", "edge", "found", "last_cover")])


class Members(NamedTuple):
    points: np.ndarray  # mutually nondominated, in lexicographic order
    trees: np.ndarray
    unexplored: np.ndarray  # whether local search has yet to start from the tree


class KnownTrees:
    """The best trees so far. `members` is replaced in one step, so Ctrl-C leaves it whole."""

    def __init__(self, graph: BoxGraph, objectives: int) -> None:
        self.graph, self.objectives = graph, objectives
        trees = np.empty((0, graph.nodes - 1), INDEX)
        self.members = Members(np.empty((0, WIDTH)), trees, np.empty(0, bool))

    def add(self, trees: np.ndarray) -> None:
        """Add trees, and drop the dominated ones. Of those with equal totals, the first stays."""
        points = np.column_stack([column[trees].sum(axis=1) for column in self.graph.weights.T])
        new = Members(points, trees, np.ones(len(trees), bool))
        joined = Members(*(np.concatenate(parts) for parts in zip(self.members, new)))
        kept = self._undominated(joined.points)
        self.members = Members(*(part[kept] for part in joined))

    def _undominated(self, points: np.ndarray) -> np.ndarray:
        """Do what `undominated` does. With over three weights, the k-d tree does it faster."""
        if self.objectives <= 3:
            return undominated(points[:, : self.objectives])
        distinct, first = np.unique(points, axis=0, return_index=True)
        return first[~covered(distinct, distinct, strictly=True)]

    def explore(self, edges: np.ndarray, clock: Clock) -> None:
        """Search locally until no exchange that brings in one of `edges` gives a new point."""
        shown, nodes = 0.0, self.graph.nodes
        with progress_bar("Collecting good trees", 1) as advance:
            while self.members.unexplored.any():
                points, trees, unexplored = self.members
                if len(trees) * (nodes + 32) > MOST_CELLS:
                    raise TooLargeError
                waiting = np.flatnonzero(unexplored)
                parents = waiting[spread(len(waiting))]
                most = 1 + min(max(2000, len(points)), _CELLS_AT_ONCE // nodes)
                children, done = _promising_children(
                    self.graph, edges, trees[parents], index_of(points), most, clock
                )
                unexplored[parents[:done]] = False
                self.add(children)
                share = max(shown, 1 - self.members.unexplored.mean())
                advance(share - shown)
                shown = share
                clock.check()


def first_trees(graph: BoxGraph, objectives: int) -> Iterator[tuple[np.ndarray | None, bool]]:
    """Yield a greedy tree for each of some directions, and whether it is surely Pareto-optimal.

    Without a degree limit it is, if its costs were exact: ties go to the smaller weights.
    """
    by_weights = np.lexsort(graph.weights.T[::-1]).astype(INDEX)
    columns = graph.weights[by_weights, :objectives].T
    unit = graph.unit[:objectives] / graph.unit[:objectives].min()
    lattice = _lattice(objectives, graph.nodes)
    single_weights_first = sorted(spread(len(lattice)), key=lambda i: len(set(lattice[i])) > 1)
    for i in single_weights_first:
        counts = np.bincount(lattice[i], minlength=objectives)
        factors = counts * unit if np.count_nonzero(counts) > 1 else np.sign(counts)
        cost = (factors[:, None] * columns).sum(axis=0)
        tree = _greedy_tree(graph, by_weights[np.argsort(cost, kind="stable")])
        yield tree, not graph.limited and cost.max() < 2**53


def _lattice(objectives: int, nodes: int) -> list[tuple[int, ...]]:
    """Return directions as multisets of the weights. A large graph, seldom finished, gets more."""
    most = min(nodes ** min(objectives - 1, 2) // 4, _MOST_DIRECTIONS, 2**23 // nodes)
    steps = 1
    while objectives > 1 and math.comb(steps + objectives, objectives - 1) <= most:
        steps += 1
    return list(combinations_with_replacement(range(objectives), steps))


def _greedy_tree(graph: BoxGraph, order: np.ndarray) -> np.ndarray | None:
    """Return Kruskal's tree, passing over edges that break the limit, or None if it gets stuck."""
    tree, group = np.empty(graph.nodes - 1, INDEX), np.arange(graph.nodes, dtype=INDEX)
    return tree if _grow(graph, order, group, graph.room.copy(), tree) else None


@kernel
def _grow(
    graph: BoxGraph, order: np.ndarray, group: np.ndarray, room: np.ndarray, tree: np.ndarray
) -> bool:
    size = 0
    for edge in order:
        u, v = find(group, graph.u[edge]), find(group, graph.v[edge])
        if u != v and fits(graph.sites, room, edge):
            take_room(graph.sites, room, edge, signed(1))
            group[u], tree[size] = v, edge
            size += 1
    return size == len(tree)


class _ExchangeScan(NamedTuple):
    """A walk through all exchanges of some trees, which can pause."""

    cursor: np.ndarray  # one record of _CURSOR
    totals: np.ndarray  # of the tree at the cursor
    room: np.ndarray  # what that tree leaves of the degree limit
    forest: Forest
    vector: np.ndarray  # the totals after an exchange
    found: np.ndarray  # a row for each: the tree, the edge that enters, and the one that leaves


def _promising_children(
    graph: BoxGraph,
    edges: np.ndarray,
    trees: np.ndarray,
    known: PointIndex,
    most: int,
    clock: Clock,
) -> tuple[np.ndarray, int]:
    """Return about `most` trees that are one exchange away, and that no known point covers.

    Also return how many of the `trees` were looked at to the end.
    """
    scan = _ExchangeScan(
        cursor=np.zeros(1, _CURSOR),
        totals=np.empty(WIDTH),
        room=graph.room.copy(),
        forest=new_forest(graph.nodes),
        vector=np.empty(WIDTH),
        found=np.empty((most + graph.nodes, 3), np.int64),
    )
    cursor = scan.cursor[0]
    while cursor["tree"] < len(trees) and cursor["found"] < most and not clock.expired():
        _scan_exchanges(graph, edges, trees, known, scan, most)
    parent, enters, leaves = scan.found[: cursor["found"]].T
    children = trees[parent]
    children[children == leaves[:, None]] = enters
    return children, int(cursor["tree"])


@kernel
def _scan_exchanges(
    graph: BoxGraph,
    edges: np.ndarray,
    trees: np.ndarray,
    known: PointIndex,
    scan: _ExchangeScan,
    most: int,
) -> None:
    """Move the cursor on, for one slice of time."""
    cursor, visits = scan.cursor[0], 0
    while visits < SLICE and cursor.tree < len(trees) and cursor.found < most:
        if cursor.edge == 0:
            _begin_tree(graph, trees[cursor.tree], scan)
        visits += _try_edge(graph, edges[cursor.edge], known, scan)
        cursor.edge += 1
        if cursor.edge == len(edges):
            cursor.tree, cursor.edge = cursor.tree + 1, 0


@spliced
def _begin_tree(graph: BoxGraph, tree: np.ndarray, scan: _ExchangeScan) -> None:
    """Root a tree, and find its totals and the room that it leaves."""
    root_listed(graph.u, graph.v, tree, scan.forest)
    for j in range(WIDTH):
        scan.totals[j] = 0.0
    for site in range(len(scan.room)):
        scan.room[site] = graph.room[site]
    for edge in tree:
        take_room(graph.sites, scan.room, edge, signed(1))
        for j in range(WIDTH):
            scan.totals[j] += graph.weights[edge, j]


@spliced
def _try_edge(graph: BoxGraph, enters: int, known: PointIndex, scan: _ExchangeScan) -> int:
    """Try an edge in the place of each edge of its cycle. Return the length of the cycle."""
    weights, cursor = graph.weights, scan.cursor[0]
    u, v, length = graph.u[enters], graph.v[enters], 1
    while u != v:
        leaves, u, v = climb(scan.forest, u, v)
        length += 1
        take_room(graph.sites, scan.room, leaves, signed(-1))
        allowed = fits(graph.sites, scan.room, enters)
        take_room(graph.sites, scan.room, leaves, signed(1))
        if not allowed or at_most(weights[leaves], weights[enters]):
            continue
        for j in range(WIDTH):
            scan.vector[j] = scan.totals[j] - weights[leaves, j] + weights[enters, j]
        if at_most(known.points[cursor.last_cover], scan.vector):
            continue
        cover = cover_of(known, scan.vector, np.False_)
        if cover >= 0:
            cursor.last_cover = cover
        else:
            row = scan.found[cursor.found]
            row[0], row[1], row[2] = cursor.tree, enters, leaves
            cursor.found += 1
    return length


def useful_edges(graph: BoxGraph, clock: Clock) -> np.ndarray:
    """Return the edges but those whose ends are connected by edges as good in every weight.

    That rule rests on an exchange, which a degree limit may forbid.
    """
    if graph.limited:
        return np.flatnonzero((graph.room[graph.sites] > 0).all(axis=1)).astype(INDEX)
    order = np.lexsort(graph.weights.T[::-1]).astype(INDEX)
    group, kept, done = np.empty(graph.nodes, INDEX), 0, 0
    with progress_bar("Ruling out edges", len(order)) as advance:
        while done < len(order):
            clock.check()
            count = min(len(order) - done, 1 + 20 * SLICE // (kept + graph.nodes + 1000))
            kept = _keep_useful(graph, order, kept, (done, done + count), group)
            done += count
            advance(count)
    return np.sort(order[:kept])


@kernel
def _keep_useful(
    graph: BoxGraph, order: np.ndarray, kept: int, span: tuple[int, int], group: np.ndarray
) -> int:
    """Move the useful edges of a span of `order` up to the `kept` ones at its start."""
    for i in range(span[0], span[1]):
        edge = order[i]
        for node in range(graph.nodes):
            group[node] = node
        for other in order[:kept]:
            if at_most(graph.weights[other], graph.weights[edge]):
                group[find(group, graph.u[other])] = find(group, graph.v[other])
        if find(group, graph.u[edge]) != find(group, graph.v[edge]):
            order[kept] = edge
            kept += 1
    return kept
