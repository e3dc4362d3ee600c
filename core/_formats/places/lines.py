"""Lines as links: those that share an end share a node."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from edgebias._checks import listed
from edgebias._columns import find_columns
from edgebias._errors import InputError, excerpt, warn
from edgebias._formats.columns.preview import as_text
from edgebias._formats.options import ReadOptions
from edgebias._formats.places import wkt
from edgebias._formats.places.names import end_axes
from edgebias._formats.places.points import Points, read_points
from edgebias._graph import components, pair_keys
from edgebias._output import number_text
from edgebias._places import one_spelling, taken_as_degrees

# Ends this close, relative to the largest coordinate, differ only by rounding: 0.2 mm at most
# on the globe.
_ROUNDING = 1e-11
_NEAR_MISS = 1e-3  # of the usual length of a line
ENDS_ADVICE = " Lines are joined only at ends with equal coordinates, and not where they cross."


class LineNodes(NamedTuple):
    """The nodes at the ends of lines, each labelled by its place. `ends` has a row a line."""

    labels: list[str]
    ends: np.ndarray
    coordinates: np.ndarray
    geographic: bool | None


def line_columns(
    source: str, names: Sequence[str], first_row: Sequence[str], options: ReadOptions
) -> tuple[int, ...] | None:
    """Find the columns that hold a table's lines: one of WKT, or x1, y1, x2 and y2."""
    if options.coordinates is not None and len(listed("--coordinates", options.coordinates)) == 4:
        return tuple(find_columns(f"{source}: --coordinates", options.coordinates, names))
    for i, text in enumerate(first_row):
        if wkt.is_line(text):
            return (i,)
    return end_axes(names)


def line_nodes(
    source: str,
    names: Sequence[str],
    columns: Sequence[Any],
    locate: Callable[[int], str],
    options: ReadOptions,
) -> LineNodes:
    """Make nodes of the ends of the lines in the columns that `line_columns` found."""
    return shared_ends(source, end_points(source, names, columns, locate, options))


def end_points(
    source: str,
    names: Sequence[str],
    columns: Sequence[Any],
    locate: Callable[[int], str],
    options: ReadOptions,
) -> Points:
    """Read where lines start and end. Line i has the points 2i and 2i + 1."""
    if len(columns) == 1:
        routes = read_routes(source, names[0], columns[0], locate)
        geographic = options.globe
        if geographic is None and as_text(columns[0][0]).startswith(wkt.DEGREES):
            geographic = True
        return Points(np.concatenate([route[[0, -1]] for route in routes]), geographic)
    start = read_points(source, names[:2], columns[:2], locate, options)
    end = read_points(source, names[2:], columns[2:], locate, options)
    points = np.hstack([start.coordinates, end.coordinates]).reshape(-1, 2)
    return Points(points, start.geographic and end.geographic)


def read_routes(
    source: str, name: str, column: Any, locate: Callable[[int], str]
) -> list[np.ndarray]:
    """Read the vertices of each line in a column of WKT."""
    routes = []
    for row, text in enumerate(map(as_text, column)):
        try:
            routes.append(wkt.parse_line(text))
        except ValueError as problem:
            raise InputError(
                f"{source}, {locate(row)}: {excerpt(text)} in column {excerpt(name)} {problem}."
            ) from None
    return routes


def shared_ends(source: str, points: Points) -> LineNodes:
    """Make a node of each place among the lines' ends, in order of appearance."""
    first, node = distinct_places(points)
    coordinates = points.coordinates[first]
    labels = [f"{number_text(x)} {number_text(y)}" for x, y in coordinates.tolist()]
    nodes = LineNodes(labels, node.reshape(-1, 2), coordinates, points.geographic)
    _note_near_misses(source, nodes)
    return nodes


def _note_near_misses(source: str, nodes: LineNodes) -> None:
    """Point out two ends that nearly meet, and that no line joins: they may be meant as one."""
    from scipy.spatial import KDTree

    places = nodes.coordinates
    if len(places) < 2:
        return
    lengths = np.hypot(*(places[nodes.ends[:, 0]] - places[nodes.ends[:, 1]]).T)
    distances, nearest = KDTree(places).query(places, k=2)
    close = np.flatnonzero(distances[:, 1] < _NEAR_MISS * np.median(lengths))
    pairs = np.column_stack([close, nearest[close, 1]])
    pairs = pairs[~np.isin(pair_keys(len(places), pairs), pair_keys(len(places), nodes.ends))]
    if len(pairs):
        first, second = (excerpt(nodes.labels[node]) for node in pairs[0])
        warn(
            f"{source}: lines end at {first} and at {second}, which nearly meet, but are two "
            "nodes. If they are one, give both the same coordinates."
        )


def distinct_places(points: Points) -> tuple[np.ndarray, np.ndarray]:
    """Return the first point at each place, and for each point the number of its place."""
    from scipy.spatial import KDTree

    spelled = points.coordinates
    if taken_as_degrees(*points):
        spelled = one_spelling(spelled)
    distinct, index = np.unique(spelled + 0.0, axis=0, return_inverse=True)
    # A few neighbours of each point are enough to chain a heap of them together.
    reach = _ROUNDING * np.abs(distinct).max()
    _, near = KDTree(distinct).query(distinct, k=8, distance_upper_bound=reach)
    point, rank = np.nonzero(near < len(distinct))
    _, place = components(len(distinct), np.column_stack([point, near[point, rank]]))
    _, first, number = np.unique(place[index.ravel()], return_index=True, return_inverse=True)
    order = np.argsort(first)
    return first[order], np.argsort(order)[number].astype(np.int32)
