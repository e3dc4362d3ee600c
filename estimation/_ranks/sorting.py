"""Sorting edges by cost, with the one rule for ties that every ranking and front follows."""

from typing import Any, NamedTuple

import numpy as np

from edgebias._kernels import inlined, kernel

INDEX: Any = np.uint32  # unsigned, so that Numba does not check for negative indices


class Sorter(NamedTuple):
    """The input, output and scratch space of `sort_edges`."""

    cost: np.ndarray
    order: np.ndarray
    buckets: np.ndarray


def new_sorter(edges: int) -> Sorter:
    return Sorter(np.empty(edges + 1), np.empty(edges, INDEX), np.empty(edges + 2, INDEX))


@inlined
def wins_tie(weights: np.ndarray, edge: int, other: int) -> bool:
    """At equal cost the smaller w1 comes first, then the smaller w2, then the earlier edge."""
    i = 0
    while i < weights.shape[1] - 1 and weights[edge, i] == weights[other, i]:
        i += 1
    if weights[edge, i] == weights[other, i]:
        return edge < other
    return bool(weights[edge, i] < weights[other, i])


@kernel
def sort_edges(weights: np.ndarray, edges: np.ndarray, sorter: Sorter) -> None:
    """Fill `order` with the places in `edges`, by the rising `cost` at those places.

    Dealing into one bucket an edge nearly sorts evenly spread costs in linear time. Shell sort
    finishes, with gaps only as wide as the fullest bucket needs.
    """
    cost, order, buckets = sorter
    count = len(edges)
    low = high = cost[0]
    for i in range(count):
        low = cost[i] if cost[i] < low else low
        high = cost[i] if cost[i] > high else high
        buckets[i + 1] = 0
    scale = (count - 0.5) / (high - low + 1e-290)
    for i in range(count):
        buckets[INDEX((cost[i] - low) * scale) + INDEX(1)] += 1
    buckets[0] = fullest = 0
    for i in range(count):
        fullest = buckets[i + 1] if buckets[i + 1] > fullest else fullest
        buckets[i + 1] += buckets[i]
    for i in range(count):
        bucket = INDEX((cost[i] - low) * scale)
        order[buckets[bucket]] = i
        buckets[bucket] += 1

    gap = 1
    while 24 * gap < fullest:
        gap = 3 * gap + 1
    while gap:
        for i in range(gap, count):
            moving, place = order[INDEX(i)], i
            while place >= gap:
                ahead = order[INDEX(place - gap)]
                if cost[ahead] < cost[moving] or (
                    cost[ahead] == cost[moving] and wins_tie(weights, edges[ahead], edges[moving])
                ):
                    break
                order[INDEX(place)] = ahead
                place -= gap
            order[INDEX(place)] = moving
        gap //= 3
