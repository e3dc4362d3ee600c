"""The places that the columns of links give to the nodes, and the weight `length`."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from edgebias._checks import listed
from edgebias._columns import Columns, find_columns, position_of
from edgebias._errors import InputError, announce, counted, excerpt, warn
from edgebias._formats.columns.preview import as_text
from edgebias._formats.edge_list import EdgeList
from edgebias._formats.options import ReadOptions
from edgebias._formats.places import wkt
from edgebias._formats.places.lines import distinct_places, end_points, read_routes
from edgebias._formats.places.names import end_axes
from edgebias._formats.places.points import Points, check_degrees
from edgebias._graph import Graph, default_names
from edgebias._places import could_be_degrees, link_lengths, taken_as_degrees

LENGTH = "length"
_DECIMALS = 6  # of a kilometre, so that totals are exact and alike on every machine


def with_places(listing: EdgeList, options: ReadOptions) -> EdgeList:
    """Place the nodes by the lines or end coordinates of their links, if they have no place yet.

    Then settle what --globe or --plane says.
    """
    if listing.coordinates is None:
        ends = _link_ends(listing, options)
        coordinates = ends and node_places(len(listing.labels), listing.ends, ends)
        if ends is not None and coordinates is not None:
            listing = replace(listing, coordinates=coordinates, geographic=ends.geographic)
    return with_globe(listing, options.globe)


def with_globe(listing: EdgeList, globe: bool | None) -> EdgeList:
    """Apply --globe or --plane, and refuse degrees that cannot be."""
    if globe is not None:
        listing = replace(listing, geographic=globe)
    if listing.geographic and listing.coordinates is not None:
        check_degrees(listing.source, listing.coordinates)
    return listing


def node_places(nodes: int, ends: np.ndarray, points: Points) -> np.ndarray | None:
    """Give each node the place at which all its lines end, or None if there is no such place.

    `points` has the two ends of each line, which may be drawn against its link's direction.
    """
    if len(np.unique(ends)) < nodes:
        return None
    coordinates = np.empty((nodes, 2))
    coordinates[ends.ravel()] = points.coordinates
    if np.array_equal(coordinates[ends.ravel()], points.coordinates):
        return coordinates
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
    return points.coordinates[first[[min(possible[node]) for node in range(nodes)]]]


def _link_ends(listing: EdgeList, options: ReadOptions) -> Points | None:
    """Read where each link starts and ends. A faulty column that nobody named is passed over."""
    names = list(listing.attributes)

    def read(chosen: list[str]) -> Points:
        columns = [listing.attributes[name] for name in chosen]
        return end_points(listing.source, chosen, columns, listing.locate, options)

    if options.coordinates is not None and options.node_table is None:
        if len(listed("--coordinates", options.coordinates)) != 4:
            raise InputError(
                f"{listing.source} lists links, so --coordinates names the four columns of their "
                "ends, as X1,Y1,X2,Y2, or two columns of a --node-table."
            )
        given = find_columns(f"{listing.source}: --coordinates", options.coordinates, names)
        return read([names[i] for i in given])
    with suppress(InputError):
        if columns := end_axes(names):
            return read([names[i] for i in columns])
        if (name := _route_column(listing.attributes)) is not None:
            return read([name])
    return None


def _route_column(attributes: Columns) -> str | None:
    """Name the first attribute that holds lines in WKT."""
    for name, column in attributes.items():
        if column.dtype == object:
            first = next((value for value in column if value is not None), None)
            if wkt.is_line(as_text(first)):
                return name
    return None


def routes(graph: Graph) -> list[np.ndarray] | None:
    """Return the vertices of each edge's route, if the graph has sound lines in WKT.

    An edge without a line is straight. A line may run against its edge's direction.
    """
    listing = EdgeList.of(graph)
    with suppress(InputError):
        return _routes(listing)
    return None


def _routes(listing: EdgeList) -> list[np.ndarray] | None:
    if (name := _route_column(listing.attributes)) is None:
        return None
    texts = list(map(as_text, listing.attributes[name]))
    if listing.coordinates is not None:  # OSMnx gives a straight street no line
        for row in (row for row, text in enumerate(texts) if not text):
            texts[row] = wkt.line_text(listing.coordinates[listing.ends[row]])
    return read_routes(listing.source, name, texts, listing.locate)


def with_length(listing: EdgeList, options: ReadOptions) -> EdgeList:
    """Add the weight `length` if --weights asks for it in vain, or if there is no other."""
    names = list(listing.weight_names or default_names(listing.weights.shape[1]))
    wanted = [] if options.weights is None else listed("--weights", options.weights)
    asked = position_of(LENGTH, wanted)
    is_there = position_of(LENGTH, [*names, *listing.attributes]) is not None
    if names and (asked is None or is_there):
        return listing
    position = asked if listing.chosen and asked is not None else len(names)
    names.insert(position, LENGTH)
    weights = np.insert(listing.weights, position, _lengths(listing, options), axis=1)
    return replace(listing, weights=weights, weight_names=names)


def _lengths(listing: EdgeList, options: ReadOptions) -> np.ndarray:
    """Measure each link: along its route if it has one, and else from end to end."""
    geographic, starts = listing.geographic, None
    steps: np.ndarray  # pairs of points
    if (lines := _routes(listing)) is not None:
        points = np.concatenate(lines)
        last = np.cumsum([len(line) for line in lines]) - 1
        steps = np.delete(np.arange(len(points)), last)[:, None] + [0, 1]
        starts = np.searchsorted(steps[:, 0], np.append(0, last[:-1] + 1))
    elif listing.coordinates is not None:
        points, steps = listing.coordinates, listing.ends
    elif (ends := _link_ends(listing, options)) is not None:
        points, geographic = ends
        steps = np.arange(len(points)).reshape(-1, 2)
    else:
        advice = "Give every node its coordinates, as with --node-table."
        if others := [name for name in listing.attributes if LENGTH in name.lower()]:
            advice = f"Name {excerpt(others[0])} in --weights instead, or use --node-table."
        raise InputError(
            f"{listing.source} has no column {LENGTH!r}, and no places to measure it from. {advice}"
        )
    seen = points if listing.coordinates is None else listing.coordinates
    globe = _settled_globe(listing.source, seen, geographic)
    if globe:
        check_degrees(listing.source, points)
    lengths = link_lengths(points, steps, globe)
    if starts is not None:
        lengths = np.add.reduceat(lengths, starts)
    way = "straight from end to end" if starts is None else "along its line"
    unit = "kilometres on the globe" if globe else "the units of the coordinates"
    announce(f"{listing.source}: measured each link's {LENGTH!r} {way}, in {unit}.")
    return lengths.round(_DECIMALS) if globe else lengths


def note_shared_places(links: EdgeList) -> None:
    """Point out sites that lie at one place, as addresses do that a geocoder did not find."""
    rows = np.flatnonzero(links.weights[:, 0] == 0)
    if len(rows):
        warn(
            f"{links.source}: the link {links.edge_name(rows[0])} has the length 0, as its sites "
            f"lie at the same place ({counted(len(rows), 'such link')} in all)."
        )


def _settled_globe(source: str, points: np.ndarray, geographic: bool | None) -> bool:
    """Decide whether to measure on the globe, and say so if that is a guess."""
    globe = taken_as_degrees(points, geographic)
    if geographic is None and globe:
        warn(
            f"{source}: the coordinates look like longitude and latitude, and are taken as such. "
            "If they lie in a plane, use --plane. To go on without this note, use --globe."
        )
    elif geographic is None and could_be_degrees(points):
        warn(
            f"{source}: the coordinates are taken to lie in a plane. If they are longitude and "
            "latitude, use --globe. To go on without this note, use --plane."
        )
    return globe
