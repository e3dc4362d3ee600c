"""Good trees, found quickly: greedy trees under some directions, and their single exchanges."""

from typing import NamedTuple

import numpy as np

from edgebias._kernels import INDEX, Forest, find, inlined, kernel, new_forest
from edgebias.fronts.exact.boxes.network import Network, fits, root_listed, take
from edgebias.fronts.exact.clock import SLICE, Clock
from edgebias.fronts.exact.dominance import WIDTH, Index, at_most, cover_of
from edgebias.fronts.exact.exchanges import climb

_CURSOR = np.dtype([(name, np.int64) for name in ("tree", "edge", "found", "last_cover")])


class Exchanges(NamedTuple):
    """In the tree `parent[i]`, the edge `enters[i]` takes the place of `leaves[i]`."""

    parent: np.ndarray
    enters: np.ndarray
    leaves: np.ndarray


class _Scan(NamedTuple):
    cursor: np.ndarray  # one record of _CURSOR
    totals: np.ndarray  # of the tree at the cursor
    room: np.ndarray  # what that tree leaves of the degree limit
    forest: Forest
    vector: np.ndarray  # the totals after an exchange
    found: Exchanges


def greedy_tree(network: Network, order: np.ndarray) -> np.ndarray | None:
    """Kruskal's tree, passing over edges that break the degree limit. None if it gets stuck."""
    tree, group = np.empty(network.nodes - 1, INDEX), np.arange(network.nodes, dtype=INDEX)
    return tree if _grow(network, order, group, network.room.copy(), tree) else None


@kernel
def _grow(
    network: Network, order: np.ndarray, group: np.ndarray, room: np.ndarray, tree: np.ndarray
) -> bool:
    size = 0
    for edge in order:
        u, v = find(group, network.u[edge]), find(group, network.v[edge])
        if u != v and fits(network, room, edge):
            take(network, room, edge, 1)
            group[u], tree[size] = v, edge
            size += 1
    return size == len(tree)


def promising_exchanges(
    network: Network, edges: np.ndarray, trees: np.ndarray, known: Index, most: int, clock: Clock
) -> tuple[Exchanges, int]:
    """About `most` exchanges that bring in one of `edges`, and that no known point covers.

    Also return how many of the trees were looked at to the end.
    """
    scan = _Scan(
        cursor=np.zeros(1, _CURSOR),
        totals=np.empty(WIDTH),
        room=network.room.copy(),
        forest=new_forest(network.nodes),
        vector=np.empty(WIDTH),
        found=Exchanges(*np.empty((3, most + network.nodes), np.int64)),
    )
    cursor = scan.cursor[0]
    while cursor["tree"] < len(trees) and cursor["found"] < most and not clock.expired():
        _scan(network, edges, trees, known, scan, most)
    return Exchanges(*(part[: cursor["found"]] for part in scan.found)), int(cursor["tree"])


@kernel
def _scan(
    network: Network, edges: np.ndarray, trees: np.ndarray, known: Index, scan: _Scan, most: int
) -> None:
    """Move the cursor on, for one slice of time."""
    cursor, visits = scan.cursor[0], 0
    while visits < SLICE and cursor.tree < len(trees) and cursor.found < most:
        if cursor.edge == 0:
            root_listed(network.u, network.v, trees[cursor.tree], scan.forest)
            _weigh(network, trees[cursor.tree], scan.totals, scan.room)
        visits += _try_edge(network, edges[cursor.edge], known, scan)
        cursor.edge += 1
        if cursor.edge == len(edges):
            cursor.tree, cursor.edge = cursor.tree + 1, 0


@inlined
def _try_edge(network: Network, enters: int, known: Index, scan: _Scan) -> int:
    """Try an edge in the place of each edge of its cycle. Return the length of the cycle."""
    weights, cursor, found = network.weights, scan.cursor[0], scan.found
    u, v, length = network.u[enters], network.v[enters], 1
    while u != v:
        leaves, u, v = climb(scan.forest, u, v)
        length += 1
        take(network, scan.room, leaves, -1)
        allowed = fits(network, scan.room, enters)
        take(network, scan.room, leaves, 1)
        if not allowed or at_most(weights[leaves], weights[enters]):
            continue
        for j in range(WIDTH):
            scan.vector[j] = scan.totals[j] - weights[leaves, j] + weights[enters, j]
        if at_most(known.points[cursor.last_cover], scan.vector):
            continue
        cover = cover_of(known, scan.vector, False)
        if cover >= 0:
            cursor.last_cover = cover
        else:
            found.parent[cursor.found] = cursor.tree
            found.enters[cursor.found], found.leaves[cursor.found] = enters, leaves
            cursor.found += 1
    return length


@inlined
def _weigh(network: Network, tree: np.ndarray, totals: np.ndarray, room: np.ndarray) -> None:
    """Find a tree's totals, and the room that it leaves."""
    for j in range(WIDTH):
        totals[j] = 0.0
    for site in range(len(room)):
        room[site] = network.room[site]
    for edge in tree:
        take(network, room, edge, 1)
        for j in range(WIDTH):
            totals[j] += network.weights[edge, j]


def useful_edges(network: Network, clock: Clock) -> np.ndarray:
    """Leave out an edge if edges that are as good in every weight connect its ends.

    That rule rests on an exchange, which a degree limit may forbid.
    """
    if len(network.room):
        return np.flatnonzero((network.room[network.sites] > 0).all(axis=1)).astype(INDEX)
    order = np.lexsort(network.weights.T[::-1]).astype(INDEX)
    group, kept, done = np.empty(network.nodes, INDEX), 0, 0
    while done < len(order):
        clock.check()
        stop = min(len(order), done + 1 + 20 * SLICE // (kept + network.nodes + 1000))
        kept, done = _keep_useful(network, order, kept, (done, stop), group), stop
    return np.sort(order[:kept])


@kernel
def _keep_useful(
    network: Network, order: np.ndarray, kept: int, span: tuple[int, int], group: np.ndarray
) -> int:
    """Move the useful edges of a span of `order` up to the `kept` ones at its start."""
    for i in range(span[0], span[1]):
        edge = order[i]
        for node in range(network.nodes):
            group[node] = node
        for other in order[:kept]:
            if at_most(network.weights[other], network.weights[edge]):
                group[find(group, network.u[other])] = find(group, network.v[other])
        order[kept] = edge
        kept += find(group, network.u[edge]) != find(group, network.v[edge])
    return kept
