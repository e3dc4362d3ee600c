"""One tree as a graph file, a workbook with its totals, or GeoJSON."""

import json
import math
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from edgebias._errors import InputError, excerpt, warn
from edgebias._formats import format_to_write, routes, write_edges
from edgebias._graph import Graph
from edgebias._output import write_text
from edgebias._places import could_be_degrees, on_globe
from edgebias._runs import is_output, read_record
from edgebias.fronts.results import cut_at_meridian, plain_value, tree_columns, wrapped

PICTURES = (".png", ".pdf", ".svg")
_GEOJSON = (".geojson", ".json")
_SAME_PLACE = 0.01  # degrees, or about a kilometre


def check_target(path: Path, graph: Graph, folder: Path | None = None) -> str:
    """Check that a tree can be written there without harm to the run, and return the extension."""
    if folder is not None and _belongs_to_run(path, folder):
        raise InputError(f"{path} belongs to the run in {folder}. Give --out another name.")
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give --out a file, such as {path / 'tree.csv'}.")
    extension = path.suffix.lower()
    if extension in _GEOJSON:
        _check_degrees(graph)
    elif extension not in PICTURES:
        try:
            format_to_write(path)
        except InputError:
            raise InputError(
                f"{path}: a tree cannot be written with this extension. Use .csv or .xlsx for an "
                "edge table, .graphml, .geojson, or .png, .pdf or .svg for a picture."
            ) from None
    return extension


def _belongs_to_run(path: Path, folder: Path) -> bool:
    """Say whether the run in `folder` wrote this file or read it."""
    record, target = read_record(folder), path.resolve()
    if target.parent == folder.resolve() and is_output(target, record["command"]):
        return True
    inputs = list(record.get("files", ()))
    node_table = (record["settings"].get("read_options") or {}).get("node_table")
    if isinstance(node_table, str) and "\n" not in node_table:  # else it was a DataFrame
        inputs.append(node_table)
    return any(target == Path(file).resolve() for file in inputs)


def _check_degrees(graph: Graph) -> None:
    if graph.coordinates is None:
        cause = "the graph has no coordinates"
    elif graph.geographic is False:
        cause = "the graph's coordinates lie in a plane"
    elif graph.geographic or could_be_degrees(graph.coordinates):
        return
    else:
        node = int((np.abs(graph.coordinates) / (180, 90)).max(axis=1).argmax())
        x, y = graph.coordinates[node]
        cause = f"the node {excerpt(graph.labels[node])} lies at ({x:g}, {y:g})"
    raise InputError(
        f"GeoJSON needs longitude and latitude, but {cause}. Give `front` or `solve` a "
        "--node-table with the columns lon and lat, or write a .graphml or a .png."
    )


def write_tree(
    graph: Graph,
    edges: np.ndarray,
    path: Path,
    totals: Mapping[str, float],
    products: Collection[str] = (),
) -> None:
    """Write a tree's edges in the format of the extension. Workbooks and GeoJSON get the totals."""
    if path.suffix.lower() in _GEOJSON:
        _write_geojson(graph, edges, path, totals)
        return
    rows: list[tuple[Any, ...]] = [("weight", "total", "kind of total")]
    for name, total in totals.items():
        rows.append((name, total, "product" if name in products else "sum"))
    write_edges(graph, edges, path, totals=rows)


def _write_geojson(
    graph: Graph, edges: np.ndarray, path: Path, totals: Mapping[str, float]
) -> None:
    """Write a line for each edge and a point for each site, with their columns as properties."""
    assert graph.coordinates is not None
    if not on_globe(graph):
        warn(f"In {path}, the coordinates are taken as degrees of longitude and latitude.")
    places = _within_180(graph.coordinates)
    features = [*_link_features(graph, edges, places), *_site_features(graph, places)]
    lines = ",\n".join(json.dumps(feature, ensure_ascii=False) for feature in features)
    totals_text = json.dumps(dict(totals), ensure_ascii=False)
    write_text(
        path,
        f'{{"type": "FeatureCollection", "totals": {totals_text}, "features": [\n{lines}\n]}}\n',
    )


def _within_180(points: np.ndarray) -> np.ndarray:
    return np.column_stack([wrapped(points[:, 0]), points[:, 1]])


def _link_features(graph: Graph, edges: np.ndarray, places: np.ndarray) -> Iterator[dict[str, Any]]:
    columns = {name: cells.tolist() for name, cells in tree_columns(graph, edges).items()}
    lines = list(places[graph.ends[edges]])
    if (given := routes(graph)) is not None:
        lines = [_along_route(line, given[edge]) for line, edge in zip(lines, edges.tolist())]
        columns.pop("geometry", None)  # the same as text, under a name that GIS tools reserve
    for row, line in enumerate(lines):
        parts = _parts_within_180(line)
        if len(parts) == 1:
            yield _feature("LineString", parts[0], columns, row)
        else:
            yield _feature("MultiLineString", parts, columns, row)


def _along_route(straight: np.ndarray, route: np.ndarray) -> np.ndarray:
    """Return the route from u to v, unless it ends elsewhere, as one in a projection does."""
    for line in (_within_180(route), _within_180(route[::-1])):
        if np.abs(line[[0, -1]] - straight).max() < _SAME_PLACE:
            return line
    return straight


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
