"""Sorting edges by cost, with the one rule for ties that every ranking and front follows."""

from typing import Any, NamedTuple

import numpy as np

from edgebias._kernels.compiling import inlined, kernel
from edgebias._kernels.instructions import signed

INDEX: Any = np.uint32  # unsigned, so that Numba does not check for negative indices
_FINE_BITS = 4
_FINE = 2**_FINE_BITS


class Sorter(NamedTuple):
    """The input, output and scratch space of `sort_edges`."""

    cost: np.ndarray
    order: np.ndarray
    key: np.ndarray  # the cost, scaled and rounded down
    dealt: np.ndarray  # the order by the key's fine digit
    buckets: np.ndarray


def new_sorter(edges: int) -> Sorter:
    order, key, dealt, buckets = np.empty((4, edges + _FINE), INDEX)
    return Sorter(np.empty(edges + 1), order[:edges], key, dealt, buckets)


@inlined
def wins_tie(weights: np.ndarray, edge: int, other: int) -> bool:
    """Whether `edge` is first at equal cost: by a smaller w1, a smaller w2, or being earlier."""
    i = 0
    while i < weights.shape[1] - 1 and weights[edge, i] == weights[other, i]:
        i += 1
    if weights[edge, i] == weights[other, i]:
        return edge < other
    return bool(weights[edge, i] < weights[other, i])


@kernel
def sort_edges(weights: np.ndarray, edges: np.ndarray, sorter: Sorter) -> None:
    """Fill `order` with the places in `edges`, by the rising `cost` at those places.

    A radix sort with two digits, which have 16 values an edge between them, nearly sorts evenly
    spread costs in linear time. Shell sort finishes, with gaps as wide as the fullest bucket needs.
    """
    cost, order, key, dealt, _ = sorter
    count = len(edges)
    low = high = cost[0]
    for i in range(count):
        low = cost[i] if cost[i] < low else low
        high = cost[i] if cost[i] > high else high
    scale = _FINE * (count - 0.5) / (high - low + 1e-290)
    for i in range(count):
        key[i], order[i] = (cost[i] - low) * scale, i
    _deal(sorter, order[:count], dealt, signed(_FINE), signed(0), signed(_FINE - 1))
    fullest = _deal(sorter, dealt[:count], order, count, signed(_FINE_BITS), signed(-1))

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


@inlined
def _deal(
    sorter: Sorter, source: np.ndarray, target: np.ndarray, digits: int, shift: int, mask: int
) -> int:
    """Sort stably by one digit of the keys, counting. Return the size of the fullest bucket."""
    key, buckets = sorter.key, sorter.buckets
    for digit in range(digits):
        buckets[digit] = 0
    for i in range(len(source)):
        buckets[INDEX(key[i] >> shift & mask)] += 1
    start = fullest = 0
    for digit in range(digits):
        size, buckets[digit] = buckets[digit], start
        start += size
        fullest = size if size > fullest else fullest
    for i in range(len(source)):
        bucket = INDEX(key[source[i]] >> shift & mask)
        target[buckets[bucket]] = source[i]
        buckets[bucket] += 1
    return fullest
