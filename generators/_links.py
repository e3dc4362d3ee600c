"""Candidate links between given points, in the plane or on the globe.

Both rules give links among which lies a shortest tree of the complete graph.
"""

import numpy as np

from edgebias._checks import MAX_EDGES
from edgebias._errors import InputError
from edgebias._graph import components
from edgebias._places import one_spelling, unit_vectors
from edgebias.generators._edges import all_pairs, triangle_sides

# Points lie on a line if their width is below this share of their length.
_ON_A_LINE = 1e-9
# Qhull compares squares of distances, so it may err about what is this small beside the whole.
_FINE_DETAIL = 1e-6


def complete_links(points: np.ndarray, globe: bool) -> np.ndarray:
    """Link every pair of points."""
    pairs = len(points) * (len(points) - 1) // 2
    if pairs > MAX_EDGES:
        raise InputError(
            f"{len(points):,} sites make {pairs:,} pairs, and the limit is {MAX_EDGES:,} edges. "
            "Use --connect delaunay."
        )
    return all_pairs(len(points))


def delaunay_links(points: np.ndarray, globe: bool) -> np.ndarray:
    """Link neighbours: the sides of the Delaunay triangulation, about three for each point.

    Points on a line give a path. Points at one place form a chain, which starts at the first.
    """
    spelled = one_spelling(points) if globe else points
    _, first, place = np.unique(spelled + 0.0, axis=0, return_index=True, return_inverse=True)
    by_place = np.argsort(place.ravel(), kind="stable")
    chains = np.column_stack([by_place[:-1], by_place[1:]])
    chains = chains[np.diff(place.ravel()[by_place]) == 0]
    links = first[_between_places(spelled[first], globe)]
    return np.unique(np.sort(np.concatenate([links, chains])), axis=0)


CONNECTIONS = {"delaunay": delaunay_links, "complete": complete_links}


def _between_places(points: np.ndarray, globe: bool) -> np.ndarray:
    """Triangulate distinct points. Where rounding may have cost a short link, add the best tree."""
    if len(points) == 1:
        return np.empty((0, 2), int)
    # Straight through the globe, distances are in the same order as over its surface.
    space = unit_vectors(points) if globe else points
    sides, is_sure = _on_sphere(space) if globe else _in_plane(space)
    return sides if is_sure else np.concatenate([sides, _shortest_tree(space)])


def _in_plane(points: np.ndarray) -> tuple[np.ndarray, bool]:
    """Return the sides of the triangles, and whether rounding cannot have changed them."""
    from scipy.spatial import Delaunay, QhullError

    none = np.empty((0, 2), int)
    if len(points) < 3 or not np.isfinite(points).all():
        return none, False
    centred = points - points.mean(axis=0)
    length, width = np.linalg.svd(centred, compute_uv=False)
    if width <= _ON_A_LINE * length:
        return none, False
    centred /= np.abs(centred).max()
    try:
        mesh = Delaunay(centred)
    except QhullError:
        return none, False
    sides = triangle_sides(mesh)
    sides = sides[sides.max(axis=1) < len(points)]  # without Qhull's own point at infinity
    shortest = np.linalg.norm(centred[sides[:, 0]] - centred[sides[:, 1]], axis=1).min()
    is_coarse = shortest > _FINE_DETAIL and width > 1e3 * _FINE_DETAIL * length
    return sides, is_coarse and len(np.unique(sides)) == len(points)


def _on_sphere(vectors: np.ndarray) -> tuple[np.ndarray, bool]:
    """Triangulate points on the sphere, as `_in_plane` does.

    A stereographic projection keeps circles, and so keeps Delaunay triangles. It needs no
    longitudes, so that neither the antimeridian nor a pole is special.
    """
    centre = vectors.mean(axis=0)
    if (vectors @ centre > 0.1 * np.linalg.norm(centre)).all() and np.linalg.norm(centre) > 0.1:
        return _in_plane(_projected(vectors, centre / np.linalg.norm(centre)))
    return _around_the_globe(vectors)


def _projected(vectors: np.ndarray, centre: np.ndarray) -> np.ndarray:
    """Project onto the plane that touches the sphere at `centre`, from the opposite point."""
    across = np.linalg.svd(centre[None])[2][1:]  # two directions at right angles to the centre
    return (vectors - centre) @ across.T / (1 + vectors @ centre)[:, None]


def _around_the_globe(vectors: np.ndarray) -> tuple[np.ndarray, bool]:
    """Triangulate points that fill more than a region: the triangles are their convex hull."""
    from scipy.spatial import ConvexHull, QhullError

    try:
        hull = ConvexHull(vectors)
    except QhullError:  # fewer than four points, or all on one circle
        return np.empty((0, 2), int), False
    sides = np.concatenate([hull.simplices[:, pair] for pair in ([0, 1], [1, 2], [0, 2])])
    shortest = np.linalg.norm(vectors[sides[:, 0]] - vectors[sides[:, 1]], axis=1).min()
    is_coarse = shortest > _FINE_DETAIL and hull.volume > _FINE_DETAIL
    return sides, is_coarse and len(hull.vertices) == len(vectors)


def _shortest_tree(points: np.ndarray) -> np.ndarray:
    """Link each connected part to its nearest point outside, until one is left (Borůvka).

    Among equally near points, this may give a few links more than a tree has.
    """
    from scipy.spatial import KDTree

    count, part = len(points), np.arange(len(points))
    links = np.empty((0, 2), int)
    while count > 1:
        distance, nearest = np.full(len(points), np.inf), np.zeros(len(points), int)
        # The numbers of two parts differ in some bit, so one of these splits has them apart.
        for bit in range((count - 1).bit_length()):
            is_set = (part >> bit) & 1 == 1
            for side in (is_set, ~is_set):
                asking, others = np.flatnonzero(side), np.flatnonzero(~side)
                found, index = KDTree(points[others]).query(points[asking])
                nearer = found < distance[asking]
                distance[asking[nearer]] = found[nearer]
                nearest[asking[nearer]] = others[index[nearer]]
        order = np.lexsort((distance, part))
        best = order[np.searchsorted(part[order], np.arange(count))]
        links = np.concatenate([links, np.column_stack([best, nearest[best]])])
        count, part = components(len(points), links)
    return links
