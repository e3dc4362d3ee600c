"""GeoJSON, in degrees: a line for each link and a point for each site, with their columns."""

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from edgebias._columns import plain_value
from edgebias._errors import InputError, excerpt, warn
from edgebias._formats.spelling.wkt import Shape, is_line
from edgebias._formats.writers.routes import routes
from edgebias._graph import ROLES, Graph, attribute_columns, edge_columns, signs, weight_columns
from edgebias._output import PathLike, encoded
from edgebias._places import could_be_degrees, cut_at_meridian, in_degrees, on_globe, wrapped

_DECIMALS = 9  # of a degree that has been computed: a tenth of a millimetre


def check_places(graph: Graph) -> None:
    """Refuse a graph whose places on the globe are not known."""
    if graph.coordinates is None:
        cause = "the graph has no coordinates"
    elif graph.crs is not None or graph.geographic:
        return
    elif graph.geographic is False:
        cause = "the graph's coordinates lie in a plane whose coordinate system is not known"
    elif could_be_degrees(graph.coordinates):
        return
    else:
        node = int((np.abs(graph.coordinates) / (180, 90)).max(axis=1).argmax())
        x, y = graph.coordinates[node]
        cause = f"the node {excerpt(graph.labels[node])} lies at ({x:g}, {y:g})"
    raise InputError(
        f"GeoJSON needs longitude and latitude, but {cause}. Read the graph with a --node-table "
        "that has the columns lon and lat or is a GeoJSON layer, or write a .csv or a .graphml."
    )


def write(
    graph: Graph,
    path: PathLike,
    edges: np.ndarray | None = None,
    totals: Mapping[str, float] | None = None,
) -> Iterator[bytes]:
    """Write all sites, and all or some edges along their routes. A member names the weights."""
    check_places(graph)
    assert graph.coordinates is not None
    edges = np.arange(graph.edges) if edges is None else edges
    shapes = routes(graph, edges)
    if graph.crs is None and not on_globe(graph):
        warn(f"In {path}, the coordinates are taken as degrees of longitude and latitude.")
    parts = [graph.coordinates, *(part for shape in shapes for part in shape.parts)]
    degrees = _in_degrees(np.concatenate(parts), graph, path)
    places, *lines = np.split(degrees, np.cumsum([len(part) for part in parts[:-1]]))

    columns = edge_columns(graph, edges) | attribute_columns(graph, edges)
    if "geometry" in columns and any(is_line(str(cell)) for cell in columns["geometry"][:100]):
        del columns["geometry"]  # the same as text, under a name that GIS tools reserve
    weights = list(weight_columns(graph, graph.weights[:0]))
    roles = {
        "weights": weights,
        "attributes": [name for name in columns if name not in weights],
        "maximized": [name for name, sign in zip(weights, signs(graph)) if sign < 0],
    }
    top: dict[str, Any] = {"type": "FeatureCollection", ROLES: json.dumps(roles)}
    if totals is not None:
        top["totals"] = dict(totals)
    features = [*_link_features(columns, shapes, iter(lines)), *_site_features(graph, places)]
    listed = ",\n".join(json.dumps(feature, ensure_ascii=False) for feature in features)
    text = f'{json.dumps(top, ensure_ascii=False)[:-1]}, "features": [\n{listed}\n]}}\n'
    yield encoded(text)  # whose escape for half a character is also that of JSON


def _in_degrees(points: np.ndarray, graph: Graph, path: PathLike) -> np.ndarray:
    if graph.crs is not None:
        try:
            points = in_degrees(points, graph.crs).round(_DECIMALS)
        except InputError as problem:
            raise InputError(f"Cannot write {path}: {problem}.") from None
    return np.column_stack([wrapped(points[:, 0]), points[:, 1]])


def _link_features(
    columns: Mapping[str, np.ndarray], shapes: Sequence[Shape], lines: Iterator[np.ndarray]
) -> Iterator[dict[str, Any]]:
    cells = {name: column.tolist() for name, column in columns.items()}
    for row, shape in enumerate(shapes):
        parts = [part for _ in shape.parts for part in _parts_within_180(next(lines))]
        if len(parts) == 1:
            yield _feature("LineString", parts[0], cells, row)
        else:
            yield _feature("MultiLineString", parts, cells, row)


def _parts_within_180(line: np.ndarray) -> list[list[list[float]]]:
    """Cut a line wherever it crosses the antimeridian, as RFC 7946 asks."""
    if np.abs(np.diff(line[:, 0])).max() <= 180:
        return [line.tolist()]
    parts: list[list[list[float]]] = []
    for start, end in cut_at_meridian(np.stack([line[:-1], line[1:]], axis=1)).tolist():
        if start == end:  # the line begins or ends on the antimeridian
            continue
        if parts and parts[-1][-1] == start:
            parts[-1].append(end)
        else:
            parts.append([start, end])
    return parts or [[line[0].tolist(), line[0].tolist()]]


def _site_features(graph: Graph, places: np.ndarray) -> Iterator[dict[str, Any]]:
    columns = {"name": list(graph.labels)}
    for name, cells in graph.node_attributes.items():
        while name in columns:
            name += "_attribute"
        columns[name] = cells.tolist()
    for node, place in enumerate(places.tolist()):
        yield _feature("Point", place, columns, node)


def _feature(
    kind: str, coordinates: list[Any], columns: Mapping[str, list[Any]], row: int
) -> dict[str, Any]:
    return {
        "type": "Feature",
        "geometry": {"type": kind, "coordinates": coordinates},
        "properties": {name: _property(cells[row]) for name, cells in columns.items()},
    }


def _property(value: Any) -> Any:
    """Return what JSON can hold: it has no NaN and no infinity."""
    value = plain_value(value)
    if isinstance(value, list):
        return list(map(_property, value))
    return None if isinstance(value, float) and not math.isfinite(value) else value
