"""The graph and its degree limit, as the kernels of the search in boxes see them."""

from typing import NamedTuple

import numpy as np

from edgebias._kernels import INDEX, inlined, signed, take_room
from edgebias.fronts.exact.point_index import WIDTH, padded
from edgebias.fronts.problem import DegreeLimit


class BoxGraph(NamedTuple):
    """Where required edges were contracted, a node stands for several *sites* with own limits."""

    weights: np.ndarray  # (edges, WIDTH) whole numbers from 0, whose totals are below 2**53
    u: np.ndarray
    v: np.ndarray
    nodes: int
    sites: np.ndarray  # (edges, 2): the two sites whose degrees an edge counts towards
    room: np.ndarray  # how many edges each site may take; empty without a degree limit
    most: np.ndarray  # no tree has greater totals
    unit: np.ndarray  # powers of two that make an exchange move each total by about 1

    @property
    def limited(self) -> bool:
        return len(self.room) > 0


def new_box_graph(
    nodes: int, ends: np.ndarray, whole_weights: np.ndarray, limit: DegreeLimit | None
) -> BoxGraph:
    weights = padded(whole_weights - whole_weights.min(axis=0))
    unit = np.ones(WIDTH)
    for j, column in enumerate(weights.T):
        # Quantiles, since a few prohibitive weights say nothing of the others.
        low, high = np.quantile(np.unique(column), [0.1, 0.7], method="lower")
        unit[j] = 2.0 ** -round(np.log2(max(high - low, 2) / 2))
    if limit is None:
        limit = DegreeLimit(np.empty((0, 2)), np.empty(0))
    u, v = np.array(ends.T, INDEX, order="C")
    return BoxGraph(
        weights=weights,
        u=u,
        v=v,
        nodes=int(nodes),
        sites=np.array(limit.ends, INDEX, order="C"),
        room=limit.room.astype(np.int32),
        most=np.sort(weights, axis=0)[1 - nodes :].sum(axis=0),
        unit=unit,
    )


@inlined
def weigh_tree(graph: BoxGraph, tree: np.ndarray, totals: np.ndarray, room: np.ndarray) -> None:
    """Find a tree's totals, and the room that it leaves."""
    for j in range(WIDTH):
        totals[j] = 0.0
    for site in range(len(room)):
        room[site] = graph.room[site]
    for edge in tree:
        take_room(graph.sites, room, edge, signed(1))
        for j in range(WIDTH):
            totals[j] += graph.weights[edge, j]
