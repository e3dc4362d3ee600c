"""Good trees, found quickly: greedy trees under some directions, and Pareto local search."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from edgebias._kernels import (
    INDEX,
    Forest,
    find,
    greedy_forest,
    has_room,
    kernel,
    new_forest,
    root_listed,
    signed,
    take_room,
)
from edgebias._runs import progress_bar
from edgebias.fronts.exact.boxes.box_graph import BoxGraph, weigh_tree
from edgebias.fronts.exact.clock import SLICE, Clock, TooLargeError, spread
from edgebias.fronts.exact.cycles import climb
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


# Given trees, the known points and a number, return about so many neighbours that no known point
# covers, and how many of the trees were looked at to the end.
Neighbours = Callable[[np.ndarray, PointIndex, int], tuple[np.ndarray, int]]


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
        self._most_trees = MOST_CELLS // (graph.nodes + 32)

    def room(self) -> int:
        """Return how many more trees may be held."""
        return self._most_trees - len(self.members.points)

    def make_room(self, count: int) -> None:
        """Allow at least this many trees in all."""
        self._most_trees = max(self._most_trees, count)

    def add(self, trees: np.ndarray) -> None:
        """Add trees, and drop the dominated ones. Of those with equal totals, the first stays."""
        old, held = self.members, len(self.members.points)
        points = np.concatenate([old.points, self._totals(trees)])
        kept = self._undominated(points)
        unexplored = np.append(old.unexplored, np.ones(len(trees), bool))[kept]
        rows = np.empty((len(kept), trees.shape[1]), INDEX)
        for part in self._parts(len(kept)):
            is_new = kept[part] >= held
            rows[part][~is_new] = old.trees[kept[part][~is_new]]
            rows[part][is_new] = trees[kept[part][is_new] - held]
        self.members = Members(points[kept], rows, unexplored)

    def _parts(self, count: int) -> list[slice]:
        """Cut a number of trees into parts whose copies take little memory."""
        at_once = 1 + _CELLS_AT_ONCE // self.graph.nodes
        return [slice(first, first + at_once) for first in range(0, count, at_once)]

    def _totals(self, trees: np.ndarray) -> np.ndarray:
        totals = np.zeros((len(trees), WIDTH))
        for j in range(self.objectives):
            column = self.graph.weights[:, j].copy()
            for part in self._parts(len(trees)):
                totals[part, j] = column[trees[part]].sum(axis=1)
        return totals

    def _undominated(self, points: np.ndarray) -> np.ndarray:
        """Do what `undominated` does. With over three weights, the k-d tree does it faster."""
        if self.objectives <= 3:
            return undominated(points[:, : self.objectives])
        distinct, first = np.unique(points, axis=0, return_index=True)
        return first[~covered(distinct, distinct, strictly=True)]

    def used_edges(self) -> np.ndarray:
        """Return the edges that some known tree holds."""
        used = np.zeros(len(self.graph.weights), bool)
        for part in self._parts(len(self.members.trees)):
            used[self.members.trees[part]] = True
        return np.flatnonzero(used).astype(INDEX)

    def begin_again(self) -> None:
        """Count all trees as unexplored, for a local search with other neighbours."""
        self.members.unexplored[:] = True

    def explore_exchanges(self, edges: np.ndarray, clock: Clock) -> None:
        """Search locally until no exchange that brings in one of `edges` gives a new point."""
        self.explore(partial(_exchanged_trees, self.graph, edges, clock), clock)

    def explore_once(self, neighbours: Neighbours, clock: Clock) -> None:
        """Add some neighbours of each tree known now. `explore` may crowd around the first few."""
        parents = self.members.trees[spread(len(self.members.trees))]
        with progress_bar("Collecting good trees", len(parents)) as advance:
            while len(parents) and self.room() > 0:
                clock.check()
                known = index_of(self.members.points)
                children, done = neighbours(parents, known, self._batch_size())
                self.add(children)
                parents = parents[done:]
                advance(done)

    def _batch_size(self) -> int:
        """Return how many neighbours to gather before they are added, which copies all trees."""
        return 1 + min(max(2000, len(self.members.points)), _CELLS_AT_ONCE // self.graph.nodes)

    def explore(self, neighbours: Neighbours, clock: Clock) -> None:
        """Add the neighbours of every new tree, until they give no new point."""
        shown = 0.0
        with progress_bar("Collecting good trees", 1) as advance:
            while self.members.unexplored.any():
                points, trees, unexplored = self.members
                if self.room() < 0:
                    raise TooLargeError
                waiting = np.flatnonzero(unexplored)
                parents = waiting[spread(len(waiting))]
                children, done = neighbours(trees[parents], index_of(points), self._batch_size())
                unexplored[parents[:done]] = False
                self.add(children)
                share = max(shown, 1 - self.members.unexplored.mean())
                advance(share - shown)
                shown = share
                clock.check()


def first_trees(
    graph: BoxGraph, objectives: int, steps: int
) -> Iterator[tuple[np.ndarray | None, bool]]:
    """Yield a greedy tree for each direction of a lattice, and whether it is surely Pareto-optimal.

    Without a degree limit it is, if its costs were exact: ties go to the smaller weights.
    """
    by_weights = np.lexsort(graph.weights.T[::-1]).astype(INDEX)
    columns = graph.weights[by_weights, :objectives].T
    unit = graph.unit[:objectives] / graph.unit[:objectives].min()
    lattice = list(combinations_with_replacement(range(objectives), steps))  # multisets of weights
    single_weights_first = sorted(spread(len(lattice)), key=lambda i: len(set(lattice[i])) > 1)
    for i in single_weights_first:
        counts = np.bincount(lattice[i], minlength=objectives)
        factors = counts * unit if np.count_nonzero(counts) > 1 else np.sign(counts)
        cost = (factors[:, None] * columns).sum(axis=0)
        order = by_weights[np.argsort(cost, kind="stable")]
        forest = greedy_forest(graph.nodes, graph.u, graph.v, graph.sites, graph.room, order)
        tree = forest if len(forest) == graph.nodes - 1 else None
        yield tree, not graph.limited and cost.max() < 2**53


def first_steps(objectives: int, nodes: int) -> int:
    """Return the steps for `first_trees`. A large graph, seldom finished, gets more."""
    most = min(nodes ** min(objectives - 1, 2) // 4, _MOST_DIRECTIONS, 2**23 // nodes)
    steps = 1
    while objectives > 1 and math.comb(steps + objectives, objectives - 1) <= most:
        steps += 1
    return steps


class _ExchangeScan(NamedTuple):
    """A walk through all exchanges of some trees, which can pause."""

    cursor: np.ndarray  # one record of _CURSOR
    totals: np.ndarray  # of the tree at the cursor
    room: np.ndarray  # what that tree leaves of the degree limit
    forest: Forest
    vector: np.ndarray  # the totals after an exchange
    found: np.ndarray  # a row for each: the tree, the edge that enters, and the one that leaves


def _exchanged_trees(
    graph: BoxGraph,
    edges: np.ndarray,
    clock: Clock,
    trees: np.ndarray,
    known: PointIndex,
    most: int,
) -> tuple[np.ndarray, int]:
    """Find the `Neighbours` that take one of `edges` in the place of one of their own."""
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
            root_listed(graph.u, graph.v, trees[cursor.tree], scan.forest)
            weigh_tree(graph, trees[cursor.tree], scan.totals, scan.room)
        visits += _try_edge(graph, edges[cursor.edge], known, scan)
        cursor.edge += 1
        if cursor.edge == len(edges):
            cursor.tree, cursor.edge = cursor.tree + 1, 0


@spliced
def _try_edge(graph: BoxGraph, enters: int, known: PointIndex, scan: _ExchangeScan) -> int:
    """Try an edge in the place of each edge of its cycle. Return the length of the cycle."""
    weights, cursor = graph.weights, scan.cursor[0]
    u, v, length = graph.u[enters], graph.v[enters], 1
    while u != v:
        leaves, u, v = climb(scan.forest, u, v)
        length += 1
        take_room(graph.sites, scan.room, leaves, signed(-1))
        allowed = has_room(graph.sites, scan.room, enters)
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
