"""GeoJSON, as a table of its lines' properties and shapes, and another of its points'."""

import json
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from edgebias._checks import MAX_WEIGHT
from edgebias._errors import InputError, counted, excerpt, warn
from edgebias._formats.options import ReadOptions
from edgebias._formats.sources.records import columns_of, table_from
from edgebias._formats.sources.table import Noted, Table
from edgebias._formats.spelling.names import unused_name
from edgebias._formats.spelling.wkt import Shape
from edgebias._graph import ROLES
from edgebias._places import DEGREES

_LINES, _POINTS = ("LineString", "MultiLineString"), ("Point", "MultiPoint")
_AREAS = ("Polygon", "MultiPolygon")


class _Feature(NamedTuple):
    number: int  # from 1
    shape: Shape | None
    properties: dict[str, Any]


def read(source: str, content: bytes, options: ReadOptions) -> Table:
    """Read the lines with the points beside them, or else the points alone."""
    document = _parse(source, content)
    lines, points = _lines_and_points(source, document)
    crs = _declared_system(document.get("crs"))
    has_lines = any(line.shape for line in lines)
    if points and (options.lists_nodes or not has_lines):
        if lines and not has_lines:
            left_out = counted(len(lines), "feature")
            warn(f"{source}: left out {left_out} without a geometry, from {lines[0].number} on.")
        return _table(source, points, crs)
    if options.lists_nodes and has_lines:
        raise InputError(f"{source} holds no points. Give each site a feature of the type Point.")
    if not lines:
        raise InputError(f"{source} holds no lines and no points.")
    return replace(
        _table(source, lines, crs),
        points=_table(source, points, crs) if points else None,
        noted=Noted.of(document.get(ROLES)),
    )


def _table(source: str, features: list[_Feature], crs: str) -> Table:
    columns = columns_of(source, [feature.properties for feature in features])
    is_map = any(feature.shape for feature in features)
    if is_map:
        columns[unused_name("geometry", columns)] = [feature.shape for feature in features]
    table = table_from(source, columns, lambda row: f"feature {features[row].number}")
    return replace(table, is_map=is_map, parallel=is_map, crs=crs if is_map else None)


def _parse(source: str, content: bytes) -> Any:
    try:
        return json.loads(content)
    except json.JSONDecodeError as error:
        raise InputError(f"{source}, line {error.lineno}: broken JSON ({error.msg}).") from None
    except (ValueError, RecursionError):
        raise InputError(f"{source} is nested too deeply, or holds an endless number.") from None


def _declared_system(crs: Any) -> str:
    """Read the member `crs`. GeoJSON should hold degrees, but GIS programs export others too."""
    properties = crs.get("properties") if isinstance(crs, dict) else None
    if isinstance(properties, dict):
        crs = f"EPSG:{properties['code']}" if "code" in properties else properties.get("name", crs)
    return DEGREES if crs is None else str(crs)


def _lines_and_points(source: str, document: Any) -> tuple[list[_Feature], list[_Feature]]:
    """Part the features by their geometry. Those without one count as lines."""
    lines, points, areas = [], [], []
    for number, (geometry, properties) in enumerate(_features(source, document), 1):
        members = geometry.get("geometries", [geometry])
        try:
            parts, spots = _parts(members)
            if parts or not (spots or any(member.get("type") in _AREAS for member in members)):
                lines.append(_Feature(number, Shape.line(parts) if parts else None, properties))
            elif spots:
                points += [_Feature(number, Shape([spot[None]]), properties) for spot in spots]
            else:
                areas.append(number)
        except ValueError as problem:
            raise InputError(f"{source}, feature {number}: the geometry {problem}.") from None
    if areas:
        warn(f"{source}: left out {counted(len(areas), 'polygon')}, from feature {areas[0]} on.")
    return lines, points


def _parts(members: Any) -> tuple[list[np.ndarray], list[np.ndarray]]:
    """List the vertices of each line among some geometries, and their points."""
    parts: list[np.ndarray] = []
    spots: list[np.ndarray] = []
    if not isinstance(members, list) or not all(isinstance(member, dict) for member in members):
        raise ValueError("is no collection of geometries")
    for member in members:
        kind, given = member.get("type"), member.get("coordinates")
        if not member or given == [] or kind in _AREAS:
            continue
        if kind in _LINES:
            parts += map(_vertices, [given] if kind == "LineString" else _as_list(given))
        elif kind in _POINTS:
            spots.extend(_vertices([given] if kind == "Point" else given))
        else:
            raise ValueError("is neither a point nor a line; give it a place, or delete it")
    return parts, spots


def _features(source: str, document: Any) -> Iterator[tuple[dict[str, Any], dict[str, Any]]]:
    """Yield the geometry and the properties of each feature. Its id counts as a property."""
    kind = document.get("type") if isinstance(document, dict) else None
    if kind in (*_LINES, *_POINTS):
        features = [{"geometry": document}]
    elif kind == "Feature":
        features = [document]
    elif kind == "FeatureCollection" and isinstance(document.get("features"), list):
        features = document["features"]
    else:
        raise InputError(f"{source} is not GeoJSON: it lacks a FeatureCollection with features.")
    for number, feature in enumerate(features, 1):
        if not isinstance(feature, dict):
            raise InputError(f"{source}, feature {number}: {excerpt(feature)} is not a Feature.")
        geometry, properties = feature.get("geometry") or {}, feature.get("properties") or {}
        if not isinstance(geometry, dict) or not isinstance(properties, dict):
            raise InputError(
                f"{source}, feature {number}: geometry and properties must be objects."
            )
        values = {name: _plain(value) for name, value in properties.items()}
        if feature.get("id") is not None:
            values.setdefault("id", _plain(feature["id"]))
        yield geometry, values


def _plain(value: Any) -> Any:
    """Keep a list or an object as its JSON text."""
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict) else value


def _as_list(value: Any) -> list[Any]:
    if not isinstance(value, list) or not value:
        raise ValueError("lacks its coordinates")
    return value


def _vertices(positions: Any) -> np.ndarray:
    """Read a list of positions, leaving out their heights."""
    pairs = [_as_list(position)[:2] for position in _as_list(positions)]
    for pair in pairs:
        if len(pair) != 2 or not all(
            type(x) in (int, float) and abs(x) <= MAX_WEIGHT for x in pair
        ):
            raise ValueError(f"has the position {excerpt(pair)}, which is not two finite numbers")
    return np.array(pairs, float)
