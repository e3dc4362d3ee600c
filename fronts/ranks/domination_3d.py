"""Domination among edges with three or more weights.

An edge is given by its place in the order of each weight. Ties are broken alike in all orders, so
an edge that comes before another in every order is no heavier in any weight.
"""

from typing import NamedTuple

import numpy as np

from edgebias._kernels import INDEX, count_ones, inlined, kernel, signed
from edgebias._runs import stage
from edgebias.fronts.ranks.place_set import (
    PlaceSet,
    add_and_count_lower,
    clear_places,
    empty_place_set,
    lower_in_word,
)
from edgebias.fronts.ranks.sorted_edges import SortedEdges

_WORDS = 16  # in the bit set of a block of edges


class _Points(NamedTuple):
    """Blocks of consecutive x, each in the order of y. `z` is the place within the block."""

    x: np.ndarray
    z: np.ndarray
    below: np.ndarray  # the points known to be lower in all three


class _Block(NamedTuple):
    """Row `lighter[i, p]` of `sets[i]` holds the block's edges up to place p in order i."""

    start: int
    lighter: np.ndarray
    sets: np.ndarray  # flattened
    rows: np.ndarray  # scratch space: where one edge's row in each order begins


def domination_numbers_3d(edges: SortedEdges) -> np.ndarray:
    """Return the domination number of each edge, for three or more weights."""
    by_first, count = edges.orders[0], edges.graph.edges
    places = np.empty((edges.graph.objectives, count), INDEX)  # of the edges in the first order
    for row, order in zip(places, edges.orders):
        row[order] = np.arange(count, dtype=INDEX)
        row[:] = row[by_first]
    counts = _by_halving(places) if len(places) == 3 else _by_bit_sets(places)

    # Equal edges come in a run, whose last one has counted them all.
    adjacent = np.flatnonzero((np.diff(places) == 1).all(axis=0))
    here, after = (edges.graph.weights[by_first[adjacent + i]] for i in (0, 1))
    last = np.arange(count)
    last[adjacent[(here == after).all(axis=1)]] = count
    numbers = np.empty(count, INDEX)
    numbers[by_first] = counts[np.minimum.accumulate(last[::-1])[::-1]]
    return numbers


def _by_halving(places: np.ndarray) -> np.ndarray:
    """Count for three orders, by Bentley's divide and conquer, in O(m log² m)."""
    x, y, z = places
    count, levels = len(x), (len(x) - 1).bit_length()
    points, halved = (_Points(*np.ones((3, count), INDEX)) for _ in range(2))
    points.x[y], points.z[y] = x, z
    seen = empty_place_set(2**levels)
    with stage("Ranking", levels * count) as advance:
        for level in reversed(range(levels)):
            _halve(points, level, seen, halved)
            points, halved = halved, points
            advance(1 / levels)
    return points.below


@kernel
def _halve(points: _Points, level: int, seen: PlaceSet, halved: _Points) -> None:
    """In each block, count the lower half's points below each of the upper half's, and split it."""
    # The flag `upper` is multiplied in, since a branch on it would be mispredicted half the time.
    half, count = 1 << level, len(points.x)
    words = (2 * half + 63) >> 6
    for start in range(0, count, 2 * half):
        stop = start + 2 * half if start + 2 * half < count else count
        clear_places(seen, words)
        for i in range(start, stop):
            upper = signed(points.x[INDEX(i)] >> level) & 1
            lower = add_and_count_lower(seen, words, signed(points.z[INDEX(i)]), 1 - upper)
            points.below[INDEX(i)] += upper * lower
        _total_words(seen, words)
        lows, highs = start, start + half
        for i in range(start, stop):
            x, z = points.x[INDEX(i)], signed(points.z[INDEX(i)])
            upper = signed(x >> level) & 1
            lower_z = seen.counts[INDEX(z >> 6)] + lower_in_word(seen, z)
            place = INDEX(lows + upper * (highs - lows))
            halved.x[place], halved.below[place] = x, points.below[INDEX(i)]
            halved.z[place] = lower_z + upper * (z - 2 * lower_z)
            lows, highs = lows + 1 - upper, highs + upper


@inlined
def _total_words(seen: PlaceSet, words: int) -> None:
    """Replace the tree of counts by the number of places before each word."""
    total = 0
    for word in range(words):
        seen.counts[word] = total
        total += count_ones(seen.words[word])


def _by_bit_sets(places: np.ndarray) -> np.ndarray:
    """Count for any number of orders, in O(m²/64), by intersecting the sets of earlier edges."""
    (orders, count), size = places.shape, 64 * _WORDS
    counts, starts = np.zeros(count, INDEX), range(0, count, size)
    lighter, scratch = np.empty((orders, count), np.uint16), np.empty(orders, INDEX)
    work = sum(count - start for start in starts)
    with stage("Ranking", work) as advance:
        for start in starts:
            sets = np.zeros((orders, size + 1, _WORDS), np.uint64)
            for i, members in enumerate(places[:, start : start + size]):
                bits = np.argsort(members).astype(np.uint64)
                rows = np.arange(len(bits) + 1, dtype=np.uint16)
                sets[i, rows[1:], bits // 64] = 1 << bits % 64
                lighter[i] = rows.repeat(np.diff(members[bits], prepend=0, append=count))
            np.bitwise_or.accumulate(sets, axis=1, out=sets)
            _count_common(_Block(start, lighter, sets.ravel(), scratch), places, counts)
            advance((count - start) / work)
    return counts


@kernel
def _count_common(block: _Block, places: np.ndarray, counts: np.ndarray) -> None:
    """Add to each edge's count the block's edges that come no later in every order."""
    sets, rows = block.sets, block.rows
    for edge in range(block.start, len(counts)):  # the block comes after all earlier edges
        for i in range(len(places)):
            rows[i] = _WORDS * (i * (64 * _WORDS + 1) + block.lighter[i, places[i, INDEX(edge)]])
        total = 0
        for word in range(0, _WORDS, 4):  # four at a time, which stay in registers
            a = b = c = d = ~np.uint64(0)
            for i in range(len(places)):
                at = np.uint64(rows[i] + word)
                a, b = a & sets[at], b & sets[at + INDEX(1)]
                c, d = c & sets[at + INDEX(2)], d & sets[at + INDEX(3)]
            total += count_ones(a) + count_ones(b) + count_ones(c) + count_ones(d)
        counts[INDEX(edge)] += total
