"""The places that the columns of links give to the nodes, and the weight `length`."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from edgebias._checks import listed
from edgebias._columns import find_columns, position_of
from edgebias._errors import InputError, announce, excerpt, warn
from edgebias._formats.building.edge_list import EdgeList
from edgebias._formats.options import ReadOptions
from edgebias._formats.spelling import wkt
from edgebias._formats.spelling.axes import end_axes
from edgebias._formats.spelling.names import LENGTH
from edgebias._formats.values.places import (
    Lines,
    Points,
    check_degrees,
    node_places,
    read_places,
    read_shapes,
)
from edgebias._graph import default_names
from edgebias._places import (
    coordinate_system,
    could_be_degrees,
    in_degrees,
    link_lengths,
    looks_geographic,
)

# Lengths are rounded, so that their totals are exact and alike on every machine.
_DECIMALS = 6  # of a kilometre
_DIGITS = 11  # of the longest link in a plane
_MOST_STRETCH = 0.01  # of a map that is measured as it is; a sphere itself errs by up to 0.6%


def with_places(listing: EdgeList, options: ReadOptions) -> EdgeList:
    """Place the nodes by the lines or end coordinates of their links, if they have no place yet.

    Then settle what --globe or --plane says.
    """
    places = listing.places
    if places is None and listing.lines is None:
        places = node_places(len(listing.labels), listing.ends, _link_ends(listing, options))
    if places is None:
        return listing
    if options.globe not in (None, places.geographic):
        places = places._replace(geographic=options.globe, crs=None)
    check_degrees(listing.source, places)
    return replace(listing, places=places)


def _link_ends(listing: EdgeList, options: ReadOptions) -> Points | None:
    """Read where each link starts and ends. A faulty column that nobody named is passed over."""
    names = list(listing.attributes)
    values = listing.values(options.decimal)
    if options.coordinates is not None and options.node_table is None:
        if len(listed("--coordinates", options.coordinates)) != 4:
            raise InputError(
                f"{listing.source} lists links, so --coordinates names the four columns of their "
                "ends, as X1,Y1,X2,Y2, or two columns of a --node-table."
            )
        given = find_columns(f"{listing.source}: --coordinates", options.coordinates, names)
        return read_places(values, given, options.globe)
    with suppress(InputError):
        if columns := end_axes(names):
            return read_places(values, columns, options.globe)
        if lines := _lines(listing, options.globe):
            return lines.ends()
    return None


def _lines(listing: EdgeList, globe: bool | None) -> Lines | None:
    """Return the routes of the edges, or read them from the first attribute that holds some."""
    if listing.lines or (column := wkt.first_with_lines(listing.attributes.values())) is None:
        return listing.lines
    return read_shapes(listing.values(None), column, globe)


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
    source, places = listing.source, listing.places
    if lines := _lines(listing, options.globe):
        lines = _with_straight_lines(lines, listing)
        points = lines.vertices
        if places is not None and points.geographic is None:  # they have the nodes' system
            points = places.at(points.coordinates)
        measure = partial(route_lengths, shapes=lines.shapes)
    else:
        points, steps = _ends_and_steps(listing, options)
        measure = partial(link_lengths, ends=steps)
    if points.geographic is None:
        points = points._replace(geographic=_guessed_globe(source, places or points))
    check_degrees(source, points)
    lengths = measure(points.coordinates, globe=bool(points.geographic))
    unit = "kilometres on the globe" if points.geographic else "the units of the coordinates"
    if points.crs and not points.geographic and options.globe is None:
        lengths, unit = _true_lengths(source, points.crs, points.coordinates, lengths, measure)
    way = "along its line" if lines else "straight from end to end"
    announce(f"{source}: measured each link's {LENGTH!r} {way}, in {unit}.")
    if points.geographic or not lengths.any():
        return lengths.round(_DECIMALS)
    return lengths.round(_DIGITS - 1 - math.floor(math.log10(lengths.max())))


def _true_lengths(
    source: str,
    crs: str,
    points: np.ndarray,
    on_map: np.ndarray,
    measure: Callable[..., np.ndarray],
) -> tuple[np.ndarray, str]:
    """Keep the lengths of a map that is true to scale, or else use its unit on the globe."""
    try:
        system, kilometres = coordinate_system(crs), measure(in_degrees(points, crs), globe=True)
    except InputError as problem:
        raise InputError(f"{source}: {problem}. To measure in a plane, use --plane.") from None
    if system.is_geographic:  # with angles that are no degrees
        return kilometres, "kilometres on the globe"
    axis = system.axis_info[0]
    on_globe = kilometres * 1000 / axis.unit_conversion_factor
    is_long = kilometres > 1e-3  # a transformation is not exact to the millimetre
    stretch = np.abs(on_map[is_long] / on_globe[is_long] - 1).max(initial=0)
    unit = f"the unit of {excerpt(system.name)}, the {axis.unit_name}"
    if stretch <= _MOST_STRETCH:
        return on_map, unit
    return on_globe, f"{unit}, but on the globe, since that map is out of scale by {stretch:.0%}"


def route_lengths(
    vertices: np.ndarray, shapes: Sequence[wkt.Shape | None], globe: bool
) -> np.ndarray:
    """Measure each row's shape. The sum is exact, so a line has one length in both directions."""
    parts = [[len(part) for part in shape.parts] if shape else [] for shape in shapes]
    last = np.cumsum([size for sizes in parts for size in sizes]) - 1
    starts = np.delete(np.arange(len(vertices)), last)
    steps = link_lengths(vertices, starts[:, None] + [0, 1], globe).tolist()
    bounds = np.cumsum([0, *(sum(sizes) - len(sizes) for sizes in parts)]).tolist()
    return np.array([math.fsum(steps[start:stop]) for start, stop in pairwise(bounds)])


def _with_straight_lines(lines: Lines, listing: EdgeList) -> Lines:
    """Draw the links that have no line from node to node, as OSMnx means them."""
    if None not in lines.shapes:
        return lines
    if listing.places is None:
        raise InputError(
            f"{listing.source}, {listing.locate(lines.shapes.index(None))}: this link has no line "
            "to measure. Give it one, or give the nodes' places with --node-table."
        )
    straight = listing.places.coordinates[listing.ends]
    shapes = [shape or wkt.Shape([ends]) for shape, ends in zip(lines.shapes, straight)]
    return Lines.of(list(shapes), lines.vertices)


def _ends_and_steps(listing: EdgeList, options: ReadOptions) -> tuple[Points, np.ndarray]:
    """Return some points, and for each link the two between which it runs."""
    if listing.places is not None:
        return listing.places, listing.ends
    if ends := _link_ends(listing, options):
        return ends, np.arange(len(ends.coordinates)).reshape(-1, 2)
    advice = "Give every node its coordinates, as with --node-table."
    if others := [name for name in listing.attributes if LENGTH in name.lower()]:
        advice = f"Name {excerpt(others[0])} in --weights instead, or use --node-table."
    raise InputError(
        f"{listing.source} has no column {LENGTH!r}, and no places to measure it from. {advice}"
    )


def _guessed_globe(source: str, points: Points) -> bool:
    """Guess whether points are degrees, and say so wherever they could be."""
    in_a_plane = f"{source}: the coordinates are taken to lie in a plane."
    if looks_geographic(points.coordinates):
        warn(
            f"{source}: the coordinates look like longitude and latitude, and are taken as such. "
            "If they lie in a plane, use --plane. To go on without this note, use --globe."
        )
        return True
    if could_be_degrees(points.coordinates):
        advice = "If they are longitude and latitude, use --globe."
    elif looks_geographic(points.coordinates[:, ::-1]):
        remedy = f"use {points.swapped}" if points.swapped else "swap them, and use"
        advice = f"If they are latitude and then longitude, {remedy} --globe."
    else:
        return False
    warn(f"{in_a_plane} {advice} To go on without this note, use --plane.")
    return False
