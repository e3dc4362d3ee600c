"""Local search on a forest within a degree limit, by chains of exchanges.

A *chain* adds an edge at its tip, drops an edge at the site that this reaches, and goes on from the
far end of the dropped edge. So only its two ends change their degrees. On a path, the chains are
the moves of Lin and Kernighan, among them 2-opt and Or-opt. There are three kinds:

- One drops an edge, and ends by adding one at a site with room, such as the one that it has freed.
- One uses the room of a site that has a penalty, and ends by dropping an edge.
- One uses the room of a site, and ends at another site with room. That joins two parts of a forest.

Chains grow breadth first, along the core's edges, while they gain in penalised costs. All short
chains are tried, even those that close a cycle, which a later link may open again. A longer one
must close none, and must save more than any other with the same tip.
"""

from typing import Any, NamedTuple

import numpy as np

from edgebias._kernels import INDEX, find, inlined, kernel, signed, step
from edgebias.fronts.sweep.limited.held_forest import (
    HeldForest,
    Rooting,
    add_edge,
    drop_edge,
    is_below,
    root_forest,
)
from edgebias.fronts.sweep.limited.sites import EdgesBySite, SiteGraph, penalised_cost

_NONE = -1
_SHORT, _LONGEST = 3, 100  # links in a chain
_MOST_LINKS = 300  # in all the chains from one start, unless they are to join two parts
_MOST_JOINING_LINKS = 20_000  # since neither a deadline nor Ctrl-C can stop one start
_ROUNDING = 1e-13  # a saving must exceed this share of the costs that it was summed from

# A link adds one edge and then drops one. The first link of a chain adds none.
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


class Chains(NamedTuple):
    """The links of all chains from one start, and scratch space for testing them."""

    links: np.ndarray  # of _LINK
    closing: np.ndarray  # for each site, its cheapest edge to the site that the chains have freed
    best_saving: np.ndarray  # for each site, of the chains with their tip there
    cut_nodes: np.ndarray  # those that a chain cuts from their parents
    piece: np.ndarray  # disjoint sets of nodes
    work: np.ndarray  # one element: about how many edges have been looked at


class Neighbourhood(NamedTuple):
    """The edges that chains may add, and the penalties that guide them."""

    core: EdgesBySite  # each list by rising penalised cost
    all_edges: EdgesBySite
    penalty: np.ndarray


def new_chains(nodes: int, sites: int) -> Chains:
    """Allocate the space for a graph of this size."""
    return Chains(
        links=np.empty(min(10 * _MOST_LINKS + 2 * sites, _MOST_JOINING_LINKS), _LINK),
        closing=np.full(sites, _NONE),
        best_saving=np.full(sites, -np.inf),
        cut_nodes=np.empty(_LONGEST + 1, INDEX),
        piece=np.empty(nodes, INDEX),
        work=np.zeros(1, np.int64),
    )


@kernel
def search_chains(
    graph: SiteGraph,
    near: Neighbourhood,
    forest: HeldForest,
    rooting: Rooting,
    chains: Chains,
    largest_part: int,
    stop: int,
) -> bool:
    """Join a forest's parts, or make a tree cheaper, by moves from the restless sites.

    Joins start only in parts of at most `largest_part` nodes. Return True once the forest has
    become a tree or no site is restless, and False if the count of work passes `stop` first.
    """
    joining, settled = forest.missing[0] > 0, False
    while not settled:
        settled = True
        for site in range(len(graph.room)):
            if not forest.restless[site]:
                continue
            if chains.work[0] > stop:
                return False
            forest.restless[site] = settled = False
            if joining and not _may_join_from(graph, near, forest, rooting, site, largest_part):
                continue
            if _move_from(graph, near, forest, rooting, chains, site):
                root_forest(graph.ends, forest, rooting)
                chains.work[0] += len(rooting.root)
                if joining and not forest.missing[0]:
                    return True
    return True


@inlined
def _move_from(
    graph: SiteGraph,
    near: Neighbourhood,
    forest: HeldForest,
    rooting: Rooting,
    chains: Chains,
    site: int,
) -> bool:
    """Make the first move from a site that is of use. Return whether there was one."""
    has_room = forest.degree[site] < graph.room[site]
    if forest.missing[0]:
        return _make_chain(graph, near, forest, rooting, chains, site, signed(_NONE))
    if has_room:
        core = near.core
        for i in range(core.first[site], core.first[site + 1]):
            if _exchange(graph, forest, rooting, chains.work, core.edge[i], core.other[i]):
                return True
        if near.penalty[site] > 0 and _make_chain(
            graph, near, forest, rooting, chains, site, signed(_NONE)
        ):
            return True
    made = False
    _note_closing_edges(graph.cost, near.all_edges, chains, site)
    for i in range(forest.degree[site]):
        dropped = signed(forest.at_site[forest.first[site] + i])
        if _make_chain(graph, near, forest, rooting, chains, site, dropped):
            made = True
            break
    for i in range(near.all_edges.first[site], near.all_edges.first[site + 1]):
        chains.closing[near.all_edges.other[i]] = _NONE
    return made


@inlined
def _may_join_from(
    graph: SiteGraph,
    near: Neighbourhood,
    forest: HeldForest,
    rooting: Rooting,
    site: int,
    largest_part: int,
) -> bool:
    """Say whether a site has room, and lies in a part with no more than this many nodes."""
    if forest.degree[site] == graph.room[site]:
        return False
    edge = near.all_edges.edge[near.all_edges.first[site]]
    node = graph.ends[edge, 0] if graph.sites[edge, 0] == site else graph.ends[edge, 1]
    return bool(rooting.size[rooting.root[node]] <= largest_part)


@inlined
def _note_closing_edges(cost: np.ndarray, edges: EdgesBySite, chains: Chains, site: int) -> None:
    """Note the cheapest edge from each neighbour to this site. It need not be in the core."""
    for i in range(edges.first[site], edges.first[site + 1]):
        known = chains.closing[edges.other[i]]
        if known == _NONE or cost[edges.edge[i]] < cost[known]:
            chains.closing[edges.other[i]] = edges.edge[i]
    chains.work[0] += (edges.first[site + 1] - edges.first[site]) // 4


@inlined
def _exchange(
    graph: SiteGraph, forest: HeldForest, rooting: Rooting, work: np.ndarray, edge: int, far: int
) -> bool:
    """Put an edge in the place of a dearer one on its cycle. Return whether that was possible.

    The edge's near site has room. If its `far` site has none, the edge that leaves must be there.
    """
    leaving, dearest = edge, graph.cost[edge]
    for side in range(2):
        node, goal = graph.ends[edge, side], graph.ends[edge, 1 - side]
        while not is_below(rooting, goal, node):
            link = rooting.link[node]
            frees = graph.sites[link, 0] == far or graph.sites[link, 1] == far
            if graph.cost[link] > dearest and (frees or forest.degree[far] < graph.room[far]):
                leaving, dearest = link, graph.cost[link]
            node = rooting.parent[node]
            work[0] += 1
    if leaving == edge:
        return False
    drop_edge(graph, forest, leaving)
    add_edge(graph, forest, edge)
    return True


@step
def _make_chain(
    graph: SiteGraph,
    near: Neighbourhood,
    forest: HeldForest,
    rooting: Rooting,
    chains: Chains,
    origin: int,
    dropped: int,
) -> bool:
    """Make the shortest chain that joins two parts or, in a tree, that saves something.

    It begins by dropping an edge at `origin`, or else by using that site's room. Return whether
    there was such a chain.
    """
    core, penalty, links, ends = near.core, near.penalty, chains.links, graph.ends
    joining, freeing = forest.missing[0] > 0, dropped != _NONE
    credit = penalty[origin] if freeing else 0.0
    if joining:
        credit = np.inf
    _begin_chain(graph, links, origin, dropped)
    count, last, edge, found = signed(1), signed(_NONE), signed(_NONE), False
    while last + 1 < count and not found:
        last += 1
        link = links[last]
        if link.length > _SHORT and _closes_cycle(ends, rooting, chains, last, signed(_NONE)):
            if joining:
                chains.best_saving[link.tip] = -np.inf  # another chain may do better
            continue
        # End here: with an edge back to the freed site, or else with the edge just dropped.
        edge = chains.closing[link.tip]
        may_end = edge != _NONE if freeing else not joining
        if may_end and _saves(graph.cost, forest.held, link, edge):
            found = not _closes_cycle(ends, rooting, chains, last, edge)
        gain = link.saving + penalty[link.tip] + credit
        for i in range(core.first[link.tip], core.first[link.tip + 1]):
            if found or penalised_cost(graph, penalty, core.edge[i]) >= gain:
                break
            edge, site = signed(core.edge[i]), signed(core.other[i])
            chains.work[0] += 1
            if forest.held[edge] or site == origin:
                continue
            has_room = forest.degree[site] < graph.room[site]
            if has_room and (joining or (freeing and _saves(graph.cost, forest.held, link, edge))):
                found = not _closes_cycle(ends, rooting, chains, last, edge)
            if joining or penalty[site] > 0 or not has_room:
                count = _branch(graph, forest, chains, last, edge, site, count)
    for i in range(count):
        chains.best_saving[links[i].tip] = -np.inf
    chains.work[0] += count
    if found:
        _apply_chain(graph, forest, links, last, edge)
    return found


@inlined
def _begin_chain(graph: SiteGraph, links: np.ndarray, origin: int, dropped: int) -> None:
    """Write the first link, which drops an edge at `origin` unless that is _NONE."""
    link = links[0]
    link.previous, link.added, link.dropped, link.length = _NONE, _NONE, dropped, 0
    link.tip, link.saving, link.turnover = origin, 0.0, 0.0
    if dropped != _NONE:
        link.tip = _far_site(graph.sites, dropped, origin)
        link.saving = link.turnover = graph.cost[dropped]


@inlined
def _branch(
    graph: SiteGraph,
    forest: HeldForest,
    chains: Chains,
    last: int,
    added: int,
    site: int,
    count: int,
) -> int:
    """Lengthen a chain by `added`, once for each edge that `site` can drop for it.

    There are `count` links so far. Return their new number.
    """
    link, most = chains.links[last], len(chains.links) if forest.missing[0] else _MOST_LINKS
    for i in range(forest.degree[site]):
        if count == most or link.length == _LONGEST - 1:
            break
        dropped = signed(forest.at_site[forest.first[site] + i])
        tip = _far_site(graph.sites, dropped, site)
        saving = link.saving - graph.cost[added] + graph.cost[dropped]
        if link.length >= _SHORT and saving <= chains.best_saving[tip]:
            continue
        if _uses(chains.links, last, added, dropped):
            continue
        # To join two parts, one chain to a site is enough, whatever it costs.
        best = np.inf if forest.missing[0] else saving
        chains.best_saving[tip] = max(chains.best_saving[tip], best)
        new = chains.links[count]
        new.previous, new.added, new.dropped = last, added, dropped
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
def _saves(cost: np.ndarray, held: np.ndarray, link: Any, edge: int) -> bool:
    """Say whether a chain saves something if it ends with one more edge, which may be _NONE."""
    if edge == _NONE:
        return bool(link.saving > _ROUNDING * link.turnover)
    return bool(link.saving - cost[edge] > _ROUNDING * link.turnover and not held[edge])


@step
def _closes_cycle(ends: np.ndarray, rooting: Rooting, chains: Chains, last: int, edge: int) -> bool:
    """Say whether a chain and one more edge, which may be _NONE, would close a cycle.

    The dropped edges cut the forest into pieces, and each added edge must join two of them. So the
    time that this takes depends on the chain's length alone.
    """
    links, piece = chains.links, chains.piece
    cuts, i = 0, last
    while i != _NONE:
        if links[i].dropped != _NONE:
            u, v = ends[links[i].dropped, 0], ends[links[i].dropped, 1]
            lower = u if rooting.place[u] > rooting.place[v] else v
            chains.cut_nodes[cuts] = piece[lower] = lower
            cuts += 1
        _separate_roots(ends, rooting.root, piece, links[i].added)
        i = links[i].previous
    _separate_roots(ends, rooting.root, piece, edge)
    chains.work[0] += cuts * cuts // 2
    while last != _NONE:
        if edge != _NONE:
            u = find(piece, _top_of_piece(rooting, chains.cut_nodes[:cuts], ends[edge, 0]))
            v = find(piece, _top_of_piece(rooting, chains.cut_nodes[:cuts], ends[edge, 1]))
            if u == v:
                return True
            piece[u] = v
        edge, last = links[last].added, links[last].previous
    return False


@inlined
def _separate_roots(ends: np.ndarray, root: np.ndarray, piece: np.ndarray, edge: int) -> None:
    """Make the top piece of the part at each end of an edge a set of its own."""
    if edge != _NONE:
        for side in range(2):
            piece[root[ends[edge, side]]] = root[ends[edge, side]]


@inlined
def _top_of_piece(rooting: Rooting, cut_nodes: np.ndarray, node: int) -> int:
    """Return the lowest of `cut_nodes` that a node is below, or else its root."""
    top: int = rooting.root[node]
    for cut in cut_nodes:
        if is_below(rooting, node, cut) and rooting.place[cut] > rooting.place[top]:
            top = cut
    return top


@inlined
def _apply_chain(
    graph: SiteGraph, forest: HeldForest, links: np.ndarray, last: int, edge: int
) -> None:
    """Change the forest by a chain and one more edge, which may be _NONE."""
    i = last
    while i != _NONE:
        if links[i].dropped != _NONE:
            drop_edge(graph, forest, INDEX(links[i].dropped))
        i = links[i].previous
    while last != _NONE:
        if edge != _NONE:
            add_edge(graph, forest, INDEX(edge))
        edge, last = links[last].added, links[last].previous


@inlined
def _far_site(sites: np.ndarray, edge: int, site: int) -> int:
    """Return the site at the other end of an edge."""
    return int(signed(sites[edge, 0]) + signed(sites[edge, 1]) - site)
