"""Domination numbers and non-domination levels of edges."""

from typing import NamedTuple

import numpy as np

from edgebias._kernels import choose, count_ones, inlined, kernel, signed
from edgebias.estimation._ranks.sorted_edges import SortedEdges
from edgebias.estimation._ranks.sorting import INDEX

_ONE = np.uint64(1)


class _Seen(NamedTuple):
    """A set of places, as bits, with a binary tree of counts above its words."""

    words: np.ndarray
    counts: np.ndarray


class _Plane(NamedTuple):
    """The edges by w1."""

    edge: np.ndarray
    place: np.ndarray  # in the order by w2
    tied: np.ndarray  # whether the next edge has the same weights


def domination_numbers(edges: SortedEdges) -> np.ndarray:
    """For each edge, how many edges, itself included, are no heavier in any weight."""
    if edges.graph.objectives > 2:
        return _count_with_bit_sets(edges).astype(INDEX)
    plane, numbers = _plane(edges), np.empty(edges.graph.edges, INDEX)
    _count_in_plane(plane, _nothing_seen(edges.graph.edges), numbers)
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


def _nothing_seen(places: int) -> _Seen:
    words = 2 ** (places // 64).bit_length()
    return _Seen(np.zeros(words, np.uint64), np.zeros(2 * words, INDEX))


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


@inlined
def _see(seen: _Seen, place: int) -> int:
    """Add a place, and return how many lower ones were seen before."""
    word, bit = place >> 6, _ONE << np.uint64(place & 63)
    lower: int = count_ones(seen.words[INDEX(word)] & (bit - _ONE))
    seen.words[INDEX(word)] |= bit
    node = np.uint64(len(seen.words) + word)
    while node > 1:  # a right child adds its sibling's count
        lower += signed(seen.counts[node - _ONE] * (node & _ONE))
        seen.counts[node] += 1
        node >>= _ONE
    return lower


@kernel
def _count_in_plane(plane: _Plane, seen: _Seen, numbers: np.ndarray) -> None:
    """Go by w1: the edges already seen with an earlier place by w2 dominate the next one."""
    run = 0
    for i in range(len(numbers)):
        number = 1 + _see(seen, signed(plane.place[i]))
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


def _count_with_bit_sets(edges: SortedEdges) -> np.ndarray:
    """For three or more weights, in O(m²/64): intersect the sets of edges no heavier in each."""
    weights, count = edges.graph.weights, edges.graph.edges
    words = max(1, min(8, 2**21 // count))
    no_heavier, places = [], []
    for column, order in zip(weights.T, edges.orders):
        no_heavier.append(np.searchsorted(column[order], column, side="right"))
        places.append(np.argsort(order))
    numbers = np.zeros(count, np.int64)
    for start in range(0, count, 64 * words):
        block = np.arange(min(64 * words, count - start))
        common = np.full((count, words), ~np.uint64(0))
        for reach, place in zip(no_heavier, places):
            # Row k of `sets` holds the k lightest edges of the block.
            by_weight = np.argsort(place[start + block])
            sets = np.zeros((len(block) + 1, words), np.uint64)
            sets[block + 1, by_weight // 64] = np.uint64(1) << (by_weight % 64).astype(np.uint64)
            lighter = np.bincount(place[start + block] + 1, minlength=count + 1).cumsum()
            common &= np.bitwise_or.accumulate(sets).take(lighter[reach], axis=0)
        numbers += np.bitwise_count(common).sum(axis=1, dtype=np.int64)
    return numbers
