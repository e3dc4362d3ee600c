"""Places on the globe or in a plane, and the distances between them."""

import warnings
from typing import Any

import numpy as np

from edgebias._errors import InputError, excerpt
from edgebias._graph import Graph

DEGREES = "OGC:CRS84"  # the coordinate system of GeoJSON: longitude and latitude on WGS 84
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


def coordinate_system(crs: str) -> Any:
    """Look a coordinate system up with pyproj, and refuse one that places nothing on the earth."""
    import pyproj

    try:
        with warnings.catch_warnings(action="ignore"):  # of old spellings, such as +init=
            system = pyproj.CRS.from_user_input(crs)
    except (pyproj.exceptions.CRSError, ValueError):
        raise InputError(f"the coordinate system {excerpt(crs)} is not known") from None
    if not (system.is_geographic or system.is_projected):
        raise InputError(f"the coordinate system {excerpt(crs)} is no map of the earth")
    return system


def in_degrees(points: np.ndarray, crs: str) -> np.ndarray:
    """Turn points of a coordinate system into longitude and latitude."""
    import pyproj

    try:
        change = pyproj.Transformer.from_crs(coordinate_system(crs), DEGREES, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(f"the coordinate system {excerpt(crs)} is no map of the earth") from None
    degrees = np.column_stack(change.transform(*points.T.tolist()))
    if not np.isfinite(degrees).all():
        x, y = points[np.isfinite(degrees).all(axis=1).argmin()]
        raise InputError(f"({x:.10g}, {y:.10g}) lies outside the coordinate system {excerpt(crs)}")
    return degrees


def wrapped(longitudes: np.ndarray, west: float = -180) -> np.ndarray:
    """Bring longitudes into the range from `west` to `west` + 360. Those in it keep all digits."""
    inside = (west <= longitudes) & (longitudes <= west + 360)
    return np.where(inside, longitudes, ((longitudes - west) % 360 + west).round(12))


def cut_at_meridian(segments: np.ndarray, west: float = -180) -> np.ndarray:
    """Cut each segment in two whose short way round the globe crosses the meridian `west`.

    `segments` has the shape (count, 2 ends, 2 axes). The parts take the place of the whole.
    """
    crosses = goes_round_the_back(segments)
    (x0, y0), (x1, y1) = segments[crosses, 0].T, segments[crosses, 1].T
    leaves_at = np.where(x0 > x1, west + 360, west)
    enters_at = np.where(x0 > x1, west, west + 360)
    before, after = np.abs(leaves_at - x0), np.abs(x1 - enters_at)
    latitude = y0 + (y1 - y0) * before / np.where(before + after > 0, before + after, 1)

    parts = np.repeat(segments, 1 + crosses, axis=0)
    first_parts = np.flatnonzero(crosses) + np.arange(crosses.sum())
    parts[first_parts, 1] = np.column_stack([leaves_at, latitude])
    parts[first_parts + 1, 0] = np.column_stack([enters_at, latitude])
    return parts


def goes_round_the_back(segments: np.ndarray) -> np.ndarray:
    return np.abs(segments[:, 1, 0] - segments[:, 0, 0]) > 180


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
