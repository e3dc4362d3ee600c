"""The three rankings of edges."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from edgebias._checks import one_of
from edgebias._formats import as_graph
from edgebias._kernels import choose, count_ones, kernel, signed
from edgebias._seeds import checked_seed, stream
from edgebias.estimation._ranks.kruskal import INDEX
from edgebias.estimation._ranks.names import RANKINGS
from edgebias.estimation._ranks.sorted_edges import SortedEdges

_ONE = np.uint64(1)


def rank_edges(graph: Any, ranking: str = "order", *, seed: int = 0) -> np.ndarray:
    """Return the rank of each edge, from 1.

    Parameters
    ----------
    graph : Graph, or anything that `as_graph` takes
    ranking : {"order", "count", "level"}
        "count" is the domination number: how many edges, itself included, weakly dominate an
        edge. "order" is the position by that number, with ties broken at random. "level" is the
        non-domination level.
    seed : int
        Breaks the ties of "order".

    Examples
    --------
    >>> from edgebias import Graph
    >>> triangle = Graph(3, [(0, 1), (1, 2), (0, 2)], [(1, 4), (2, 2), (4, 4)])
    >>> rank_edges(triangle, "count").tolist()
    [1, 1, 3]
    """
    ranking, rng = one_of("ranking", ranking, RANKINGS), stream(checked_seed(seed), "ranks")
    return ranks_of(SortedEdges(as_graph(graph)), [ranking], rng)[0].astype(np.int64)


def ranks_of(
    edges: SortedEdges, rankings: Sequence[str], rng: np.random.Generator
) -> list[np.ndarray]:
    weights, count = edges.graph.weights, edges.graph.edges
    ranks = {name: np.empty(count * (name in [*rankings, "count"]), INDEX) for name in RANKINGS}
    if weights.shape[1] <= 2:
        space, seen = (
            np.zeros((3, count + 2), INDEX),
            np.zeros(2 ** (count // 64).bit_length(), np.uint64),
        )
        first, second = edges.orders[0], edges.orders[-1]
        _dominate_in_plane(weights, first, second, space, seen, ranks["count"], ranks["level"])
    else:
        ranks["count"][:] = _count_with_bit_sets(edges)
        if "level" in rankings:
            import moocore

            levels = moocore.pareto_rank(weights)
            ranks["level"][:] = levels - levels.min() + 1
    if "order" in rankings:
        space = np.zeros((3, count + 2), INDEX)
        _shuffle_ties(ranks["count"], rng.random(count), space, ranks["order"])
    return [ranks[name] for name in rankings]


@kernel
def _dominate_in_plane(
    weights: np.ndarray,
    by_first: np.ndarray,
    by_second: np.ndarray,
    space: np.ndarray,
    seen: np.ndarray,
    number: np.ndarray,
    level: np.ndarray,
) -> None:
    """Go by w1: the edges already seen with an earlier place by w2 dominate the next one.

    An empty `level` is not wanted.
    """
    places, counts, lowest = 0, 1, 2  # rows of `space`; lowest is each level's least place
    edges, last, levels, run = len(by_first), weights.shape[1] - 1, 0, 0
    # Looking the places up in loops of their own lets the cache misses overlap.
    for i in range(edges):
        number[by_second[i]] = i
    for i in range(edges):
        space[places, i] = number[by_first[i]]
    for i in range(edges):
        place = signed(space[places, i])
        word, bit = place >> 6, _ONE << np.uint64(place & 63)
        dominating = 1 + count_ones(seen[INDEX(word)] & (bit - _ONE))
        seen[INDEX(word)] |= bit
        # Above the bit set's words is a binary tree of counts. A right child adds its sibling's.
        node = np.uint64(len(seen) + word)
        while node > 1:
            dominating += signed(space[counts, node - _ONE] * (node & _ONE))
            space[counts, node] += 1
            node >>= _ONE

        # Equal edges come in a run, in both orders. They dominate each other, and share a level.
        if space[places, i + 1] == place + 1:
            edge, after = by_first[i], by_first[i + 1]
            if (
                weights[edge, 0] == weights[after, 0]
                and weights[edge, last] == weights[after, last]
            ):
                continue
        if len(level):
            below, width = 0, levels + 1
            while width > 1:
                half = width >> 1
                higher = space[lowest, INDEX(below + half - 1)] < place
                below = signed(choose(higher, below + half, below))
                width -= half
            space[lowest, INDEX(below)] = place
            levels += below == levels
            for j in range(run, i + 1):
                level[by_first[INDEX(j)]] = below + 1
        while run <= i:
            space[places, INDEX(run)] = dominating
            run += 1
    for i in range(edges):
        number[by_first[i]] = space[places, i]


@kernel
def _shuffle_ties(
    number: np.ndarray, chance: np.ndarray, space: np.ndarray, rank: np.ndarray
) -> None:
    """Counting sort, in which each edge takes a uniform place among its equals so far."""
    before, filled, edge_at = 0, 1, 2  # rows of `space`
    for edge in range(len(number)):
        space[before, number[edge] + INDEX(1)] += 1
    for i in range(len(number)):
        space[before, i + 1] += space[before, i]
    for edge in range(len(number)):
        start, equals = space[before, number[edge]], space[filled, number[edge]]
        place = start + INDEX(chance[edge] * (equals + 1))
        space[edge_at, start + equals] = space[edge_at, place]
        space[edge_at, place] = edge
        space[filled, number[edge]] += 1
    for i in range(len(number)):
        rank[space[edge_at, i]] = i + 1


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
