"""Compiled parts of every front solver: sorting edges, Kruskal's algorithm, rooting a tree.

They work on a minor: a graph with some edges contracted and some deleted. `minor` has a column
for each edge and the rows below; one minor takes the columns from `start` to `start + count`.
"""

import numpy as np

from edgebias._kernels import inlined, kernel

EDGE, U, V, IN_TREE = range(4)
# Rows of `work`, which has a column for each node.
GROUP, PARENT, LINK, AGE, PEELED, TOP, LABEL = range(7)
INDEX = np.uint32  # unsigned, so that Numba does not check for negative indices


def new_minor(ends: np.ndarray, room: int = 0) -> np.ndarray:
    """A whole graph as a minor, followed by `room` spare columns."""
    minor = np.empty((4, len(ends) + room), INDEX)
    minor[EDGE, : len(ends)] = np.arange(len(ends))
    minor[U : V + 1, : len(ends)] = ends.T
    return minor


def new_work(nodes: int) -> np.ndarray:
    return np.empty((7, nodes), INDEX)


def new_sort_space(edges: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The `cost`, `order` and `buckets` of `sort_edges`."""
    return np.empty(edges + 1), np.empty(edges, INDEX), np.empty(edges + 2, INDEX)


@inlined
def _wins_tie(weights: np.ndarray, edge: int, other: int) -> bool:
    """At equal cost the smaller w1 comes first, then the smaller w2, then the earlier edge."""
    i = 0
    while i < weights.shape[1] - 1 and weights[edge, i] == weights[other, i]:
        i += 1
    if weights[edge, i] == weights[other, i]:
        return edge < other
    return bool(weights[edge, i] < weights[other, i])


@kernel
def sort_edges(
    weights: np.ndarray,
    minor: np.ndarray,
    start: int,
    count: int,
    cost: np.ndarray,
    order: np.ndarray,
    buckets: np.ndarray,
) -> None:
    """Fill `order` with 0..count-1 by rising `cost`.

    Dealing into one bucket an edge nearly sorts evenly spread costs in linear time. Shell sort
    finishes, with gaps only as wide as the fullest bucket needs.
    """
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
                    cost[ahead] == cost[moving]
                    and _wins_tie(weights, minor[EDGE, start + ahead], minor[EDGE, start + moving])
                ):
                    break
                order[INDEX(place)] = ahead
                place -= gap
            order[INDEX(place)] = moving
        gap //= 3


@inlined
def find(work: np.ndarray, row: int, node: int) -> int:
    """The root of a node in the disjoint sets of one row, halving the path."""
    while work[row, node] != node:
        above = work[row, work[row, node]]
        work[row, node] = above
        node = above
    return node


@kernel
def mark_tree(
    minor: np.ndarray, start: int, count: int, nodes: int, order: np.ndarray, work: np.ndarray
) -> bool:
    """Set IN_TREE by Kruskal's algorithm. Return whether the minor is connected."""
    for node in range(nodes):
        work[GROUP, node] = node
    missing = nodes - 1
    for i in range(count):
        column, joins = INDEX(start + order[i]), False
        if missing:
            u, v = find(work, GROUP, minor[U, column]), find(work, GROUP, minor[V, column])
            work[GROUP, u if u > v else v] = v if u > v else u
            joins = u != v
            missing -= joins
        minor[IN_TREE, column] = joins
    return missing == 0


@inlined
def marked_edges(minor: np.ndarray, start: int, count: int, tree: np.ndarray) -> None:
    found = 0
    for i in range(count):
        if minor[IN_TREE, INDEX(start + i)]:
            tree[INDEX(found)] = minor[EDGE, INDEX(start + i)]
            found += 1


@inlined
def root_tree(minor: np.ndarray, start: int, count: int, nodes: int, work: np.ndarray) -> None:
    """Root the marked tree by peeling off leaves.

    A node gets its PARENT, the column of the LINK to it, and its AGE: its place in PEELED, where
    every node comes before its parent. Until then, TOP counts its edges and LINK xors them.
    """
    for node in range(nodes):
        work[TOP, node] = work[LINK, node] = 0
    for i in range(count):
        column = INDEX(start + i)
        marked = minor[IN_TREE, column]
        work[TOP, minor[U, column]] += marked
        work[TOP, minor[V, column]] += marked
        work[LINK, minor[U, column]] ^= column * marked
        work[LINK, minor[V, column]] ^= column * marked
    leaves = 0
    for node in range(nodes):
        work[PEELED, INDEX(leaves)] = node
        leaves += work[TOP, node] == 1
    for age in range(nodes - 1):
        leaf = work[PEELED, age]
        column = work[LINK, leaf]
        parent = INDEX(minor[U, column] ^ minor[V, column] ^ leaf)
        work[PARENT, leaf], work[AGE, leaf] = parent, age
        work[LINK, parent] ^= column
        work[TOP, parent] -= 1
        if work[TOP, parent] == 1:
            work[PEELED, INDEX(leaves)] = parent
            leaves += 1
    work[AGE, work[PEELED, nodes - 1]] = nodes - 1
