"""The places and other columns of a network's nodes."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from edgebias._errors import InputError, announce
from edgebias._formats.building.edge_list import EdgeList
from edgebias._formats.options import ReadOptions
from edgebias._formats.roles.sites import given_axes
from edgebias._formats.sources.table import Network, Noted
from edgebias._formats.spelling.axes import all_axes, named_geographic
from edgebias._formats.values.places import (
    Points,
    declared,
    fit_the_globe,
    in_a_plane_if_need_be,
    read_points,
)
from edgebias._formats.values.values import Values


def with_network_nodes(listing: EdgeList, network: Network, options: ReadOptions) -> EdgeList:
    """Give the nodes their places, and their other attributes as columns."""
    table = network.nodes
    values, noted = Values(table, options.decimal), table.noted or Noted()
    places, used = _places(values, noted, network.layout, options)
    # A graph's system is that of its x and y, and not of a longitude and a latitude beside them.
    if places is not None and (noted.place or not places.geographic):
        stated = declared(table.source, places, table.crs, options.globe)
        if not stated.geographic or fit_the_globe(places.coordinates):
            places = stated
    columns = {name: values.attribute(i) for i, name in enumerate(table.names) if i not in used}
    return replace(listing, places=places, node_attributes=columns)


def _places(
    values: Values, noted: Noted, layout: Sequence[Any], options: ReadOptions
) -> tuple[Points | None, Sequence[int]]:
    """Find the nodes' coordinates, and the attributes that held them.

    What is named like a place on the earth comes before `pos`, x and y, which may be a layout.
    """
    table = values.table
    names = list(table.names)

    def read(columns: Sequence[int]) -> Points:
        if len(columns) < 2:
            return _positions(table.columns[columns[0]].tolist() if columns else layout)
        points = read_points(values, columns, options.globe)
        return in_a_plane_if_need_be(table.source, points, options.globe)

    if options.coordinates is not None and options.node_table is None:
        given = given_axes(table.source, options.coordinates, names)
        return read(given), given
    if own := [names.index(name) for name in noted.place]:
        with suppress(InputError):
            points = read(own[:2]).coordinates
            return Points(points, noted.geographic and fit_the_globe(points)), own
    free = [name if name not in noted.node_attributes else "" for name in names]
    pairs = all_axes(free)
    on_earth = [pair for pair in pairs if named_geographic(*(names[i] for i in pair)) is not None]
    for pair in on_earth:
        try:
            return read(pair), pair
        except InputError as error:
            announce(f"{error} Until then, these two attributes are not used as places.")
    drawn: list[Sequence[int]] = [[free.index("pos")], []] if "pos" in free else [[]]  # the layout
    for columns in [*drawn, *(pair for pair in pairs if pair not in on_earth)]:
        with suppress(InputError):
            found = read(columns)
            return found._replace(geographic=False) if on_earth else found, columns
    return None, []


def _positions(column: Sequence[Any]) -> Points:
    """Read a column with both coordinates of each node, as `pos` is."""
    with suppress(TypeError, ValueError, OverflowError):
        points = np.array(column, float)
        if points.shape == (len(column), 2) and np.isfinite(points).all():
            return Points(points)
    raise InputError("Not every node has two finite coordinates.")
