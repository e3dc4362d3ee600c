"""Exchanges under a degree limit, and the paper's mutation made of them.

If it can, the dropped edge makes room for the new one. A node that still has too many edges gives
up another, and the two parts are joined by the cheapest edge that fits. With a limit of 2, that is
the 2-opt move. With a direction and penalties of zero, all these choices are uniform.
"""

import numpy as np

from edgebias._graph import Graph
from edgebias._kernels import INDEX, inlined, kernel, signed, step
from edgebias.fronts.problem import DegreeLimit
from edgebias.runtime._gsemo.dearest_exchange import Leader, challenged, no_leader
from edgebias.runtime._gsemo.random_numbers import Selection, exchange_count, pick_edge
from edgebias.runtime._gsemo.state import GsemoState, SummedEdges, goes_on
from edgebias.runtime._gsemo.stepwise import (
    Child,
    Degrees,
    Stepwise,
    begin_child,
    cost_of,
    count_edge,
    fits,
    holds,
    meeting_point,
    offer_child,
    parent_of,
    random_word,
    swap,
)


class LimitedExchanges(Stepwise):
    """The paper's mutation under a degree limit."""

    def __init__(self, graph: Graph, limit: DegreeLimit, selection: Selection) -> None:
        super().__init__(graph, limit)
        self._selection = selection
        self._no_penalties = np.zeros(len(limit.room))
        self._all_edges = np.arange(graph.edges, dtype=INDEX)

    def evolve(self, state: GsemoState, stop: int) -> None:
        _evolve(
            state,
            selection=self._selection,
            child=self.child,
            degrees=self.degrees,
            no_penalties=self._no_penalties,
            all_edges=self._all_edges,
            stop=stop,
        )


@kernel
def _evolve(
    state: GsemoState,
    selection: Selection,
    child: Child,
    degrees: Degrees,
    no_penalties: np.ndarray,
    all_edges: np.ndarray,
    stop: int,
) -> None:
    """Make children by 1 + Poisson(1) exchanges, and reject those that cannot be mended."""
    edges, counts = state.edges, state.counts[0]
    while goes_on(state, stop):
        begin_child(state.population, counts, child, degrees)
        chance, within = random_word(child.status), True
        biased = selection.always or signed(chance) & 1 > 0
        for _ in range(exchange_count(chance)):
            counts.exchanges += 1
            added = pick_edge(selection.table, len(all_edges), biased, random_word(child.status))
            if not holds(child.link, edges.ends, added):
                drop = edge_to_drop(edges, child, degrees, no_penalties, added, True)
                within = exchange_and_mend(edges, child, degrees, all_edges, added, drop)
                if not within:
                    break
        if within:
            offer_child(state, child)


@inlined
def penalised_cost(
    edges: SummedEdges, child: Child, degrees: Degrees, penalties: np.ndarray, edge: int
) -> float:
    """Return an edge's cost in the child's direction, with the penalties of its two ends."""
    penalty = penalties[degrees.ends[edge, 0]] + penalties[degrees.ends[edge, 1]]
    return float(cost_of(edges.weights, edge, child.direction) + penalty)


@step
def edge_to_drop(
    edges: SummedEdges,
    child: Child,
    degrees: Degrees,
    penalties: np.ndarray,
    added: int,
    room_first: bool,
) -> Leader:
    """Find the dearest edge on the cycle of `added`: if `room_first`, among those that make room.

    It comes as the end of `added` below it, and the node that hangs on it.
    """
    u, v = INDEX(edges.ends[added, 0]), INDEX(edges.ends[added, 1])
    top, dearest, most_relief = meeting_point(child, u, v), no_leader(), 0
    for end in (u, v):
        node = end
        while node != top:
            edge = child.link[node]
            relief = _relief(degrees, added, edge) if room_first else 0
            if relief > most_relief:
                dearest, most_relief = no_leader(), relief
            if relief == most_relief:
                cost = penalised_cost(edges, child, degrees, penalties, edge)
                dearest = challenged(dearest, cost, end, node, child.status)
            node = parent_of(child, node)
    return dearest


@inlined
def _relief(degrees: Degrees, added: int, dropped: int) -> int:
    """Count the full ends of the new edge at which the dropped one makes room."""
    relief = 0
    for side in range(2):
        node = degrees.ends[added, side]
        if degrees.left[node] <= 0 and _touches(degrees, dropped, node):
            relief += 1
    return relief


@inlined
def _touches(degrees: Degrees, edge: int, node: int) -> bool:
    return bool(degrees.ends[edge, 0] == node or degrees.ends[edge, 1] == node)


@step
def exchange_and_mend(
    edges: SummedEdges,
    child: Child,
    degrees: Degrees,
    spares: np.ndarray,
    added: int,
    drop: Leader,
) -> bool:
    """Make an exchange, and mend it with some of `spares`. Say whether the limit is kept."""
    count_edge(degrees, added, 1)
    count_edge(degrees, child.link[drop.second], -1)
    swap(edges.weights, child, added, drop.first, drop.second)
    for side in range(2):
        node = degrees.ends[added, side]
        if degrees.left[node] < 0 and not _relieve(edges, child, degrees, spares, node, added):
            return False
    return True


@step
def mend(
    edges: SummedEdges, child: Child, degrees: Degrees, spares: np.ndarray, is_old: np.ndarray
) -> bool:
    """Mend any child as an exchange is mended. Say whether the limit is kept.

    A crowded node gives up an edge that `is_old` if it can, so that what is new stays.
    """
    for crowded in range(len(degrees.left)):
        while degrees.left[crowded] < 0:
            loose = no_leader()
            for node in range(1, len(child.link)):
                edge = child.link[node]
                if _touches(degrees, edge, crowded):
                    loose = challenged(loose, 1.0 * is_old[edge], node, node, child.status)
            if not _rehang(edges, child, degrees, spares, loose.first):
                return False
    return True


@inlined
def _relieve(
    edges: SummedEdges, child: Child, degrees: Degrees, spares: np.ndarray, crowded: int, kept: int
) -> bool:
    """Replace an edge at a crowded node, other than the `kept` one."""
    loose = no_leader()
    for node in range(1, len(child.link)):
        edge = child.link[node]
        if edge != kept and _touches(degrees, edge, crowded):
            loose = challenged(loose, 0.0, node, node, child.status)
    return loose.ties > 0 and _rehang(edges, child, degrees, spares, loose.first)


@inlined
def _rehang(
    edges: SummedEdges, child: Child, degrees: Degrees, spares: np.ndarray, cut: int
) -> bool:
    """Drop the edge above node `cut`, and join the parts by the cheapest spare that fits."""
    count_edge(degrees, child.link[cut], -1)
    below, cheapest = _mark_below(child, cut), no_leader()
    for edge in spares:
        u, v = INDEX(edges.ends[edge, 0]), INDEX(edges.ends[edge, 1])
        if child.seen[u] != child.seen[v] and fits(degrees, edge):
            saving = -cost_of(edges.weights, edge, child.direction)
            end = u if child.seen[u] == below else v
            cheapest = challenged(cheapest, saving, edge, end, child.status)
    if not cheapest.ties:
        return False
    count_edge(degrees, cheapest.first, 1)
    swap(edges.weights, child, cheapest.first, cheapest.second, cut)
    child.status[0].is_mended = True
    return True


@inlined
def _mark_below(child: Child, cut: int) -> int:
    """Mark the nodes from `cut` down with the returned stamp, and all others with the next."""
    child.status[0].stamp = stamp = child.status[0].stamp + 2
    child.seen[cut], child.seen[0] = stamp, stamp + 1
    for first in range(len(child.link)):
        known = node = INDEX(first)
        while child.seen[known] < stamp:
            known = parent_of(child, known)
        while node != known:
            child.seen[node] = child.seen[known]
            node = parent_of(child, node)
    return stamp
