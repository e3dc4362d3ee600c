"""Local search under a degree limit, where single exchanges reach too little.

A *chain* drops an edge, adds one at the site that this frees, drops one at the site that this
fills, and so on. It ends by adding an edge at a site with room, so the sites between keep their
degrees. On a path, the chains of two and three links are the moves 2-opt and 3-opt.

There are too many chains to try them all. Each tree takes the direction of the sweep that suits it
best, with that direction's penalties. Its chains add only the cheapest edges at each site, and are
given up when their *price*, the penalised cost added less that dropped, exceeds an allowance.
"""

from typing import NamedTuple

import numpy as np

from edgebias._kernels import (
    INDEX,
    Forest,
    find,
    has_room,
    inlined,
    kernel,
    new_forest,
    root_listed,
    signed,
    step,
)
from edgebias.fronts.exact.boxes.box_graph import BoxGraph, weigh_tree
from edgebias.fronts.exact.clock import SLICE, Clock, spread
from edgebias.fronts.exact.cycles import climb
from edgebias.fronts.exact.point_index import WIDTH, PointIndex, copy_vector, cover_of
from edgebias.fronts.exact.splicing import spliced
from edgebias.fronts.ranks import stable_order
from edgebias.fronts.sweep import LimitedSweep
from edgebias.fronts.trees import undominated

_NONE = -1
_NEAREST = 10  # edges that a chain may add at a site
_LONGEST = 5  # exchanges in a chain
_MOST_LINKS = 2000  # that are tried from one start, since equal costs prune nothing
_MOST_DIRECTIONS, _MOST_COSTS = 64, 10**7
_CHILDREN_AT_ONCE = 50_000
_CURSOR = np.dtype([(name, np.int64) for name in ("tree", "found", "visits")])
# A chain that has made `length` exchanges, the last with `added`, and now drops an edge.
_LINK = np.dtype(
    [(name, np.int64) for name in ("length", "added", "dropped", "tip")] + [("price", float)]
)


class Reach(NamedTuple):
    """How far from a tree its neighbours are sought."""

    exchanges: int  # at most _LONGEST
    allowance: float  # in the usual steps from one of a site's nearest edges to the next


class _Prices(NamedTuple):
    """A row for each direction."""

    cost: np.ndarray  # each edge's penalised cost
    nearest: np.ndarray  # each site's cheapest edges in rising order, filled up with _NONE
    allowance: np.ndarray
    longest: int  # the same for all


class _Parent(NamedTuple):
    """The tree whose neighbours are sought."""

    totals: np.ndarray
    room: np.ndarray
    place: np.ndarray  # of each edge in the tree, or _NONE
    forest: Forest
    first: np.ndarray  # each node's number in preorder
    size: np.ndarray  # the number of nodes from it down
    # The tree's edges at each site, as linked lists. An edge's ends are 2·place and 2·place + 1.
    head: np.ndarray
    following: np.ndarray


class _Chain(NamedTuple):
    added: np.ndarray
    dropped: np.ndarray
    waiting: np.ndarray  # a stack of _LINK
    cut: np.ndarray  # the lower node of each dropped edge
    piece: np.ndarray  # disjoint sets of the pieces below those nodes, and the root's


class _Children(NamedTuple):
    """The chains that lead to new points. Short ones repeat their last exchange."""

    cursor: np.ndarray  # one record of _CURSOR
    points: np.ndarray
    parent: np.ndarray
    added: np.ndarray
    place: np.ndarray  # of the dropped edges, in the parent


class ChainSearch:
    """Finds the neighbours of trees, guided by the directions and penalties of a sweep."""

    def __init__(self, graph: BoxGraph, sweep: LimitedSweep, clock: Clock) -> None:
        self._graph, self._weights, self._clock = graph, sweep.graph.weights, clock
        self._directions = _guiding_directions(sweep)
        self._least_costs = _costs_of(sweep.vectors, self._directions).min(axis=0)
        costs, nearest = [], []
        for direction in self._directions:
            clock.check()
            costs.append(sweep.penalised_costs(direction))
            nearest.append(_nearest_edges(graph, costs[-1]))
        self._costs, self._nearest = np.array(costs), np.array(nearest)
        self._spacings = np.array(list(map(_spacing, costs, nearest)))

    def children(
        self, reach: Reach, trees: np.ndarray, known: PointIndex, most: int
    ) -> tuple[np.ndarray, int]:
        """Find up to `most` of the trees' `Neighbours` within this reach."""
        graph, allowances = self._graph, reach.allowance * self._spacings
        prices = _Prices(self._costs, self._nearest, allowances, reach.exchanges)
        totals = np.column_stack([column[trees].sum(axis=1) for column in self._weights.T])
        rows = (_costs_of(totals, self._directions) - self._least_costs).argmin(axis=1)
        parent, chain = _new_parent(graph), _new_chain(graph)
        found = _no_children(2 * max(most, _CHILDREN_AT_ONCE))
        cursor, enough = found.cursor[0], len(found.points) // 2
        while cursor["tree"] < len(trees) and cursor["found"] < enough:
            if self._clock.expired():
                break
            _scan_chains(graph, prices, trees, rows, known, parent, chain, found)

        best = undominated(found.points[: cursor["found"], : self._weights.shape[1]])
        best = best[spread(len(best))[:most]]
        children = trees[found.parent[best]]
        np.put_along_axis(children, found.place[best], found.added[best], axis=1)
        return children, int(cursor["tree"])


def _costs_of(points: np.ndarray, directions: np.ndarray) -> np.ndarray:
    """Return `points @ directions.T`. Unlike BLAS, this rounds alike on any processor."""
    costs = np.zeros((len(points), len(directions)))
    for totals, factors in zip(points.T, directions.T):
        costs += np.outer(totals, factors)
    return costs


def _guiding_directions(sweep: LimitedSweep) -> np.ndarray:
    """Choose directions whose trees are spread over the front, and give them one length."""
    best = [(sweep.vectors * direction).sum(axis=1).argmin() for direction in sweep.directions]
    distinct = np.unique(best, return_index=True)[1]
    count = min(len(distinct), _MOST_DIRECTIONS, max(4, _MOST_COSTS // sweep.graph.edges))
    chosen = sweep.directions[distinct[np.linspace(0, len(distinct) - 1, count).astype(int)]]
    return np.asarray(chosen / np.linalg.norm(chosen / sweep.factors, axis=1, keepdims=True))


def _nearest_edges(graph: BoxGraph, cost: np.ndarray) -> np.ndarray:
    """Return a row of the cheapest edges for each site."""
    edges = stable_order(cost)
    edges = edges[(graph.room[graph.sites[edges]] > 0).all(axis=1)]
    sites = graph.sites[edges].ravel().astype(np.min_scalar_type(len(graph.room)))
    order = np.argsort(sites, kind="stable")
    sites, edges = sites[order], edges[order // 2]
    rank = np.arange(len(sites)) - np.searchsorted(sites, np.arange(len(graph.room)))[sites]
    nearest, kept = np.full((len(graph.room), _NEAREST), _NONE, np.int32), rank < _NEAREST
    nearest[sites[kept], rank[kept]] = edges[kept]
    return nearest


def _spacing(cost: np.ndarray, nearest: np.ndarray) -> float:
    """Return the usual step in cost from one of a site's nearest edges to the next."""
    steps = (nearest != _NONE).sum(axis=1) - 1
    nearest, steps = nearest[steps > 0], steps[steps > 0]
    if not len(steps):
        return 0.0
    last = nearest[np.arange(len(steps)), steps]
    return float(np.median((cost[last] - cost[nearest[:, 0]]) / steps))


def _new_parent(graph: BoxGraph) -> _Parent:
    return _Parent(
        totals=np.empty(WIDTH),
        room=graph.room.copy(),
        place=np.full(len(graph.weights), _NONE),
        forest=new_forest(graph.nodes),
        first=np.empty(graph.nodes, np.int64),
        size=np.empty(graph.nodes, np.int64),
        head=np.empty(len(graph.room), np.int64),
        following=np.empty(2 * graph.nodes, np.int64),
    )


def _new_chain(graph: BoxGraph) -> _Chain:
    most_edges_at_site = min(int(graph.room.max()), graph.nodes)
    return _Chain(
        added=np.empty(_LONGEST, np.int64),
        dropped=np.empty(_LONGEST, np.int64),
        waiting=np.empty(1 + _LONGEST * _NEAREST * most_edges_at_site, _LINK),
        cut=np.empty(_LONGEST, np.int64),
        piece=np.empty(_LONGEST + 1, np.int64),
    )


def _no_children(capacity: int) -> _Children:
    return _Children(
        cursor=np.zeros(1, _CURSOR),
        points=np.empty((capacity, WIDTH)),
        parent=np.empty(capacity, np.int64),
        added=np.empty((capacity, _LONGEST), INDEX),
        place=np.empty((capacity, _LONGEST), np.int64),
    )


@kernel
def _scan_chains(
    graph: BoxGraph,
    prices: _Prices,
    trees: np.ndarray,
    rows: np.ndarray,
    known: PointIndex,
    parent: _Parent,
    chain: _Chain,
    found: _Children,
) -> None:
    """Try the chains of one tree after another, for one slice of time."""
    cursor = found.cursor[0]
    cursor.visits = 0
    while (
        cursor.visits < SLICE and cursor.tree < len(trees) and 2 * cursor.found < len(found.points)
    ):
        tree, row = trees[cursor.tree], rows[cursor.tree]
        _begin_parent(graph, tree, parent)
        for site in range(len(parent.room)):
            _try_single_exchanges(graph, prices, row, site, known, parent, chain, found)
        for end in range(2 * len(tree)):
            _try_chains(graph, prices, row, tree, end, known, parent, chain, found)
        for edge in tree:
            parent.place[edge] = _NONE
        cursor.tree += 1


@step
def _begin_parent(graph: BoxGraph, tree: np.ndarray, parent: _Parent) -> None:
    """Weigh and root a tree, and list its edges by site."""
    weigh_tree(graph, tree, parent.totals, parent.room)
    for site in range(len(parent.head)):
        parent.head[site] = _NONE
    for end in range(2 * len(tree)):
        site = graph.sites[tree[end // 2], end % 2]
        parent.following[end], parent.head[site] = parent.head[site], end
        parent.place[tree[end // 2]] = end // 2

    forest, first, size = parent.forest, parent.first, parent.size
    root_listed(graph.u, graph.v, tree, forest)
    for node in range(graph.nodes):
        first[node], size[node] = 0, 1
    for node in forest.peeled[: len(tree)]:  # numbers within the parent's, from the leaves up
        first[node] = size[forest.parent[node]]
        size[forest.parent[node]] += size[node]
    for age in range(len(tree) - 1, -1, -1):
        node = forest.peeled[age]
        first[node] += first[forest.parent[node]]


@spliced
def _try_single_exchanges(
    graph: BoxGraph,
    prices: _Prices,
    row: int,
    site: int,
    known: PointIndex,
    parent: _Parent,
    chain: _Chain,
    found: _Children,
) -> None:
    """Try each of a site's nearest edges that has room, in the place of any edge of its cycle."""
    cost = prices.cost[row]
    for added in prices.nearest[row, site]:
        if added == _NONE:
            break
        if parent.place[added] != _NONE or not has_room(graph.sites, parent.room, added):
            continue
        u, v = graph.u[added], graph.v[added]
        while u != v:
            dropped, u, v = climb(parent.forest, u, v)
            found.cursor[0].visits += 1
            if cost[added] - cost[dropped] <= prices.allowance[row]:
                chain.added[0], chain.dropped[0] = added, dropped
                _offer(graph.weights, signed(1), known, parent, chain, found)


@spliced
def _try_chains(
    graph: BoxGraph,
    prices: _Prices,
    row: int,
    tree: np.ndarray,
    end: int,
    known: PointIndex,
    parent: _Parent,
    chain: _Chain,
    found: _Children,
) -> None:
    """Try, depth first, the chains that drop one edge of the tree and go on at this end of it."""
    cost, link = prices.cost[row], chain.waiting[0]
    link.length, link.dropped, link.price = 0, tree[end // 2], 0.0
    link.tip = graph.sites[link.dropped, end % 2]
    freed = graph.sites[link.dropped, 1 - end % 2]
    waiting, tried = 1, 0
    while waiting and tried < _MOST_LINKS:
        waiting, tried = waiting - 1, tried + 1
        link = chain.waiting[waiting]
        length, tip, price = link.length, link.tip, link.price - cost[link.dropped]
        chain.dropped[length] = link.dropped
        if length:
            chain.added[length - 1] = link.added

        for added in prices.nearest[row, tip]:
            if added == _NONE or price + cost[added] > prices.allowance[row]:
                break
            if parent.place[added] != _NONE or _is_among(added, chain.added[:length]):
                continue
            chain.added[length] = added
            site = graph.sites[added, 0] ^ graph.sites[added, 1] ^ tip
            has_room = parent.room[site] > 0 or site == freed
            if has_room and _gives_tree(graph, length + 1, parent, chain):
                _offer(graph.weights, length + 1, known, parent, chain, found)
            if has_room or length + 1 == prices.longest:
                continue
            near_end = parent.head[site]
            while near_end != _NONE:
                dropped = tree[near_end // 2]
                if not _is_among(dropped, chain.dropped[: length + 1]):
                    link = chain.waiting[waiting]
                    link.length, link.added, link.dropped = length + 1, added, dropped
                    link.tip = graph.sites[dropped, 1 - near_end % 2]
                    link.price = price + cost[added]
                    waiting += 1
                near_end = parent.following[near_end]
    found.cursor[0].visits += _NEAREST * tried


@inlined
def _is_among(edge: int, edges: np.ndarray) -> bool:
    for other in edges:  # noqa: SIM110  (Numba takes no generators)
        if other == edge:
            return True
    return False


@inlined
def _gives_tree(graph: BoxGraph, length: int, parent: _Parent, chain: _Chain) -> bool:
    """Return whether the added edges join the pieces that the dropped ones leave."""
    for i in range(length):
        u, v = graph.u[chain.dropped[i]], graph.v[chain.dropped[i]]
        chain.cut[i] = u if parent.size[u] < parent.size[v] else v
        chain.piece[i] = i
    chain.piece[length] = length
    cuts = chain.cut[:length]
    for added in chain.added[:length]:
        first = find(chain.piece, _piece_of(graph.u[added], cuts, parent.first, parent.size))
        second = find(chain.piece, _piece_of(graph.v[added], cuts, parent.first, parent.size))
        if first == second:
            return False
        chain.piece[first] = second
    return True


@inlined
def _piece_of(node: int, cuts: np.ndarray, first: np.ndarray, size: np.ndarray) -> int:
    """Return the place in `cuts` of the lowest cut above a node, or len(cuts) if there is none."""
    piece, smallest = len(cuts), len(size)
    for i in range(len(cuts)):
        is_above = 0 <= first[node] - first[cuts[i]] < size[cuts[i]]
        if is_above and size[cuts[i]] < smallest:
            piece, smallest = i, size[cuts[i]]
    return piece


@step
def _offer(
    weights: np.ndarray,
    length: int,
    known: PointIndex,
    parent: _Parent,
    chain: _Chain,
    found: _Children,
) -> None:
    """Keep the chain, if there is room and no known point covers its tree."""
    cursor = found.cursor[0]
    if cursor.found == len(found.points):
        return
    point = found.points[cursor.found]
    copy_vector(parent.totals, point)
    for i in range(length):
        for j in range(WIDTH):
            point[j] += weights[chain.added[i], j] - weights[chain.dropped[i], j]
    if cover_of(known, point, np.False_) < 0:
        found.parent[cursor.found] = cursor.tree
        for i in range(_LONGEST):
            last = min(i, length - 1)
            found.added[cursor.found, i] = chain.added[last]
            found.place[cursor.found, i] = parent.place[chain.dropped[last]]
        cursor.found += 1
