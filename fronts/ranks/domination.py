"""Domination numbers and non-domination levels of edges."""

from typing import NamedTuple

import numpy as np

from edgebias._kernels import INDEX, inlined, kernel, lowest_bit, signed
from edgebias._runs import interruptibly
from edgebias.fronts.ranks.domination_3d import domination_numbers_3d
from edgebias.fronts.ranks.place_set import PlaceSet, add_and_count_lower, empty_place_set
from edgebias.fronts.ranks.sorted_edges import SortedEdges

_ONE = np.uint64(1)


class _Plane(NamedTuple):
    """The edges by w1."""

    edge: np.ndarray
    place: np.ndarray  # in the order by w2
    tied: np.ndarray  # whether the next edge has the same weights


class _Lowest(NamedTuple):
    """The lowest place by w2 in each level so far. These rise with the level."""

    words: np.ndarray  # a bit for each such place, and one for the end
    busy: np.ndarray  # a bit for each word that is not 0
    level: np.ndarray  # of each such place


class Domination:
    """Says how the edges of one graph dominate each other."""

    def __init__(self, edges: SortedEdges) -> None:
        self._edges, self._count = edges, edges.graph.edges
        self._plane = _plane(edges) if edges.graph.objectives <= 2 else None

    def numbers(self) -> np.ndarray:
        """Count for each edge those that are no heavier in any weight, itself included."""
        if self._plane is None:
            return domination_numbers_3d(self._edges)
        numbers = np.empty(self._count, INDEX)
        _count_in_plane(self._plane, empty_place_set(self._count), numbers)
        return numbers

    def levels(self) -> np.ndarray:
        """Return each edge's level: 1 if none dominates it, 2 if only level 1 does, and so on."""
        if self._plane is None:
            import moocore

            weights = self._edges.graph.weights
            found = interruptibly(lambda: moocore.pareto_rank(weights), 100 * self._count)
            return (found - found.min() + 1).astype(INDEX)
        words, busy = np.zeros((2, self._count // 64 + 2), np.uint64)
        at_place, level = np.empty((2, self._count + 1), INDEX)
        _level_in_plane(self._plane, _Lowest(words, busy, at_place), level)
        return level[:-1]


def _plane(edges: SortedEdges) -> _Plane:
    """Arrange the edges of a graph with one or two weights by their places in both orders."""
    count = edges.graph.edges
    plane = _Plane(edges.orders[0], np.empty(count, INDEX), np.zeros(count, np.uint8))
    _fill_plane(edges.graph.weights, edges.orders[-1], np.empty(count, INDEX), plane)
    return plane


@kernel
def _fill_plane(
    weights: np.ndarray, by_second: np.ndarray, places: np.ndarray, plane: _Plane
) -> None:
    """Note each edge's place by w2, and whether the next edge is equal to it."""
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
def _count_in_plane(plane: _Plane, seen: PlaceSet, numbers: np.ndarray) -> None:
    """Count, going by w1: the edges seen so far with an earlier place by w2 dominate the next."""
    run = 0
    for i in range(len(numbers)):
        number = 1 + add_and_count_lower(seen, len(seen.words), signed(plane.place[i]), signed(1))
        while run <= i and not plane.tied[i]:  # equal edges dominate each other
            numbers[plane.edge[INDEX(run)]] = number
            run += 1


@kernel
def _level_in_plane(plane: _Plane, lowest: _Lowest, level: np.ndarray) -> None:
    """Find the levels, going by w1: an edge takes that of the next higher place, or a new one."""
    run, end = 0, len(plane.edge)
    _flip(lowest, end)
    lowest.level[end] = 1
    for i in range(end):
        if plane.tied[i]:
            continue
        place = signed(plane.place[i])
        higher = _next_place(lowest, place)
        lowest.level[INDEX(place)] = found = lowest.level[INDEX(higher)]
        _flip(lowest, place)
        if higher == end:
            lowest.level[end] += 1
        else:
            _flip(lowest, higher)
        while run <= i:
            level[plane.edge[INDEX(run)]] = found
            run += 1


@inlined
def _flip(lowest: _Lowest, place: int) -> None:
    """Add a place to the set of lowest places, or take it out."""
    word, bit = place >> 6, np.uint64(place >> 6 & 63)
    lowest.words[INDEX(word)] ^= _ONE << np.uint64(place & 63)
    others = lowest.busy[INDEX(word >> 6)] & ~(_ONE << bit)
    lowest.busy[INDEX(word >> 6)] = others | np.uint64(lowest.words[INDEX(word)] != 0) << bit


@inlined
def _next_place(lowest: _Lowest, place: int) -> int:
    """Return the first of the lowest places from this one on."""
    here = lowest.words[INDEX(place >> 6)] >> np.uint64(place & 63)
    if here:
        return int(place + lowest_bit(here))
    word = (place >> 6) + 1
    while not lowest.busy[INDEX(word >> 6)] >> np.uint64(word & 63):
        word = (word | 63) + 1
    word += lowest_bit(lowest.busy[INDEX(word >> 6)] >> np.uint64(word & 63))
    return int(64 * word + lowest_bit(lowest.words[INDEX(word)]))
