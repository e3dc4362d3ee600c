"""Kruskal's algorithm under a degree limit: it passes over the edges at full sites.

Contracting edges merges nodes, but each of the merged nodes keeps its own limit. So an edge joins
two *nodes*, and takes room at two *sites*. An empty `room` stands for no limit.
"""

from typing import NamedTuple

import numpy as np

from edgebias._kernels.compiling import inlined, kernel
from edgebias._kernels.instructions import signed
from edgebias._kernels.kruskal import find
from edgebias._kernels.sorting import INDEX


class GrowingForest(NamedTuple):
    """A forest that gains edges until `edges` is full."""

    group: np.ndarray  # its parts, as disjoint sets of nodes
    room: np.ndarray  # how many more edges each site may take
    edges: np.ndarray  # in the order in which they were taken


@inlined
def has_room(sites: np.ndarray, room: np.ndarray, edge: int) -> bool:
    """Return whether both sites of an edge have room for it."""
    return len(room) == 0 or min(room[sites[edge, 0]], room[sites[edge, 1]]) > 0


@inlined
def take_room(sites: np.ndarray, room: np.ndarray, edge: int, times: int) -> None:
    """Count an edge against the room at its sites. With `times` -1, give the room back."""
    if len(room):
        room[sites[edge, 0]] -= times
        room[sites[edge, 1]] -= times


@inlined
def grow_forest(
    u: np.ndarray,
    v: np.ndarray,
    sites: np.ndarray,
    order: np.ndarray,
    forest: GrowingForest,
    size: int,
) -> int:
    """Add each edge of `order` that has room and joins two parts. Return the forest's new size."""
    for edge in order:
        if size == len(forest.edges):
            break
        if has_room(sites, forest.room, edge):
            first, second = find(forest.group, INDEX(u[edge])), find(forest.group, INDEX(v[edge]))
            if first != second:
                forest.group[max(first, second)] = min(first, second)
                take_room(sites, forest.room, edge, signed(1))
                forest.edges[INDEX(size)] = edge
                size += 1
    return size


def greedy_forest(
    nodes: int, u: np.ndarray, v: np.ndarray, sites: np.ndarray, room: np.ndarray, order: np.ndarray
) -> np.ndarray:
    """Return the edges taken from `order`. With fewer than `nodes` - 1, the algorithm got stuck."""
    forest = GrowingForest(
        group=np.arange(nodes, dtype=INDEX),
        room=room.astype(np.int64),
        edges=np.empty(nodes - 1, INDEX),
    )
    u, v, sites, order = (np.require(part, INDEX, ["C", "W"]) for part in (u, v, sites, order))
    return forest.edges[: _grow_from_nothing(u, v, sites, order, forest)]


@kernel
def _grow_from_nothing(
    u: np.ndarray, v: np.ndarray, sites: np.ndarray, order: np.ndarray, forest: GrowingForest
) -> int:
    return grow_forest(u, v, sites, order, forest, signed(0))
