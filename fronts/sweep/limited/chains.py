"""Local search on a forest within a degree limit, by chains of exchanges.

A *chain* adds an edge at its tip, drops an edge at the site that this reaches, and goes on from the
far end of the dropped edge. So only its two ends change their degrees. On a path, the chains are
the moves of Lin and Kernighan, among them 2-opt and Or-opt. A chain can begin in three ways:

- It drops an edge, and ends by adding one at a site with room, such as the one that it has freed.
- It uses the room of a site that has a penalty, and ends by dropping an edge.
- It uses the room of a site, and ends at another site with room. That joins two parts of a forest.

Chains grow breadth first, along the core's edges, while they gain in penalised costs. On the way,
a chain may close cycles: only a finished one is tested, in a time that depends on its length alone.
"""

from typing import NamedTuple

import numpy as np

from edgebias._kernels import INDEX, find, inlined, kernel, signed, step
from edgebias.fronts.sweep.limited.sites import EdgesBySite, SiteGraph, penalised_cost

_NONE = -1
_LONGEST = 64  # links in a chain
_ROUNDING = 1e-13  # a saving must exceed this share of the costs that it was summed from

# A link adds one edge and then drops one. The first link adds none.
_LINK = np.dtype(
    [
        ("previous", np.int64),
        ("added", np.int64),
        ("dropped", np.int64),
        ("tip", np.int64),
        ("length", np.int64),
        ("saving", float),  # in true costs, from the first link on
        ("turnover", float),  # the sum of those costs
    ]
)


class HeldForest(NamedTuple):
    """A forest within the limit. Site s has the edges `at_site[first[s]:][:degree[s]]`."""

    held: np.ndarray  # a flag for each edge
    first: np.ndarray
    at_site: np.ndarray
    degree: np.ndarray
    node_degree: np.ndarray
    node_xor: np.ndarray  # of the numbers of each node's edges
    restless: np.ndarray  # a flag for each site: a chain from it may gain
    missing: np.ndarray  # one element: how many edges the forest lacks to be a tree


class Rooting(NamedTuple):
    """A forest with a root in each part. The nodes below v have the `size[v]` places from v's."""

    root: np.ndarray
    parent: np.ndarray
    link: np.ndarray  # the edge to the parent
    place: np.ndarray
    size: np.ndarray
    peeled: np.ndarray  # the nodes but the roots, each before its parent
    count: np.ndarray  # scratch space


class ChainSpace(NamedTuple):
    """The links of all chains from one start, and scratch space for testing them."""

    links: np.ndarray  # of _LINK
    closing: np.ndarray  # for each site, its cheapest edge to the site that the chain has freed
    best_gain: np.ndarray  # for each site, of the chains with their tip there
    cut_below: np.ndarray  # the nodes that a chain cuts from their parents
    piece: np.ndarray  # disjoint sets of nodes
    work: np.ndarray  # one element: about how many edges have been looked at
    p: np.ndarray


class LocalSearch(NamedTuple):
    """All that the search works on."""

    graph: SiteGraph
    all_edges: EdgesBySite
    forest: HeldForest
    rooting: Rooting
    space: ChainSpace


def new_local_search(nodes: int, graph: SiteGraph, all_edges: EdgesBySite) -> LocalSearch:
    """Allocate a search on a graph with this many nodes."""
    sites, first = len(graph.room), np.append(0, graph.room.cumsum())
    forest = HeldForest(
        held=np.zeros(len(graph.cost), bool),
        first=first,
        at_site=np.empty(first[-1], INDEX),
        degree=np.zeros(sites, np.int64),
        node_degree=np.zeros(nodes, INDEX),
        node_xor=np.zeros(nodes, INDEX),
        restless=np.zeros(sites, bool),
        missing=np.array([nodes - 1]),
    )
    space = ChainSpace(
        links=np.empty(5000 + 4 * sites, _LINK),
        closing=np.full(sites, _NONE),
        best_gain=np.full(sites, -np.inf),
        cut_below=np.empty(_LONGEST + 1, INDEX),
        piece=np.empty(nodes, INDEX),
        work=np.zeros(1, np.int64),
        p=np.array([300, 3, 0, 0]),
    )
    rooting = Rooting(*np.empty((len(Rooting._fields), nodes), INDEX))
    return LocalSearch(graph, all_edges, forest, rooting, space)


def held_tree(search: LocalSearch) -> np.ndarray:
    """Return the edges of a forest that has become a tree."""
    return np.asarray(search.rooting.link[search.rooting.peeled[:-1]])


@kernel
def hold(search: LocalSearch, edges: np.ndarray) -> None:
    """Replace the forest by these edges, and have the search start from every site."""
    forest = search.forest
    for site in range(len(forest.degree)):
        while forest.degree[site]:
            _drop(search, forest.at_site[forest.first[site]])
        forest.restless[site] = True
    for edge in edges:
        _add(search, edge)
    _root(search)


@kernel
def join_parts(search: LocalSearch, core: EdgesBySite, penalty: np.ndarray, work: int) -> bool:
    """Join parts of the forest by chains, for about this much work. Return whether it is over.

    The chains start in the smaller parts: from a large one, most would only come back to it.
    """
    graph, forest, rooting = search.graph, search.forest, search.rooting
    stop = search.space.work[0] + work
    for site in range(len(graph.room)):
        if search.space.work[0] > stop:
            return False
        while forest.missing[0] and forest.restless[site] and _has_room(search, site):
            edge = core.edge[core.first[site]]
            node = graph.ends[edge, signed(graph.sites[edge, 1] == site)]
            is_small = 2 * rooting.size[rooting.root[node]] <= len(rooting.root)
            if not (is_small and _chain_from(search, core, penalty, site, signed(_NONE), True)):
                break
        forest.restless[site] = False
    return True


@kernel
def improve(search: LocalSearch, core: EdgesBySite, penalty: np.ndarray, work: int) -> bool:
    """Make the tree cheaper, for about this much work. Return whether no move is left."""
    restless, stop = search.forest.restless, search.space.work[0] + work
    settled = False
    while not settled:
        settled = True
        for site in range(len(restless)):
            if restless[site]:
                if search.space.work[0] > stop:
                    return False
                restless[site] = settled = False
                _improve_at(search, core, penalty, site)
    return True


@inlined
def _improve_at(search: LocalSearch, core: EdgesBySite, penalty: np.ndarray, site: int) -> None:
    """Make the first move from a site that saves something, if there is one."""
    forest = search.forest
    if _has_room(search, site):
        for i in range(core.first[site], core.first[site + 1]):
            if not forest.held[core.edge[i]] and _exchange(search, core.edge[i], core.other[i]):
                return
        if penalty[site] > 0 and _chain_from(search, core, penalty, site, signed(_NONE), False):
            return
    _note_closing_edges(search, site)
    for i in range(forest.degree[site]):
        edge = signed(forest.at_site[forest.first[site] + i])
        if _chain_from(search, core, penalty, site, edge, False):
            break
    for i in range(search.all_edges.first[site], search.all_edges.first[site + 1]):
        search.space.closing[search.all_edges.other[i]] = _NONE


@inlined
def _note_closing_edges(search: LocalSearch, site: int) -> None:
    """Note the cheapest edge from each neighbour to this site. It need not be in the core."""
    edges, closing, cost = search.all_edges, search.space.closing, search.graph.cost
    for i in range(edges.first[site], edges.first[site + 1]):
        known = closing[edges.other[i]]
        if known == _NONE or cost[edges.edge[i]] < cost[known]:
            closing[edges.other[i]] = edges.edge[i]
    search.space.work[0] += (edges.first[site + 1] - edges.first[site]) // 4


@inlined
def _exchange(search: LocalSearch, edge: int, far_site: int) -> bool:
    """Put an edge in the place of a dearer one on its cycle, if the limit allows that.

    The edge's other site has room. If `far_site` has none, the edge that leaves must be at it.
    """
    graph, rooting = search.graph, search.rooting
    leaving, dearest = signed(_NONE), graph.cost[edge]
    for side in range(2):
        node, goal = graph.ends[edge, side], graph.ends[edge, 1 - side]
        while not _is_below(rooting, goal, node):
            link = rooting.link[node]
            frees = graph.sites[link, 0] == far_site or graph.sites[link, 1] == far_site
            if graph.cost[link] > dearest and (frees or _has_room(search, far_site)):
                leaving, dearest = signed(link), graph.cost[link]
            node = rooting.parent[node]
            search.space.work[0] += 1
    if leaving == _NONE:
        return False
    _drop(search, leaving)
    _add(search, edge)
    _root(search)
    return True


@step
def _chain_from(
    search: LocalSearch,
    core: EdgesBySite,
    penalty: np.ndarray,
    origin: int,
    dropped: int,
    joining: bool,
) -> bool:
    """Make the shortest chain that saves something or, if `joining`, that joins two parts.

    It begins by dropping an edge at `origin`, or else by using that site's room. Return whether
    there was such a chain.
    """
    graph, forest, space = search.graph, search.forest, search.space
    links, start = space.links, space.links[0]
    start.previous, start.added, start.dropped, start.length = _NONE, _NONE, dropped, 0
    start.tip, start.saving, start.turnover = origin, 0.0, 0.0
    credit = np.inf if joining else 0.0
    if dropped != _NONE:
        start.tip = _far_site(graph, dropped, origin)
        start.saving = start.turnover = graph.cost[dropped]
        credit = penalty[origin]
    most = len(links) if joining else space.p[0]
    count, current, made = 1, 0, False
    while current < count and not made:
        link = links[current]
        gain = link.saving + penalty[link.tip] + credit
        if dropped != _NONE:
            closing = space.closing[link.tip]
            made = closing != _NONE and _finish(search, current, closing, False)
        elif not joining:
            made = _finish(search, current, signed(_NONE), False)
        for i in range(core.first[link.tip], core.first[link.tip + 1]):
            edge, site = signed(core.edge[i]), signed(core.other[i])
            if made or penalised_cost(graph, penalty, edge) >= gain:
                break
            space.work[0] += 1
            if forest.held[edge] or site == origin:
                continue
            if _has_room(search, site) and (joining or dropped != _NONE):
                made = _finish(search, current, edge, joining)
            if not made and (joining or penalty[site] > 0 or not _has_room(search, site)):
                count = _branch(search, penalty, current, edge, site, count, most)
        current += 1
    for i in range(count):
        space.best_gain[links[i].tip] = -np.inf
    space.work[0] += count
    return made


@inlined
def _branch(
    search: LocalSearch,
    penalty: np.ndarray,
    current: int,
    added: int,
    site: int,
    count: int,
    most: int,
) -> int:
    """Lengthen a chain by `added`, once for each edge that `site` can drop for it.

    There are `count` links so far, and may be `most`. Return their new number.
    """
    graph, forest, space = search.graph, search.forest, search.space
    link = space.links[current]
    for i in range(forest.degree[site]):
        if count == most or link.length == _LONGEST - 1:
            break
        dropped = signed(forest.at_site[forest.first[site] + i])
        tip = _far_site(graph, dropped, site)
        saving = link.saving - graph.cost[added] + graph.cost[dropped]
        if link.length >= space.p[1] and saving <= space.best_gain[tip]:
            continue
        if _uses(space.links, current, added, dropped):
            continue
        space.best_gain[tip] = max(space.best_gain[tip], saving)
        if most == len(space.links):
            space.best_gain[tip] = np.inf
        new = space.links[count]
        new.previous, new.added, new.dropped = current, added, dropped
        new.tip, new.length, new.saving = tip, link.length + 1, saving
        new.turnover = link.turnover + graph.cost[added] + graph.cost[dropped]
        count += 1
    return count


@inlined
def _uses(links: np.ndarray, last: int, added: int, dropped: int) -> bool:
    """Say whether a chain adds the one edge already, or drops the other."""
    while last != _NONE:
        if links[last].added == added or links[last].dropped == dropped:
            return True
        last = links[last].previous
    return False


@inlined
def _finish(search: LocalSearch, last: int, edge: int, joining: bool) -> bool:
    """Make a chain, with one more `edge` unless that is _NONE, if it pays and leaves no cycle."""
    link = search.space.links[last]
    cost = 0.0 if edge == _NONE else search.graph.cost[edge]
    if not joining and link.saving - cost <= _ROUNDING * link.turnover:
        return False
    if edge != _NONE and search.forest.held[edge]:
        return False
    if _closes_cycle(search, last, edge):
        return False
    _make(search, last, edge)
    return True


@step
def _closes_cycle(search: LocalSearch, last: int, edge: int) -> bool:
    """Say whether a chain and one more `edge`, which may be _NONE, would close a cycle.

    The dropped edges cut the forest into pieces, and each added edge must join two of them.
    """
    graph, rooting, space = search.graph, search.rooting, search.space
    cuts, i = 0, last
    while i != _NONE:
        link = space.links[i]
        if link.dropped != _NONE:
            u, v = graph.ends[link.dropped, 0], graph.ends[link.dropped, 1]
            lower = u if rooting.place[u] > rooting.place[v] else v
            space.cut_below[cuts] = space.piece[lower] = lower
            cuts += 1
            space.piece[rooting.root[u]] = rooting.root[u]
        i = link.previous
    # A chain's edges hang together, so only its two ends can lie in parts that it does not cut.
    i = last
    while i != _NONE:
        _reset_roots(search, space.links[i].added)
        i = space.links[i].previous
    _reset_roots(search, edge)
    space.work[0] += cuts * cuts // 2
    i = last
    while i != _NONE:
        if not _joins_pieces(search, space.links[i].added, cuts):
            return True
        i = space.links[i].previous
    return not _joins_pieces(search, edge, cuts)


@inlined
def _reset_roots(search: LocalSearch, edge: int) -> None:
    """Make the top pieces of the parts at an edge's ends sets of their own."""
    if edge != _NONE:
        for side in range(2):
            root = search.rooting.root[search.graph.ends[edge, side]]
            search.space.piece[root] = root


@inlined
def _joins_pieces(search: LocalSearch, edge: int, cuts: int) -> bool:
    """Join the pieces at an edge's ends. Return False if they are joined already."""
    if edge == _NONE:
        return True
    u = find(search.space.piece, _top_of_piece(search, search.graph.ends[edge, 0], cuts))
    v = find(search.space.piece, _top_of_piece(search, search.graph.ends[edge, 1], cuts))
    search.space.piece[u] = v
    return u != v


@inlined
def _top_of_piece(search: LocalSearch, node: int, cuts: int) -> int:
    """Return the lowest node above this one that is cut from its parent, or else the root."""
    rooting = search.rooting
    top = rooting.root[node]
    for cut in search.space.cut_below[:cuts]:
        if _is_below(rooting, node, cut) and rooting.place[cut] > rooting.place[top]:
            top = cut
    return top  # type: ignore[no-any-return]


@step
def _make(search: LocalSearch, last: int, edge: int) -> None:
    """Change the forest by a chain and one more `edge`, which may be _NONE."""
    links, i = search.space.links, last
    while i != _NONE:
        if links[i].dropped != _NONE:
            _drop(search, links[i].dropped)
        i = links[i].previous
    while links[last].added != _NONE:
        _add(search, links[last].added)
        last = links[last].previous
    if edge != _NONE:
        _add(search, edge)
    _root(search)


@inlined
def _add(search: LocalSearch, edge: int) -> None:
    graph, forest = search.graph, search.forest
    for side in range(2):
        site, node = graph.sites[edge, side], graph.ends[edge, side]
        forest.at_site[forest.first[site] + forest.degree[site]] = edge
        forest.degree[site] += 1
        forest.restless[site] = True
        forest.node_degree[node] += 1
        forest.node_xor[node] ^= edge
    forest.held[edge] = True
    forest.missing[0] -= 1


@inlined
def _drop(search: LocalSearch, edge: int) -> None:
    graph, forest = search.graph, search.forest
    for side in range(2):
        site, node = graph.sites[edge, side], graph.ends[edge, side]
        slot = forest.first[site]
        while forest.at_site[slot] != edge:
            slot += 1
        forest.degree[site] -= 1
        forest.at_site[slot] = forest.at_site[forest.first[site] + forest.degree[site]]
        forest.restless[site] = True
        forest.node_degree[node] -= 1
        forest.node_xor[node] ^= edge
    forest.held[edge] = False
    forest.missing[0] += 1


@step
def _root(search: LocalSearch) -> None:
    """Root the forest afresh, by peeling off its leaves."""
    ends, forest = search.graph.ends, search.forest
    root, parent, link, place, size, peeled, count = search.rooting
    nodes, done = len(root), 0
    for node in range(nodes):
        root[node], size[node] = node, 1
        count[node], link[node] = forest.node_degree[node], forest.node_xor[node]
    for start in range(nodes):
        leaf = INDEX(start)
        while count[leaf] == 1:
            above = INDEX(ends[link[leaf], 0] ^ ends[link[leaf], 1] ^ leaf)
            parent[leaf], root[leaf], count[leaf], peeled[done] = above, above, 0, leaf
            link[above] ^= link[leaf]
            count[above] -= 1
            size[above] += size[leaf]
            leaf, done = above, done + 1

    # From here on, `count` is the next free place below each node.
    free = 0
    for node in range(nodes):
        if root[node] == node:
            place[node], count[node] = free, free + 1
            free += size[node]
    for i in range(done - 1, -1, -1):
        leaf = peeled[i]
        above = parent[leaf]
        root[leaf], place[leaf], count[leaf] = root[above], count[above], count[above] + 1
        count[above] += size[leaf]
    search.space.work[0] += nodes


@inlined
def _is_below(rooting: Rooting, node: int, top: int) -> bool:
    """Say whether a node is `top`, or lies below it."""
    return bool(INDEX(rooting.place[node] - rooting.place[top]) < rooting.size[top])


@inlined
def _has_room(search: LocalSearch, site: int) -> bool:
    return bool(search.forest.degree[site] < search.graph.room[site])


@inlined
def _far_site(graph: SiteGraph, edge: int, site: int) -> int:
    return int(signed(graph.sites[edge, 0]) + signed(graph.sites[edge, 1]) - site)
