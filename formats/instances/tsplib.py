"""The symmetric instances of TSPLIB, which hold one weight each.

The distances follow Reinelt's specification, TSPLIB 95, which rounds them to whole numbers: EUC,
MAN and MAX to the nearest, and CEIL, ATT and GEO upwards. The package tsplib95 is not used, as it
requires NetworkX 2.
"""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from edgebias._checks import check_size
from edgebias._errors import InputError, excerpt, warn
from edgebias._formats.building.edge_list import EdgeList
from edgebias._formats.instances.arrays import without_rounding
from edgebias._formats.instances.instance_lines import line_of_numbers
from edgebias._formats.options import ReadOptions
from edgebias._formats.values.places import Points

_KEYWORD = re.compile(r"\s*([A-Za-z][A-Za-z_]+)\s*(:?)(.*)")


def _nearest(values: np.ndarray) -> np.ndarray:
    return np.floor(values + 0.5)


def _length(steps: np.ndarray, divisor: float = 1) -> np.ndarray:
    return np.sqrt((steps * steps).sum(axis=1) / divisor)


def _degrees(points: np.ndarray) -> np.ndarray:
    """Convert angles to degrees. TSPLIB writes 38°24′ as 38.24."""
    whole = np.trunc(points)
    return whole + 5.0 * (points - whole) / 3.0


def _geographical(point: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Measure whole kilometres on the globe, with the specification's own π and radius."""
    (lat, lon), (lats, lons) = (3.141592 * _degrees(p).T / 180.0 for p in (point, others))
    q1, q2, q3 = np.cos(lon - lons), np.cos(lat - lats), np.cos(lat + lats)
    cosine = np.clip(0.5 * ((1.0 + q1) * q2 - (1.0 - q1) * q3), -1, 1)
    return np.floor(6378.388 * np.arccos(cosine) + 1.0)


# From one point to many. A name that ends in 2D or 3D stands here without that ending.
_DISTANCES: dict[str, Callable[[np.ndarray, np.ndarray], np.ndarray]] = {
    "EUC": lambda p, q: _nearest(_length(q - p)),
    "MAN": lambda p, q: _nearest(np.abs(q - p).sum(axis=1)),
    "MAX": lambda p, q: _nearest(np.abs(q - p)).max(axis=1),
    "CEIL": lambda p, q: np.ceil(_length(q - p)),
    "ATT": lambda p, q: np.ceil(_length(q - p, 10.0)),
    "GEO": _geographical,
}
# A triangle read by columns is the other triangle read by rows.
_TRIANGLES: dict[str, Callable[[int], tuple[np.ndarray, ...]]] = {
    "UPPER_ROW": lambda n: np.triu_indices(n, 1),
    "LOWER_COL": lambda n: np.triu_indices(n, 1),
    "LOWER_ROW": lambda n: np.tril_indices(n, -1),
    "UPPER_COL": lambda n: np.tril_indices(n, -1),
    "UPPER_DIAG_ROW": np.triu_indices,
    "LOWER_DIAG_COL": np.triu_indices,
    "LOWER_DIAG_ROW": np.tril_indices,
    "UPPER_DIAG_COL": np.tril_indices,
    "FULL_MATRIX": lambda n: np.divmod(np.arange(n * n), n),
}


class _Entry(NamedTuple):
    """A keyword's value, or the rows of a section."""

    where: str
    value: str
    rows: list[tuple[int, str]]


def read(source: str, content: bytes, options: ReadOptions) -> EdgeList:
    """Read the complete graph of an instance, from its points or its matrix."""
    entries = _entries(source, content)
    nodes = _checked_nodes(source, entries)
    kind = _required(source, entries, "EDGE_WEIGHT_TYPE")
    if kind.value == "EXPLICIT":
        listing = _explicit(source, entries, nodes, options)
        drawn = entries.get("DISPLAY_DATA_SECTION") or entries.get("NODE_COORD_SECTION")
        if drawn is None:
            return listing
        return replace(listing, places=Points(_points(source, drawn, nodes, 2), False))
    distance = _DISTANCES.get(re.sub("_[23]D$", "", kind.value))
    if distance is None:
        raise InputError(
            f"{kind.where}: the distance {excerpt(kind.value)} is not known. Use EUC, MAN or MAX "
            "in 2D or 3D, CEIL_2D, ATT, GEO or EXPLICIT."
        )
    section = _required(source, entries, "NODE_COORD_SECTION")
    points = _points(source, section, nodes, 3 if kind.value.endswith("3D") else 2)
    ends, weights = _complete_graph(points, distance)
    is_geographic = kind.value == "GEO"
    return EdgeList(
        source,
        range(1, nodes + 1),
        ends,
        weights,
        places=Points(_degrees(points[:, ::-1]) if is_geographic else points[:, :2], is_geographic),
    )


def _complete_graph(
    points: np.ndarray, distance: Callable[[np.ndarray, np.ndarray], np.ndarray]
) -> tuple[np.ndarray, np.ndarray]:
    """Return all pairs of points and their distances, with no more memory than these take."""
    nodes = len(points)
    ends = np.empty((nodes * (nodes - 1) // 2, 2), np.int32)
    weights = np.empty((len(ends), 1))
    start = 0
    for i in range(nodes - 1):
        rows = slice(start, start + nodes - 1 - i)
        ends[rows, 0], ends[rows, 1] = i, np.arange(i + 1, nodes)
        weights[rows, 0] = distance(points[i], points[i + 1 :])
        start = rows.stop
    return ends, weights


def _entries(source: str, content: bytes) -> dict[str, _Entry]:
    """Split the file at its keywords."""
    entries: dict[str, _Entry] = {}
    section = None
    for number, line in enumerate(content.decode().splitlines(), 1):
        match = _KEYWORD.match(line)
        name = match[1].upper() if match else ""
        if name == "EOF":
            break
        if match and (match[2] or section is None or name.endswith("_SECTION")):
            entry = _Entry(f"{source}, line {number}", match[3].strip().upper(), [])
            if name in entries and name != "COMMENT":
                raise InputError(
                    f"{entry.where}: {name} stands twice. Give each instance its own file."
                )
            entries[name] = entry
            section = entry if name.endswith("_SECTION") else None
            if section and entry.value:
                section.rows.append((number, match[3]))
        elif line.strip() and not line.lstrip().startswith("#"):
            if section is None:
                raise InputError(
                    f"{source}, line {number}: expected a TSPLIB keyword, such as DIMENSION."
                )
            section.rows.append((number, line))
    return entries


def _required(source: str, entries: dict[str, _Entry], name: str) -> _Entry:
    if name not in entries:
        raise InputError(f"{source} has no {name}. Is it cut short, or not a TSPLIB file?")
    return entries[name]


def _checked_nodes(source: str, entries: dict[str, _Entry]) -> int:
    """Refuse the kinds of instance that cannot be read, and return the number of nodes."""
    kind = entries.get("TYPE")
    if kind and not kind.value.startswith(("TSP", "CVRP")):
        raise InputError(
            f"{kind.where}: the type is {excerpt(kind.value)}, but only symmetric instances (TSP) "
            "can be read."
        )
    if edges := entries.get("EDGE_DATA_SECTION"):
        raise InputError(
            f"{edges.where}: only complete graphs are read. List the edges in a .csv file."
        )
    if fixed := entries.get("FIXED_EDGES_SECTION"):
        warn(f"{fixed.where}: the fixed edges belong to tours, and were read as ordinary edges.")
    dimension = _required(source, entries, "DIMENSION")
    if not re.fullmatch("[0-9]{1,18}", dimension.value) or (nodes := int(dimension.value)) < 2:
        raise InputError(f"{dimension.where}: DIMENSION must be the number of nodes, 2 or more.")
    check_size(nodes, nodes * (nodes - 1) // 2, f"{dimension.where}: the complete graph")
    return nodes


def _ends_early(source: str, section: _Entry, found: int, wanted: int, what: str) -> InputError:
    where = f"{source}, line {section.rows[-1][0]}" if section.rows else section.where
    return InputError(
        f"{where}: the section ends after {found:,} of {wanted:,} {what}. Is the file cut short?"
    )


def _points(source: str, section: _Entry, nodes: int, axes: int) -> np.ndarray:
    """Read a section of coordinates, in the order of the nodes."""
    points = np.full((nodes, axes), np.nan)
    for number, line in section.rows:
        node, *place = line_of_numbers(source, number, line.split())
        if len(place) != axes:
            raise InputError(
                f"{source}, line {number}: expected a node's number and {axes} coordinates."
            )
        if not (node.is_integer() and 1 <= node <= nodes and np.isnan(points[int(node) - 1, 0])):
            raise InputError(
                f"{source}, line {number}: the nodes must be numbered from 1 to {nodes:,}, the "
                "DIMENSION, each once."
            )
        points[int(node) - 1] = place
    if len(section.rows) < nodes:
        raise _ends_early(source, section, len(section.rows), nodes, "nodes")
    return points


def _explicit(
    source: str, entries: dict[str, _Entry], nodes: int, options: ReadOptions
) -> EdgeList:
    """Read the weights that the file lists."""
    form = _required(source, entries, "EDGE_WEIGHT_FORMAT")
    if form.value not in _TRIANGLES:
        raise InputError(
            f"{form.where}: EDGE_WEIGHT_FORMAT must be one of {', '.join(_TRIANGLES)}."
        )
    section = _required(source, entries, "EDGE_WEIGHT_SECTION")
    rows = [np.array(line_of_numbers(source, i, line.split())) for i, line in section.rows]
    filled = np.cumsum([0, *map(len, rows)])
    wanted = nodes * (nodes - 1) // 2
    if form.value == "FULL_MATRIX":
        wanted = nodes * nodes
    elif "DIAG" in form.value:
        wanted += nodes
    if filled[-1] < wanted:
        raise _ends_early(source, section, filled[-1], wanted, "weights")

    def line_of(value: int) -> str:
        return f"line {section.rows[np.searchsorted(filled, value, 'right') - 1][0]}"

    if filled[-1] > wanted:
        raise InputError(
            f"{source}, {line_of(wanted)}: more weights follow than the {wanted:,} of a "
            f"{form.value}."
        )
    ends = np.column_stack(_TRIANGLES[form.value](nodes))
    listing = EdgeList(source, range(1, nodes + 1), ends, np.concatenate(rows)[:, None], line_of)
    listing = listing.subset(np.flatnonzero(ends[:, 0] != ends[:, 1]))
    return listing if options.parallel_edges else without_rounding(listing)
