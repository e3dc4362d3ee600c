"""GeoJSON, whose lines are links and whose points are sites."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from edgebias._checks import MAX_WEIGHT
from edgebias._columns import as_column, find_columns
from edgebias._errors import InputError, counted, excerpt, warn
from edgebias._formats.columns.ends import sites_refusal
from edgebias._formats.columns.names import is_edge_name, is_flag_name, is_id_name, node_pairs
from edgebias._formats.columns.preview import as_text
from edgebias._formats.columns.values import is_real
from edgebias._formats.edge_list import EdgeList, number_nodes, unused_name
from edgebias._formats.objects.records import ValueLists, columns_of, weighted_edges
from edgebias._formats.options import ReadOptions
from edgebias._formats.places import wkt
from edgebias._formats.places.lines import ENDS_ADVICE, distinct_places, shared_ends
from edgebias._formats.places.measuring import LENGTH, node_places
from edgebias._formats.places.points import Points, fit_the_globe
from edgebias._formats.places.sites import NodeRows, as_sites
from edgebias._formats.text.numbers import is_amount

_WGS84 = re.compile(r"CRS:?84|\b4326\b")
_LINES, _POINTS = ("LineString", "MultiLineString"), ("Point", "MultiPoint")


class _Feature(NamedTuple):
    number: int  # from 1
    vertices: np.ndarray
    properties: dict[str, Any]


@dataclass(frozen=True)
class _Layer:
    """The lines and the points of a file."""

    source: str
    lines: list[_Feature]
    points: list[_Feature]
    geographic: bool | None

    def point_rows(self) -> NodeRows:
        """Return the points as the rows of a table of nodes."""
        columns = columns_of(self.source, [point.properties for point in self.points])
        coordinates = np.concatenate([point.vertices for point in self.points])
        return NodeRows(
            self.source,
            names=list(columns),
            columns=list(columns.values()),
            locate=lambda row: f"feature {self.points[row].number}",
            points=Points(coordinates, self.geographic),
        )


def read(source: str, content: bytes, options: ReadOptions) -> EdgeList:
    """Read the lines as links. Points at their ends give the nodes names and other columns."""
    layer = _parse(source, content, options)
    if not layer.lines and layer.points:
        raise sites_refusal(source, "as points")
    if not layer.lines:
        raise InputError(f"{source} holds no lines.")
    if options.coordinates is not None and options.node_table is None:
        raise InputError(f"{source}: GeoJSON says where its lines are. Leave out --coordinates.")
    columns = columns_of(source, [line.properties for line in layer.lines])
    line_ends = np.concatenate([line.vertices[[0, -1]] for line in layer.lines])
    nodes = _nodes(layer, Points(line_ends, layer.geographic), columns, options)
    columns = {name: column for name, column in columns.items() if name not in nodes.end_names}
    if options.weights is None and not any(map(_has_measurements, columns.items())):
        options = replace(options, weights=[LENGTH])
    edges = weighted_edges(source, nodes.labels, nodes.ends, columns, options)
    attributes = dict(edges.attributes)
    if any(len(line.vertices) > 2 for line in layer.lines) or nodes.coordinates is None:
        texts = [wkt.line_text(line.vertices) for line in layer.lines]
        attributes[unused_name("geometry", columns)] = as_column(texts)
    return replace(
        nodes,
        weights=edges.weights,
        weight_names=edges.weight_names,
        attributes=attributes,
        locate=lambda row: f"feature {layer.lines[row].number}",
        parallel=True,
        chosen=True,
    )


def read_points(source: str, content: bytes, options: ReadOptions) -> NodeRows:
    """Read the points as a table of nodes."""
    layer = _parse(source, content, options)
    if not layer.points:
        raise InputError(f"{source} holds no points. Give each site a feature of the type Point.")
    return layer.point_rows()


def _nodes(layer: _Layer, line_ends: Points, columns: ValueLists, options: ReadOptions) -> EdgeList:
    """Make the nodes: as two properties name them, or else from the ends that lines share.

    From and To may be cross streets, so unasked they count only if each name has one place.
    """
    names = list(columns)
    pairs: list[Any] = node_pairs(names)
    if options.ends is not None:
        pairs = [find_columns(f"{layer.source}: --ends", options.ends, names)]
        if len(pairs[0]) != 2:
            raise InputError(f"{layer.source}: --ends names the two properties with the nodes.")
    advice = ENDS_ADVICE
    for u, v in pairs:
        texts = list(zip(map(as_text, columns[names[u]]), map(as_text, columns[names[v]])))
        labels, ends = number_nodes(texts)
        if "" in labels and options.ends is not None:
            line = next(line for line, pair in zip(layer.lines, texts) if "" in pair)
            raise InputError(f"{layer.source}, feature {line.number}: a node of --ends is missing.")
        if "" in labels:
            continue
        coordinates = node_places(len(labels), ends, line_ends)
        if coordinates is not None or options.ends is not None:
            nodes = _listing(layer, labels, ends, coordinates)
            return _with_points(replace(nodes, end_names=[names[u], names[v]]), layer)
        advice = f"{ENDS_ADVICE} To join them by name, use --ends {u + 1},{v + 1}."
    if advice != ENDS_ADVICE:
        warn(f"{layer.source}: some lines name the same node, but end in different places.{advice}")
    shared = shared_ends(layer.source, line_ends)
    nodes = _listing(layer, shared.labels, shared.ends, shared.coordinates)
    return _with_points(replace(nodes, advice=advice), layer)


def _listing(layer: _Layer, labels: Any, ends: np.ndarray, places: np.ndarray | None) -> EdgeList:
    """List links that have no weights yet."""
    weights = np.empty((len(ends), 0))
    return EdgeList(
        layer.source, labels, ends, weights, coordinates=places, geographic=layer.geographic
    )


def _has_measurements(named_column: tuple[str, list[Any]]) -> bool:
    """Tell whether a property may be a weight: it holds numbers, and is not named like an id."""
    name, column = named_column
    has_numbers = any(is_real(value) or is_amount(as_text(value)) for value in column)
    return (
        has_numbers and not is_id_name(name) and not is_edge_name(name) and not is_flag_name(name)
    )


def _with_points(nodes: EdgeList, layer: _Layer) -> EdgeList:
    """Give each node the name and the properties of the point that stands for it."""
    if not layer.points:
        return nodes
    sites = as_sites(layer.point_rows())
    site_of = _matching_sites(nodes, sites)
    if unused := sorted(set(range(len(sites.labels))) - set(site_of)):
        warn(
            f"{layer.source}: no line ends at {counted(len(unused), 'point')}, which no tree will "
            f"hold, the first being {excerpt(sites.labels[unused[0]])}."
        )

    def for_nodes(column: Any, otherwise: Any) -> list[Any]:
        return [old if site is None else column[site] for site, old in zip(site_of, otherwise)]

    nothing = [None] * len(site_of)
    columns = {
        name: as_column(for_nodes(column, nothing))
        for name, column in sites.node_attributes.items()
    }
    nodes = replace(nodes, node_attributes=columns)
    if None not in site_of:
        nodes = replace(nodes, coordinates=np.array(for_nodes(sites.coordinates, nothing)))
    old_labels = "id" if nodes.end_names else ""
    if nodes.end_names and isinstance(sites.labels, range):
        return nodes
    return nodes.labelled(for_nodes(sites.labels, nodes.labels), old_labels) or nodes


def _matching_sites(nodes: EdgeList, sites: EdgeList) -> list[int | None]:
    """Find each node's site: by its label if all have one, and else by its place."""
    if nodes.end_names and not isinstance(sites.labels, range):
        for keys in (sites.labels, *sites.node_attributes.values()):
            site_of = {as_text(key): site for site, key in enumerate(keys)}
            are_distinct = len(site_of) == len(sites.labels)
            if are_distinct and all(label in site_of for label in nodes.labels):
                return [site_of[str(label)] for label in nodes.labels]
    if nodes.coordinates is None or sites.coordinates is None:
        return [None] * len(nodes.labels)
    both = np.concatenate([sites.coordinates, nodes.coordinates])
    first, place = distinct_places(Points(both, nodes.geographic))
    count = len(sites.labels)
    return [point if point < count else None for point in first[place[count:]].tolist()]


def _parse(source: str, content: bytes, options: ReadOptions) -> _Layer:
    try:
        document = json.loads(content)
    except json.JSONDecodeError as error:
        raise InputError(f"{source}, line {error.lineno}: broken JSON ({error.msg}).") from None
    except (ValueError, RecursionError):
        raise InputError(f"{source} is nested too deeply, or holds an endless number.") from None
    lines, points, others = [], [], []
    for number, (geometry, properties) in enumerate(_features(source, document), 1):
        kind, given = geometry.get("type"), geometry.get("coordinates")
        try:
            if kind in _LINES:
                parts = [given] if kind == "LineString" else _as_list(given)
                lines.append(_Feature(number, wkt.one_line([*map(_vertices, parts)]), properties))
            elif kind in _POINTS:
                vertices = _vertices([given] if kind == "Point" else given)
                points += [_Feature(number, vertex[None], properties) for vertex in vertices]
            elif kind in ("Polygon", "MultiPolygon"):
                others.append(number)
            else:
                raise ValueError("is neither a point nor a line; give it a place, or delete it")
        except ValueError as problem:
            raise InputError(f"{source}, feature {number}: the geometry {problem}.") from None
    if others:
        warn(f"{source}: left out {counted(len(others), 'polygon')}, from feature {others[0]} on.")
    geographic = options.globe
    if geographic is None:
        geographic = _is_geographic(source, document.get("crs"), [*lines, *points])
    return _Layer(source, lines, points, geographic)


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


def _is_geographic(source: str, crs: Any, features: list[_Feature]) -> bool | None:
    """Tell whether a file holds degrees. It should, but GIS programs also export other systems."""
    fits = all(fit_the_globe(feature.vertices) for feature in features)
    if crs is not None and not _WGS84.search(str(crs)):
        return None if fits else False
    if not fits:
        raise InputError(
            f"{source}: GeoJSON holds longitude and then latitude, but these coordinates go beyond "
            "±360° or ±90°. If they lie in a plane, use --plane."
        )
    return True
