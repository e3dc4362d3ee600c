"""Places from cells: two columns of coordinates, or one of shapes, in their coordinate system."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from edgebias._checks import MAX_WEIGHT
from edgebias._errors import InputError, announce, excerpt, warn
from edgebias._formats.spelling import wkt
from edgebias._formats.spelling.axes import is_latitude_first, named_geographic
from edgebias._formats.spelling.numbers import first_in_doubt, parse_number, proven_sign
from edgebias._formats.spelling.wkt import Shape
from edgebias._formats.values.values import Values, as_float
from edgebias._graph import components
from edgebias._places import coordinate_system, looks_geographic, one_spelling, taken_as_degrees

_PART = r"([0-9]{1,3}(?:[.,][0-9]{1,20})?)"
# Such as 48.1°N, 33.9 S or 48° 8' 6" N.
_ANGLE = re.compile(
    rf"([+\-−]?){_PART} ?(?:[°º] ?(?:{_PART} ?['′’] ?(?:{_PART} ?(?:[\"″”]|''))?)?)? ?([NSEW]?)"
)
_COUNTS_BACKWARDS = re.compile(r"° ?[WS]\b")  # as in Longitude (°W)
_WGS84 = re.compile(r"(?:[\w.]*[:/=])*(?:CRS:?84|4326)", re.IGNORECASE)
# Ends this close, relative to the largest coordinate, differ only by rounding: 0.2 mm at most
# on the globe.
_ROUNDING = 1e-11


class Points(NamedTuple):
    """Places, with `geographic` and `crs` as in `Graph`."""

    coordinates: np.ndarray
    geographic: bool | None = None
    crs: str | None = None
    swapped: str = ""  # the flag that reads their columns the other way round

    def at(self, coordinates: np.ndarray) -> "Points":
        """Return other places of the same system."""
        return self._replace(coordinates=coordinates)

    @property
    def are_degrees(self) -> bool:
        return taken_as_degrees(self.coordinates, self.geographic)

    @property
    def if_swapped(self) -> str:
        """What to do if the latitude comes first."""
        return f"use {self.swapped}" if self.swapped else "swap them in the source"


class Lines(NamedTuple):
    """A shape for each row, or None, and all their vertices in that order."""

    shapes: list[Shape | None]
    vertices: Points

    @classmethod
    def of(cls, shapes: list[Shape | None], system: Points) -> "Lines":
        parts = [part for shape in shapes if shape for part in shape.parts]
        return cls(shapes, system.at(np.concatenate([np.empty((0, 2)), *parts])))

    def ends(self) -> Points | None:
        """Return where each line starts and ends, or None unless each is one line."""
        routes = [shape.parts[0] for shape in self.shapes if shape and len(shape.parts) == 1]
        if len(routes) < len(self.shapes):
            return None
        return self.vertices.at(np.concatenate([route[[0, -1]] for route in routes]))


def read_points(values: Values, columns: Sequence[int], globe: bool | None) -> Points:
    """Read a column of points, or columns of x and y. Of two pairs, row i has points 2i and 2i + 1.

    Whether they can be degrees is left to `check_degrees`.
    """
    table = values.table
    if len(columns) == 1:
        return read_shapes(values, columns[0], globe, are_lines=False).vertices
    pairs = [list(columns[i : i + 2]) for i in range(0, len(columns), 2)]
    names = [table.names[i] for i in pairs[0]]
    points = np.column_stack([_axis(values, i, pair) for pair in pairs for i in pair]).reshape(
        -1, 2
    )
    if is_latitude_first(*names) and fit_the_globe(points[:, ::-1]):
        announce(f"{table.source}: took {excerpt(names[1])} as the longitude, as its name says.")
        points, pairs = points[:, ::-1], [pair[::-1] for pair in pairs]
    swapped = table.flag("--coordinates", [i for pair in pairs for i in reversed(pair)])
    return Points(points, named_geographic(*names) if globe is None else globe, swapped=swapped)


def read_places(values: Values, columns: Sequence[int], globe: bool | None) -> Points:
    """Read points, and put them in a plane if they cannot be the degrees that their names say."""
    points = read_points(values, columns, globe)
    are_named_so = globe is None and len(columns) > 1 and points.geographic
    if not are_named_so or fit_the_globe(points.coordinates):
        return points
    warn(
        f"{values.table.source}: the places go beyond ±360° or ±90°, so they are taken to lie in a "
        f"plane. If longitude and latitude are swapped, {points.if_swapped}."
    )
    return points._replace(geographic=False, swapped="")


def read_shapes(values: Values, column: int, globe: bool | None, are_lines: bool = True) -> Lines:
    """Read a column of lines, of which some may be missing, or one of points."""

    def shape(cell: Any) -> Shape | None:
        if isinstance(cell, Shape):
            return cell
        if are_lines:
            return None if wkt.is_empty(cell) else wkt.parse_line(str(cell))
        return wkt.parse_point(str(cell))

    table = values.table
    shapes = values.each(column, shape, "" if are_lines else "Give every node its place.")
    lines = Lines.of(shapes, Points(np.empty((0, 2))))
    crs = wkt.stated_system(table.texts(column, slice(1))[0]) or table.crs
    return lines._replace(vertices=declared(table.source, lines.vertices, crs, globe))


def declared(source: str, points: Points, crs: str | None, globe: bool | None) -> Points:
    """Give points the coordinate system that their source declares, unless a flag denies it."""
    undeclared = points if globe is None else points._replace(geographic=globe)
    if crs is None:
        return undeclared
    if _WGS84.fullmatch(crs):
        return points._replace(geographic=globe is not False)
    try:
        system = coordinate_system(crs)
    except InputError as problem:
        warn(f"{source}: {problem}, so its coordinates are taken as they stand.")
        return undeclared
    are_degrees = system.is_geographic and system.axis_info[0].unit_name.startswith("degree")
    if system.is_projected and globe is None and looks_geographic(points.coordinates):
        warn(f"{source} declares {excerpt(system.name)}, but its coordinates look like degrees.")
        return undeclared
    if globe not in (None, are_degrees):
        return undeclared
    authority = system.to_authority(min_confidence=100)
    return points._replace(geographic=are_degrees, crs=":".join(authority) if authority else crs)


def fit_the_globe(points: np.ndarray) -> bool:
    """Tell whether points can be degrees. Around the Pacific, longitudes often run to 360."""
    return bool((np.abs(points) <= (360, 90)).all())


def check_degrees(source: str, points: Points) -> None:
    """Refuse points that were said to be longitude and latitude, and cannot be."""
    if points.geographic and not fit_the_globe(points.coordinates):
        x, y = points.coordinates[(np.abs(points.coordinates) / (360, 90)).max(axis=1).argmax()]
        advice = "For places in a plane, use --plane."
        if fit_the_globe(points.coordinates[:, ::-1]):
            advice = f"If the two are swapped, {points.if_swapped}. {advice}"
        raise InputError(
            f"{source}: ({x:.10g}, {y:.10g}) is no longitude and latitude, as it lies beyond "
            f"±360° or ±90°. {advice}"
        )


def place_sign(values: Values, pair: Sequence[int]) -> str | None:
    """Return the decimal sign that two columns of coordinates have of their own, if they do.

    Coordinates are often pasted from elsewhere, and a degree such as 48,135 has no thousands.
    """
    cells = (cell for column in pair for cell in values.table.columns[column].tolist())
    sign = proven_sign(cell for cell in cells if isinstance(cell, str))
    if sign is None and named_geographic(*(values.table.names[i] for i in pair)):
        texts = [text for column in pair for text in values.typed_texts(column)]
        doubtful = first_in_doubt(texts)
        return None if doubtful is None else ("," if "," in texts[doubtful] else ".")
    return sign


def _axis(values: Values, column: int, pair: Sequence[int]) -> np.ndarray:
    """Read one coordinate of every row."""
    cells = values.table.columns[column]
    if cells.dtype.kind in "iuf" and (np.abs(cells.astype(float)) <= MAX_WEIGHT).all():
        axis = cells.astype(float)
    else:
        sign = place_sign(values, pair) or values.sign_of(column)
        advice = "Give every node both coordinates."
        axis = np.array(values.each(column, lambda cell: _coordinate(cell, sign), advice))
    if _COUNTS_BACKWARDS.search(values.table.names[column]) and axis.min() >= 0:
        return -axis
    return axis


def _coordinate(cell: Any, sign: str) -> float:
    """Read a number, or an angle in degrees, minutes and seconds with a point of the compass."""
    if not isinstance(cell, str):
        return parse_number(repr(as_float(cell)))  # for the limit on its size
    text = cell.strip()
    angle = _ANGLE.fullmatch(text)
    if angle is None or text[-1].isdigit():
        return parse_number(text, sign)
    plus_or_minus, *parts, compass = angle.groups()
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in parts)
    if max(minutes, seconds) > 60:
        raise ValueError("has more than 60 minutes or seconds")
    size = degrees + minutes / 60 + seconds / 3600
    return -size if plus_or_minus in ("-", "−") or compass in ("S", "W") else size


def distinct_places(points: Points) -> tuple[np.ndarray, np.ndarray]:
    """Return the first point at each place, and for each point the number of its place."""
    from scipy.spatial import KDTree

    spelled = points.coordinates
    if points.are_degrees:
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


def node_places(nodes: int, ends: np.ndarray, points: Points | None) -> Points | None:
    """Give each node the place at which all its lines end, or None if there is no such place.

    `points` has the two ends of each line, which may be drawn against its link's direction.
    """
    if points is None or len(np.unique(ends)) < nodes:
        return None
    coordinates = np.empty((nodes, 2))
    coordinates[ends.ravel()] = points.coordinates
    if np.array_equal(coordinates[ends.ravel()], points.coordinates):
        return points.at(coordinates)
    first, place = distinct_places(points)
    links = list(zip(ends.tolist(), place.reshape(-1, 2).tolist()))
    possible: dict[int, set[int]] = {}
    for pair, places in links:
        for node in pair:
            possible[node] = possible.get(node, set(places)) & set(places)
    for (u, v), (start, end) in links:
        if start not in possible[u] or end not in possible[v]:
            start, end = end, start
        if start not in possible[u] or end not in possible[v]:
            return None
        possible[u], possible[v] = {start}, {end}
    return points.at(points.coordinates[first[[min(possible[node]) for node in range(nodes)]]])
