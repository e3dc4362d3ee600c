"""Where the nodes of a graph are drawn."""

import numpy as np

from edgebias._graph import Graph, pair_keys

_MOST_SPRINGS = 150  # nodes for Kamada and Kawai's layout, whose time grows with their square
_PIVOTS = 30


def could_be_degrees(points: np.ndarray | None) -> bool:
    return points is not None and bool((np.abs(points) <= (180, 90)).all())


def looks_geographic(points: np.ndarray | None) -> bool:
    """Plane coordinates tend to start near 0, and a region's latitudes do not."""
    if points is None or not could_be_degrees(points) or (points == np.rint(points)).all():
        return False
    return bool(np.abs(points[:, 1]).min() > 0.7 * np.ptp(points[:, 1]))


def positions(graph: Graph, shares: np.ndarray) -> np.ndarray:
    """The coordinates, or else a layout in which edges of a high share are short."""
    if graph.coordinates is not None and np.ptp(graph.coordinates, axis=0).any():
        return graph.coordinates
    from scipy.sparse import csgraph, csr_array

    order = np.argsort(-shares, kind="stable")
    order = order[np.sort(np.unique(pair_keys(graph.nodes, graph.ends[order]), True)[1])]

    def lengths(edges: np.ndarray) -> csr_array:
        ends = tuple(np.sort(graph.ends[edges]).T)
        return csr_array((2 - shares[edges].clip(0, 1), ends), shape=(graph.nodes, graph.nodes))

    springs = lengths(order)
    if len(order) > 3 * graph.nodes:  # all the edges of a dense graph would pull it into a ball
        likely = order[: 2 * graph.nodes]
        springs = csgraph.minimum_spanning_tree(springs)
        springs = springs.maximum(lengths(likely[shares[likely] > 0]))
    points = _pivot_scaling(springs)
    if graph.nodes > _MOST_SPRINGS:
        return points
    import networkx as nx

    jitter = np.random.default_rng(0).normal(0, 0.01, points.shape)  # parts nodes that coincide
    start = dict(enumerate(nx.rescale_layout(points) + jitter))
    placed = nx.kamada_kawai_layout(nx.from_scipy_sparse_array(springs), pos=start)
    return np.array([placed[node] for node in range(graph.nodes)])


def _pivot_scaling(lengths: object) -> np.ndarray:
    """Classical scaling on the distances to a few nodes that lie far apart (Brandes and Pich)."""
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
