"""The exchange that drops the dearest edge of its cycle, and keeps to any degree limit.

Among edges of equal cost a uniform one is taken. So with a direction of zeros, the moves are blind.
"""

from typing import NamedTuple

import numpy as np

from edgebias._kernels import inlined, step
from edgebias.runtime._gsemo.child import (
    INDEX,
    Child,
    cost_of,
    meeting_point,
    random_below,
    swap,
)
from edgebias.runtime._gsemo.run import Edges


class Degrees(NamedTuple):
    """A degree limit. Code that gets None in its place is compiled without any of this."""

    ends: np.ndarray  # (m, 2) the nodes that each edge counts at, before any were contracted
    room: np.ndarray  # how many edges each of those nodes may take
    left: np.ndarray  # how many more it may take in the child; below 0 if it has too many


class _Best(NamedTuple):
    """The best choice so far, and how many equally good ones were seen."""

    score: float
    ties: int
    first: int
    second: int


@inlined
def _better(best: _Best, score: float, first: int, second: int, state: np.ndarray) -> _Best:
    if score < best.score:
        return best
    ties = best.ties + 1 if score == best.score else 1
    if ties > 1 and random_below(state, ties):
        return _Best(score, ties, best.first, best.second)
    return _Best(score, ties, INDEX(first), INDEX(second))


@inlined
def add_edge(edges: Edges, child: Child, degrees: Degrees | None, added: int, forced: bool) -> bool:
    """Add an edge that the child lacks, if it is `forced` or cheaper than the edge that it drops.

    Return False if the child now breaks the degree limit.
    """
    u, v = INDEX(edges.ends[added, 0]), INDEX(edges.ends[added, 1])
    top, best, most_relief = meeting_point(child, u, v), _Best(-np.inf, 0, u, u), 0
    for end in (u, v):
        node = end
        while node != top:
            edge, relief = child.link[node], 0
            if degrees is not None:  # first of all, make room for the new edge
                relief = _relief(degrees, added, edge)
                if relief > most_relief:
                    best, most_relief = _Best(-np.inf, 0, u, u), relief
            if relief == most_relief:
                cost = cost_of(edges.weights, edge, child.direction)
                best = _better(best, cost, end, node, child.state)
            node = INDEX(node ^ child.across[edge])
    if not forced and best.score <= cost_of(edges.weights, added, child.direction):
        return True
    if degrees is not None:
        count_edge(degrees, added, 1)
        count_edge(degrees, child.link[best.second], -1)
    swap(edges.weights, child, added, best.first, best.second)
    if degrees is not None:
        for side in range(2):
            crowded = degrees.ends[added, side]
            if degrees.left[crowded] < 0 and not _relieve(edges, child, degrees, crowded, added):
                return False
    return True


@inlined
def count_edge(degrees: Degrees, edge: int, change: int) -> None:
    degrees.left[degrees.ends[edge, 0]] -= change
    degrees.left[degrees.ends[edge, 1]] -= change


@inlined
def fits(degrees: Degrees, edge: int) -> bool:
    return bool(degrees.left[degrees.ends[edge, 0]] > 0 and degrees.left[degrees.ends[edge, 1]] > 0)


@inlined
def _relief(degrees: Degrees, added: int, dropped: int) -> int:
    """At how many full ends of the new edge the dropped one makes room."""
    relief = 0
    for side in range(2):
        node = degrees.ends[added, side]
        touches = degrees.ends[dropped, 0] == node or degrees.ends[dropped, 1] == node
        relief += touches and degrees.left[node] <= 0
    return relief


@step
def _relieve(edges: Edges, child: Child, degrees: Degrees, crowded: int, kept: int) -> bool:
    """Drop another edge at a crowded node, and join the parts by the cheapest that fits."""
    choice = _Best(-np.inf, 0, INDEX(0), INDEX(0))
    for node in range(1, len(child.link)):
        edge = child.link[node]
        if edge != kept and (degrees.ends[edge, 0] == crowded or degrees.ends[edge, 1] == crowded):
            choice = _better(choice, 0.0, node, node, child.state)
    if not choice.ties:
        return False
    cut = choice.first
    count_edge(degrees, child.link[cut], -1)
    below, best = _mark_below(child, cut), _Best(-np.inf, 0, cut, cut)
    for edge in range(len(edges.ends)):
        u, v = INDEX(edges.ends[edge, 0]), INDEX(edges.ends[edge, 1])
        if child.seen[u] != child.seen[v] and fits(degrees, edge):
            saving = -cost_of(edges.weights, edge, child.direction)
            best = _better(best, saving, edge, u if child.seen[u] == below else v, child.state)
    if best.ties:
        count_edge(degrees, best.first, 1)
        swap(edges.weights, child, best.first, best.second, cut)
    return best.ties > 0


@inlined
def _mark_below(child: Child, cut: int) -> int:
    """Mark the nodes from `cut` down with the returned stamp, and all others with the next."""
    child.state[0].stamp = stamp = child.state[0].stamp + 2
    child.seen[cut], child.seen[0] = stamp, stamp + 1
    for first in range(len(child.link)):
        known = node = INDEX(first)
        while child.seen[known] < stamp:
            known = INDEX(known ^ child.across[child.link[known]])
        while node != known:
            child.seen[node] = child.seen[known]
            node = INDEX(node ^ child.across[child.link[node]])
    return stamp
