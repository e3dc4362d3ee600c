"""Held and Karp's lower bound for a tree within a degree limit, and the ascent that raises it.

Give each site a penalty π ≥ 0, and add to each edge's cost the penalties of its two sites. The
minimum tree's penalised cost, less Σ π·room, is at most the cost of any tree within the limit.

The ascent raises the penalties of the sites at which that tree has too many edges. To be quick, it
sees only the *core*: a few promising edges at each site. A bound counts only once it has been
taken on the whole graph; `extend_core` then adds the edges that have become promising.
"""

from typing import NamedTuple

import numpy as np

from edgebias._kernels import (
    INDEX,
    GrowingForest,
    Sorter,
    find,
    grow_forest,
    has_room,
    inlined,
    kernel,
    new_sorter,
    signed,
    sort_edges,
    take_room,
)
from edgebias.fronts.sweep.limited.sites import SiteGraph, penalised_cost

CORE_EDGES_A_SITE = 5
_MOST_STUCK = 2  # greedy trees that fail in one call of `ascend`, after which it stops trying
_FASTER, _SLOWER = 1.2, 0.85  # the pace, after a step that raises the bound and one that does not
_NEWEST = 0.4  # the share of the last excess in the drift
_BAND = 8  # edges for each node, about, that are sorted at first

PROGRESS = np.dtype(
    [
        ("bound", float),  # at the best penalties, on the core
        ("cost", float),  # of the best tree
        ("pace", float),  # the share of the gap between these two that a step aims to close
        ("widest", float),  # a wider gap counts as this wide
        ("tolerance", float),  # a gap that counts as closed
    ]
)


class Ascent(NamedTuple):
    """The state of the ascent in one direction."""

    progress: np.ndarray  # one record of PROGRESS
    penalty: np.ndarray
    best_penalty: np.ndarray
    drift: np.ndarray  # a moving average of the sites' excess edges, along which the steps go
    best_tree: np.ndarray


class KruskalSpace(NamedTuple):
    """Scratch space for sorting edges by penalised cost, and for taking a forest from them."""

    edges: np.ndarray  # those being sorted
    sorter: Sorter
    group: np.ndarray  # disjoint sets of nodes
    room: np.ndarray  # what the forest leaves at each site; below 0 if it has too many edges
    forest: np.ndarray


class CoreSpace(NamedTuple):
    """Scratch space for choosing the core.

    `parent`, `size` and `joined` are disjoint sets that are never compressed, so that they tell
    which edge of the minimum tree first joined any two nodes.
    """

    in_core: np.ndarray  # a flag for each edge
    parent: np.ndarray
    size: np.ndarray
    joined: np.ndarray  # the place in the tree of the edge that gave the node its parent
    tree_cost: np.ndarray  # the penalised cost at each such place
    nearest: np.ndarray  # a row for each site: its edges of the least reduced cost
    reduced: np.ndarray  # those costs, rising


def new_kruskal_space(nodes: int, graph: SiteGraph) -> KruskalSpace:
    """Allocate the space for a graph with this many nodes."""
    return KruskalSpace(
        edges=np.empty(len(graph.cost), INDEX),
        sorter=new_sorter(len(graph.cost)),
        group=np.empty(nodes, INDEX),
        room=np.empty(len(graph.room), np.int64),
        forest=np.empty(nodes - 1, INDEX),
    )


def new_core_space(nodes: int, graph: SiteGraph) -> CoreSpace:
    """Allocate the space for a graph with this many nodes."""
    shape = len(graph.room), CORE_EDGES_A_SITE
    return CoreSpace(
        in_core=np.zeros(len(graph.cost), bool),
        parent=np.empty(nodes, INDEX),
        size=np.empty(nodes, INDEX),
        joined=np.empty(nodes, INDEX),
        tree_cost=np.empty(nodes - 1),
        nearest=np.empty(shape, INDEX),
        reduced=np.empty(shape),
    )


@kernel
def ascend(
    graph: SiteGraph, core: np.ndarray, ascent: Ascent, space: KruskalSpace, steps: int
) -> None:
    """Take subgradient steps, and keep the best penalties and the best greedy tree among them."""
    progress, stuck = ascent.progress[0], 0
    for _ in range(steps):
        sort_by_cost(graph, ascent.penalty, core, space.sorter)
        _clear(graph, space)
        _extend_forest(graph, len(core), space, signed(0), False)
        bound = forest_bound(graph, ascent.penalty, space)
        rises = bound > progress.bound
        progress.pace = min(progress.pace * (_FASTER if rises else _SLOWER), 2.0)
        if rises:
            progress.bound = bound
            for site in range(len(graph.room)):
                ascent.best_penalty[site] = ascent.penalty[site]
        _follow_excess(ascent, space.room)
        if rises and stuck < _MOST_STUCK:
            _clear(graph, space)
            if _extend_forest(graph, len(core), space, signed(0), True) == len(space.forest):
                _offer(graph, space.forest, ascent)
            else:
                stuck += 1
        if progress.cost - progress.bound <= progress.tolerance:
            return
        _move_penalties(ascent)


@inlined
def _follow_excess(ascent: Ascent, room: np.ndarray) -> None:
    """Turn the drift towards the sites' excess of edges, which alone would zigzag."""
    drift = ascent.drift
    for site in range(len(drift)):
        drift[site] += _NEWEST * (-room[site] - drift[site])
        if ascent.penalty[site] == 0 and drift[site] < 0:
            drift[site] = 0


@inlined
def _move_penalties(ascent: Ascent) -> None:
    """Take Polyak's step along the drift."""
    progress, penalty, drift = ascent.progress[0], ascent.penalty, ascent.drift
    length = 0.0
    for site in range(len(drift)):
        length += drift[site] * drift[site]
    gap = min(progress.cost - progress.bound, max(progress.widest, progress.bound))
    stride = progress.pace * gap / max(length, 0.25)
    for site in range(len(drift)):
        penalty[site] = max(0.0, penalty[site] + stride * drift[site])


@inlined
def _offer(graph: SiteGraph, tree: np.ndarray, ascent: Ascent) -> None:
    """Keep a tree within the limit if it is the cheapest so far."""
    cost = 0.0
    for edge in tree:
        cost += graph.cost[edge]
    if cost < ascent.progress[0].cost:
        ascent.progress[0].cost = cost
        for i in range(len(tree)):
            ascent.best_tree[i] = tree[i]


@kernel
def take_forest(graph: SiteGraph, penalty: np.ndarray, space: KruskalSpace, limited: bool) -> int:
    """Run Kruskal's algorithm on the whole graph, and return how many edges it has taken.

    If `limited`, it passes over the edges at full sites, and may end without a tree. It sorts the
    edges in bands of rising cost, each without those that the earlier bands have made useless.
    """
    _clear(graph, space)
    size, sample = signed(0), len(graph.cost) // (_BAND * len(space.group))
    while True:
        # The edges are in random order, so the cheapest of the first few marks off a band.
        ceiling, count = np.inf, 0
        for edge in range(sample):
            if _is_useful(graph, space, edge, limited):
                ceiling = min(ceiling, penalised_cost(graph, penalty, edge))
        for edge in range(len(graph.cost)):
            if penalised_cost(graph, penalty, edge) <= ceiling:
                space.edges[count] = edge
                count += _is_useful(graph, space, edge, limited)
        if count:
            sort_by_cost(graph, penalty, space.edges[:count], space.sorter)
            size = _extend_forest(graph, count, space, size, limited)
        if size == len(space.forest) or ceiling == np.inf:
            return int(size)
        sample //= 2


@kernel
def forest_bound(graph: SiteGraph, penalty: np.ndarray, space: KruskalSpace) -> float:
    """Return the bound that the minimum tree in `space` gives."""
    bound = 0.0
    for edge in space.forest:
        bound += graph.cost[edge]
    for site in range(len(penalty)):
        bound -= penalty[site] * space.room[site]
    return bound


@kernel
def sort_by_cost(graph: SiteGraph, penalty: np.ndarray, edges: np.ndarray, sorter: Sorter) -> None:
    """Fill the sorter's order with `edges`, by rising penalised cost."""
    for i in range(len(edges)):
        sorter.cost[i] = penalised_cost(graph, penalty, edges[i])
    sort_edges(graph.weights, edges, sorter)
    for i in range(len(edges)):
        sorter.order[i] = edges[sorter.order[i]]


@inlined
def _clear(graph: SiteGraph, space: KruskalSpace) -> None:
    """Begin a forest without edges."""
    for node in range(len(space.group)):
        space.group[node] = node
    for site in range(len(space.room)):
        space.room[site] = graph.room[site]


@inlined
def _extend_forest(
    graph: SiteGraph, count: int, space: KruskalSpace, size: int, limited: bool
) -> int:
    """Offer the `count` sorted edges to a forest of this size, and return its new size."""
    forest = GrowingForest(space.group, space.room if limited else space.room[:0], space.forest)
    u, v, order = graph.ends[:, 0], graph.ends[:, 1], space.sorter.order[:count]
    new_size = grow_forest(u, v, graph.sites, order, forest, size)
    if not limited:
        for edge in space.forest[size:new_size]:
            take_room(graph.sites, space.room, edge, signed(1))
    return new_size


@inlined
def _is_useful(graph: SiteGraph, space: KruskalSpace, edge: int, limited: bool) -> bool:
    """Say whether an edge could still join two parts of the forest."""
    if limited and not has_room(graph.sites, space.room, INDEX(edge)):
        return False
    return find(space.group, graph.ends[edge, 0]) != find(space.group, graph.ends[edge, 1])


@kernel
def extend_core(graph: SiteGraph, penalty: np.ndarray, tree: np.ndarray, space: CoreSpace) -> None:
    """Add to the core the minimum `tree`, in rising order, and each site's most promising edges.

    An edge is the more promising, the lower its *reduced cost*: how much dearer the minimum tree
    would be if it had to hold the edge.
    """
    _replay_joins(graph, penalty, tree, space)
    last, dearest = CORE_EDGES_A_SITE - 1, space.tree_cost[-1]
    for site in range(len(graph.room)):
        for i in range(CORE_EDGES_A_SITE):
            space.nearest[site, i], space.reduced[site, i] = tree[0], np.inf
    for edge in range(len(graph.cost)):
        a, b = graph.sites[edge, 0], graph.sites[edge, 1]
        cost = penalised_cost(graph, penalty, edge)
        if cost - dearest < max(space.reduced[a, last], space.reduced[b, last]):
            place = _joining_place(space, graph.ends[edge, 0], graph.ends[edge, 1])
            if tree[place] != edge:
                _shortlist(space, a, edge, cost - space.tree_cost[place])
                _shortlist(space, b, edge, cost - space.tree_cost[place])
    for edge in tree:
        space.in_core[edge] = True
    for site in range(len(graph.room)):
        for i in range(CORE_EDGES_A_SITE):
            space.in_core[space.nearest[site, i]] = True


@inlined
def _replay_joins(
    graph: SiteGraph, penalty: np.ndarray, tree: np.ndarray, space: CoreSpace
) -> None:
    """Join the nodes by the tree's edges in turn, the smaller set under the larger."""
    parent, size, joined = space.parent, space.size, space.joined
    for node in range(len(parent)):
        parent[node], size[node], joined[node] = node, 1, len(tree)
    for place in range(len(tree)):
        u, v = graph.ends[tree[place], 0], graph.ends[tree[place], 1]
        while parent[u] != u:
            u = parent[u]
        while parent[v] != v:
            v = parent[v]
        if size[u] > size[v]:
            u, v = v, u
        parent[u], joined[u] = v, place
        size[v] += size[u]
        space.tree_cost[place] = penalised_cost(graph, penalty, tree[place])


@inlined
def _joining_place(space: CoreSpace, u: int, v: int) -> int:
    """Return the place in the tree of the dearest edge on the path between two nodes."""
    place = INDEX(0)
    while u != v:
        if space.joined[u] > space.joined[v]:
            u, v = v, u
        place, u = space.joined[u], space.parent[u]
    return place  # type: ignore[no-any-return]


@inlined
def _shortlist(space: CoreSpace, site: int, edge: int, reduced: float) -> None:
    """Insert an edge into a site's sorted row, unless all in the row are as good."""
    i = CORE_EDGES_A_SITE - 1
    if reduced >= space.reduced[site, i]:
        return
    while i > 0 and space.reduced[site, i - 1] > reduced:
        space.nearest[site, i] = space.nearest[site, i - 1]
        space.reduced[site, i] = space.reduced[site, i - 1]
        i -= 1
    space.nearest[site, i], space.reduced[site, i] = edge, reduced
