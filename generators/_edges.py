"""Which nodes are joined. Every rule gives a connected graph, with sorted ends."""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from edgebias._graph import components, pair_keys
from edgebias.generators._points import SIDE, distances, grid_columns

WAXMAN_REACH = 0.15 * SIDE * math.sqrt(2)
_FEW_POINTS = 400  # up to here, gift wrapping is quicker than Qhull
_MOST_REMEMBERED = 1000  # nodes


def complete(points: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Join every pair of points."""
    return all_pairs(len(points))


def all_pairs(nodes: int) -> np.ndarray:
    """List every pair of nodes. A study asks for the same small list many times."""
    if nodes <= _MOST_REMEMBERED:
        return _remembered_pairs(nodes)
    return _pairs(nodes)


def _pairs(nodes: int) -> np.ndarray:
    return np.column_stack(np.triu_indices(nodes, 1)).astype(np.int32)


_remembered_pairs = lru_cache(maxsize=4)(_pairs)


def delaunay(points: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Join neighbours. Collinear points give a path, and a repeated point hangs on its twin."""
    if len(points) <= _FEW_POINTS:
        from edgebias.generators._wrapping import wrapped_edges

        if (sides := wrapped_edges(points)) is not None:
            return _sorted(len(points), sides)
    from scipy.spatial import Delaunay, QhullError

    try:
        mesh = Delaunay(points - points.mean(axis=0))
    except QhullError:
        order = np.lexsort(points.T[np.argsort(np.ptp(points, axis=0), kind="stable")])
        return _sorted(len(points), np.column_stack([order[:-1], order[1:]]))
    sides = triangle_sides(mesh)
    if len(mesh.coplanar):
        sides = np.concatenate([sides, mesh.coplanar[:, ::2]])
        sides = sides[sides.max(axis=1) < len(points)]  # Qhull's own point at infinity
        return _joined(len(points), sides, rng)
    return _sorted(len(points), sides)


def triangle_sides(mesh: Any) -> np.ndarray:
    """List each side of SciPy's triangulation once: from its later triangle, or its only one."""
    triangle, corner = np.nonzero(mesh.neighbors < np.arange(len(mesh.neighbors))[:, None])
    return np.column_stack([mesh.simplices[triangle, corner - i] for i in (1, 2)])


def grid(points: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Deal the points into rows by y, order each row by x, and join neighbours."""
    nodes, columns = len(points), grid_columns(len(points))
    place = np.arange(nodes)
    by_y = np.lexsort(points.T)
    node = by_y[np.lexsort((points[by_y, 0], place // columns))]
    across = np.column_stack([node[:-1], node[1:]])[place[1:] % columns > 0]
    upwards = np.column_stack([node[:-columns], node[columns:]])
    return _sorted(nodes, np.concatenate([across, upwards]))


def erdos_renyi(points: np.ndarray, rng: np.random.Generator, probability: float) -> np.ndarray:
    """Join each pair with `probability`."""
    return _joined(len(points), _random_pairs(len(points), probability, rng), rng)


def waxman(points: np.ndarray, rng: np.random.Generator, probability: float) -> np.ndarray:
    """Join a pair at distance d with `probability` times exp(-d / reach)."""
    ends = _random_pairs(len(points), probability, rng)
    near = rng.random(len(ends)) < np.exp(-distances(points, ends) / WAXMAN_REACH)
    return _joined(len(points), ends[near], rng)


def _random_pairs(nodes: int, probability: float, rng: np.random.Generator) -> np.ndarray:
    """Choose each pair independently, in time proportional to the number chosen."""
    pairs = nodes * (nodes - 1) // 2
    chosen = rng.choice(pairs, rng.binomial(pairs, probability), replace=False, shuffle=False)
    before = np.arange(nodes) * (np.arange(nodes) - 1) // 2
    v = np.searchsorted(before, chosen, side="right") - 1
    return np.column_stack([chosen - before[v], v])


def _joined(nodes: int, ends: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Add the fewest edges that connect the graph, between random nodes of its parts."""
    count, component = components(nodes, ends)
    shuffled = rng.permutation(nodes)
    delegates = shuffled[np.sort(np.unique(component[shuffled], return_index=True)[1])]
    partners = delegates[rng.integers(np.arange(1, count))] if count > 1 else delegates[:0]
    return _sorted(nodes, np.concatenate([ends, np.column_stack([delegates[1:], partners])]))


def _sorted(nodes: int, ends: np.ndarray) -> np.ndarray:
    """Put the smaller node of each edge first, and sort the edges."""
    return np.column_stack(np.divmod(np.sort(pair_keys(nodes, ends)), nodes))
