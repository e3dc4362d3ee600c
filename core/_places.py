"""Places on the globe or in a plane, and the distances between them."""

import numpy as np

from edgebias._graph import Graph

EARTH_RADIUS = 6371.0088  # km, the mean radius; a sphere is within 0.6% of the ellipsoid
_PAIRS_AT_ONCE = 2**20


def could_be_degrees(points: np.ndarray | None) -> bool:
    """Tell whether the points are longitudes within ±180 and latitudes within ±90."""
    return points is not None and bool((np.abs(points) <= (180, 90)).all())


def looks_geographic(points: np.ndarray | None) -> bool:
    """Guess whether points are degrees. A plane tends to start near 0, and a region does not."""
    if points is None or not could_be_degrees(points) or (points == np.rint(points)).all():
        return False
    return bool(np.abs(points[:, 1]).min() > 0.7 * np.ptp(points[:, 1]))


def taken_as_degrees(points: np.ndarray | None, geographic: bool | None) -> bool:
    """Tell whether points are longitude and latitude: as stated, or else as they look."""
    if geographic is None:
        return looks_geographic(points)
    return geographic and points is not None


def on_globe(graph: Graph) -> bool:
    """Tell whether a graph's coordinates are taken as longitude and latitude."""
    return taken_as_degrees(graph.coordinates, graph.geographic)


def unit_vectors(degrees: np.ndarray) -> np.ndarray:
    """Turn longitudes and latitudes into points on the unit sphere."""
    longitude, latitude = np.radians(degrees).T
    radius = np.cos(latitude)
    return np.column_stack(
        [radius * np.cos(longitude), radius * np.sin(longitude), np.sin(latitude)]
    )


def one_spelling(degrees: np.ndarray) -> np.ndarray:
    """Give each place one pair of numbers: 180° is also -180°, and a pole has any longitude."""
    longitude, latitude = degrees.T
    longitude = np.where(longitude >= 180, longitude - 360, longitude)
    longitude = np.where(longitude < -180, longitude + 360, longitude)
    return np.column_stack([np.where(np.abs(latitude) == 90, 0, longitude), latitude])


def link_lengths(points: np.ndarray, ends: np.ndarray, globe: bool) -> np.ndarray:
    """Measure the links between points: in km along great circles, or straight in the plane."""
    if globe:
        points = unit_vectors(points)
    lengths = np.empty(len(ends))
    for start in range(0, len(ends), _PAIRS_AT_ONCE):
        rows = slice(start, start + _PAIRS_AT_ONCE)
        a, b = points[ends[rows, 0]], points[ends[rows, 1]]
        if globe:
            # This form of the angle is accurate for neighbours and for antipodes alike.
            half_angle = np.arctan2(np.linalg.norm(a - b, axis=1), np.linalg.norm(a + b, axis=1))
            lengths[rows] = 2 * EARTH_RADIUS * half_angle
        else:
            lengths[rows] = np.hypot(*(a - b).T)
    return lengths
