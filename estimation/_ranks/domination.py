"""Domination numbers and non-domination levels of edges."""

from typing import NamedTuple

import numpy as np

from edgebias._kernels import choose, kernel, signed
from edgebias.estimation._ranks.seen import Seen, nothing_seen, see
from edgebias.estimation._ranks.solid import solid_numbers
from edgebias.estimation._ranks.sorted_edges import SortedEdges
from edgebias.estimation._ranks.sorting import INDEX


class _Plane(NamedTuple):
    """The edges by w1."""

    edge: np.ndarray
    place: np.ndarray  # in the order by w2
    tied: np.ndarray  # whether the next edge has the same weights


def domination_numbers(edges: SortedEdges) -> np.ndarray:
    """For each edge, how many edges, itself included, are no heavier in any weight."""
    if edges.graph.objectives > 2:
        return solid_numbers(edges)
    plane, numbers = _plane(edges), np.empty(edges.graph.edges, INDEX)
    _count_in_plane(plane, nothing_seen(edges.graph.edges), numbers)
    return numbers


def levels(edges: SortedEdges) -> np.ndarray:
    """Level 1 is the edges that none dominates, level 2 those that only level 1 does, and so on."""
    if edges.graph.objectives > 2:
        import moocore

        found = moocore.pareto_rank(edges.graph.weights)
        return (found - found.min() + 1).astype(INDEX)
    lowest, level = np.zeros((2, edges.graph.edges), INDEX)
    _level_in_plane(_plane(edges), lowest, level)
    return level


def _plane(edges: SortedEdges) -> _Plane:
    count = edges.graph.edges
    plane = _Plane(edges.orders[0], np.empty(count, INDEX), np.zeros(count, np.uint8))
    _fill_plane(edges.graph.weights, edges.orders[-1], np.empty(count, INDEX), plane)
    return plane


@kernel
def _fill_plane(
    weights: np.ndarray, by_second: np.ndarray, places: np.ndarray, plane: _Plane
) -> None:
    # Looking the places up in loops of their own lets the cache misses overlap.
    for i in range(len(places)):
        places[by_second[i]] = i
    for i in range(len(places)):
        plane.place[i] = places[plane.edge[i]]
    last = weights.shape[1] - 1
    for i in range(len(places) - 1):
        if plane.place[i + 1] == plane.place[i] + 1:  # equal edges come in a run, in both orders
            edge, after = plane.edge[i], plane.edge[i + 1]
            same_first = weights[edge, 0] == weights[after, 0]
            plane.tied[i] = same_first & (weights[edge, last] == weights[after, last])


@kernel
def _count_in_plane(plane: _Plane, seen: Seen, numbers: np.ndarray) -> None:
    """Go by w1: the edges already seen with an earlier place by w2 dominate the next one."""
    run = 0
    for i in range(len(numbers)):
        number = 1 + see(seen, len(seen.words), signed(plane.place[i]), signed(1))
        while run <= i and not plane.tied[i]:  # equal edges dominate each other
            numbers[plane.edge[INDEX(run)]] = number
            run += 1


@kernel
def _level_in_plane(plane: _Plane, lowest: np.ndarray, level: np.ndarray) -> None:
    """Go by w1: an edge joins the first level whose `lowest` place by w2 is not below its own."""
    run = known = 0
    for i in range(len(level)):
        if plane.tied[i]:
            continue
        below, width = 0, known + 1
        while width > 1:
            half = width >> 1
            higher = lowest[INDEX(below + half - 1)] < plane.place[i]
            below = signed(choose(higher, below + half, below))
            width -= half
        lowest[INDEX(below)] = plane.place[i]
        known += below == known
        while run <= i:
            level[plane.edge[INDEX(run)]] = below + 1
            run += 1
