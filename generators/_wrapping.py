"""The Delaunay edges of a few points by gift wrapping, which is quicker there than Qhull.

Left of a Delaunay edge, the triangle's third corner is the point that sees the edge under the
widest angle. Wherever rounding could decide that, the work is left to Qhull.
"""

from typing import NamedTuple

import numpy as np

from edgebias._kernels import inlined, kernel

_NO_CORNER, _IN_DOUBT = -1, -2


class _Plane(NamedTuple):
    x: np.ndarray
    y: np.ndarray
    cotangent: np.ndarray  # of the angle at each point, for the edge in hand
    tolerance: float  # an area far above any rounding error


def wrapped_edges(points: np.ndarray) -> np.ndarray | None:
    """Return None if three points are nearly on a line, or four nearly on a circle."""
    x, y = np.ascontiguousarray(points.T - points[0, :, None])
    nodes, squares = len(x), x * x + y * y
    plane = _Plane(x, y, np.empty(nodes), 1e-10 * squares.max())
    edges = np.empty((3 * nodes, 2), np.int32)
    edges[0] = 0, 1 + squares[1:].argmin()  # nearest neighbours are always joined
    count = _wrap(plane, np.zeros((nodes, nodes), bool), edges)
    return edges[:count] if count else None


@kernel
def _wrap(plane: _Plane, closed: np.ndarray, edges: np.ndarray) -> int:
    """Grow `edges` from the first. `closed[a, b]` says that the triangle left of a→b is known."""
    count, side = 1, 0
    while side < 2 * count:
        a, b = edges[side // 2, side % 2], edges[side // 2, 1 - side % 2]
        corner = _NO_CORNER if closed[a, b] else _third_corner(plane, a, b)
        if corner == _IN_DOUBT or count + 2 > len(edges):
            return 0
        if corner != _NO_CORNER:
            closed[a, b] = True
            for u, v in ((b, np.int32(corner)), (np.int32(corner), a)):
                closed[u, v] = True
                if not closed[v, u]:
                    edges[count, 0], edges[count, 1] = u, v
                    count += 1
        side += 1
    return count


@inlined
def _third_corner(plane: _Plane, a: int, b: int) -> int:
    ax, ay, bx, by = plane.x[a], plane.y[a], plane.x[b], plane.y[b]
    in_line = 0
    for i in range(len(plane.x)):
        x, y = plane.x[i], plane.y[i]
        area = (ax - x) * (by - y) - (ay - y) * (bx - x)
        cotangent = ((ax - x) * (bx - x) + (ay - y) * (by - y)) / area
        plane.cotangent[i] = cotangent if area > 0 else np.inf
        in_line += abs(area) <= plane.tolerance
    corner, least, runner_up = _NO_CORNER, np.inf, np.inf
    for i in range(len(plane.x)):
        if plane.cotangent[i] < runner_up:
            runner_up = max(least, plane.cotangent[i])
            if plane.cotangent[i] < least:
                corner, least = i, plane.cotangent[i]
    # Times the edge's length squared, the difference measures how far apart the two circles are.
    on_circle = (runner_up - least) * ((ax - bx) ** 2 + (ay - by) ** 2) <= plane.tolerance
    return _IN_DOUBT if in_line > 2 or on_circle else corner
