"""Where the nodes and edges of a graph are drawn: on a map, or in a layout."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from edgebias._graph import Graph, pair_keys
from edgebias._places import cut_at_meridian, goes_round_the_back, on_globe, wrapped

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_MOST_SPRINGS = 150  # nodes with a spring between any two, whose time grows with their square
_RELAXING_STEPS = 150
_PIVOTS = 30
_MUCH_WIDER = 30  # degrees, by which another ocean must beat the Pacific to become the map's rim


class Positions(NamedTuple):
    """A point for each node. On the globe, longitudes run from `west` to `west` + 360."""

    points: np.ndarray
    is_layout: bool = False
    west: float | None = None

    @property
    def stretch(self) -> float:
        """How much longer a unit of y is than one of x. Meridians meet towards the poles."""
        if self.west is None:
            return 1.0
        latitudes = self.points[:, 1]
        middle = (latitudes.min() + latitudes.max()) / 2
        return float(1 / np.cos(np.radians(min(abs(middle), 85))))

    def crosses_rim(self, ends: np.ndarray) -> np.ndarray:
        """Say which lines between these pairs of nodes leave the map, to return opposite."""
        if self.west is None:
            return np.zeros(len(ends), bool)
        return goes_round_the_back(self.points[ends])

    def segments(self, ends: np.ndarray) -> np.ndarray:
        """Return the lines between these pairs of nodes. One across the map's rim becomes two."""
        if self.west is None:
            return self.points[ends]
        return cut_at_meridian(self.points[ends], self.west)


def positions(graph: Graph, shares: np.ndarray) -> Positions:
    """Place the nodes at their coordinates, or else so that edges of a high share are short."""
    if graph.coordinates is None or not np.ptp(graph.coordinates, axis=0).any():
        return Positions(_spring_layout(graph, shares), is_layout=True)
    if not on_globe(graph):
        return Positions(graph.coordinates)
    longitudes, latitudes = graph.coordinates.T
    west = _western_rim(longitudes)
    return Positions(np.column_stack([wrapped(longitudes, west), latitudes]), west=west)


def _western_rim(longitudes: np.ndarray) -> float:
    """Choose the meridian at which the globe is cut open: 180°, unless the nodes lie across it."""
    ordered = np.sort(wrapped(longitudes))
    gaps = np.diff(ordered)
    gap_at_180 = 360 - np.ptp(ordered)
    if gaps.max() < gap_at_180 + _MUCH_WIDER:
        return -180.0
    return float(ordered[gaps.argmax()] + gaps.max() / 2)


def _spring_layout(graph: Graph, shares: np.ndarray) -> np.ndarray:
    springs = _springs(graph, shares)
    points = _pivot_scaling(springs)
    return points if graph.nodes > _MOST_SPRINGS else _relaxed(points, springs)


def _relaxed(points: np.ndarray, lengths: csr_array) -> np.ndarray:
    """Move the points until their distances are near those in the graph.

    This lowers Kamada and Kawai's energy by stress majorization (Gansner, Koren and North).
    NetworkX's solver and its imports would take a sixth of a whole `front` command.
    """
    from scipy.sparse.csgraph import dijkstra

    def laplacian(weights: np.ndarray) -> np.ndarray:
        return np.diag(weights.sum(axis=1)) - weights

    wanted = dijkstra(lengths, directed=False)
    np.fill_diagonal(wanted, np.inf)  # no spring joins a node to itself
    solver = np.linalg.inv(laplacian(wanted**-2) + 1)  # the 1 keeps the centre in place
    jitter = np.random.default_rng(0).normal(0, 0.01, points.shape)  # parts nodes that coincide
    points = points / np.abs(points).max() + jitter
    for _ in range(_RELAXING_STEPS):
        x, y = points.T
        distances = np.sqrt((x - x[:, None]) ** 2 + (y - y[:, None]) ** 2).clip(min=1e-9)
        points = solver @ (laplacian(1 / (wanted * distances)) @ points)
    return points


def _springs(graph: Graph, shares: np.ndarray) -> csr_array:
    """Choose the edges that shape the layout, with lengths from 1 for a full share to 2."""
    from scipy.sparse import csgraph, csr_array

    def lengths(edges: np.ndarray) -> csr_array:
        u, v = np.sort(graph.ends[edges]).T
        return csr_array((2 - shares[edges].clip(0, 1), (u, v)), shape=(graph.nodes, graph.nodes))

    by_share = np.argsort(-shares, kind="stable")
    _, first_of_pair = np.unique(pair_keys(graph.nodes, graph.ends[by_share]), return_index=True)
    edges = by_share[np.sort(first_of_pair)]
    if len(edges) <= 3 * graph.nodes:
        return lengths(edges)
    # All the edges of a dense graph would pull it into a ball.
    likely = edges[: 2 * graph.nodes]
    skeleton = csgraph.minimum_spanning_tree(lengths(edges))
    return skeleton.maximum(lengths(likely[shares[likely] > 0]))


def _pivot_scaling(lengths: csr_array) -> np.ndarray:
    """Do classical scaling on the distances to a few nodes far apart (Brandes and Pich)."""
    from scipy.sparse.csgraph import dijkstra

    rows = [dijkstra(lengths, directed=False, indices=0)]
    nearest = rows[0]
    while len(rows) < min(_PIVOTS, len(nearest)):
        rows.append(dijkstra(lengths, directed=False, indices=int(nearest.argmax())))
        nearest = np.minimum(nearest, rows[-1])
    squares = np.square(rows).T
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    axes, sizes, _ = np.linalg.svd(squares, full_matrices=False)
    return np.asarray(axes[:, :2] * np.sqrt(sizes[:2]))
