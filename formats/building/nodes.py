"""The names, places and columns of a graph's nodes, from whichever table holds them."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from edgebias._columns import as_column
from edgebias._errors import InputError, announce, counted, excerpt, warn
from edgebias._formats.building.edge_list import EdgeList
from edgebias._formats.building.sites import node_attributes, node_rows, note_strays, sites_of
from edgebias._formats.options import ReadOptions
from edgebias._formats.roles.rows import without_totals
from edgebias._formats.roles.sites import (
    given_axes,
    key_column,
    name_column,
    one_way,
    place_columns,
)
from edgebias._formats.sources.table import Network, Noted, Table
from edgebias._formats.spelling.axes import all_axes, named_geographic
from edgebias._formats.spelling.cells import as_text
from edgebias._formats.spelling.names import (
    ENDS,
    PLACE_NAMES,
    SYSTEM,
    is_unnamed,
    node_columns,
    plain,
)
from edgebias._formats.values.places import (
    Points,
    declared,
    distinct_places,
    fit_the_globe,
    read_places,
)
from edgebias._formats.values.values import Values

# A node table


def with_node_table(listing: EdgeList, table: Table, options: ReadOptions) -> EdgeList:
    """Give the nodes the names, places and other columns of their rows in a table."""
    table = node_rows(table, options)
    labels = [one_way(str(label)) for label in listing.labels]
    places = place_columns(table, options)
    key = key_column(table, places, labels)
    table = without_totals(table, lambda rows: one_way(rows.row(len(rows) - 1)[key]) in labels)
    values = Values(_in_order_of(labels, table, key), options.decimal, places, labels=[key])
    table = values.table
    title = name_column(table, without=[key, *places])
    if places:
        listing = replace(listing, places=read_places(values, places, options.globe))
    columns = node_attributes(values, without=[key, *places])
    fractions = [column for column in columns.values() if column.dtype.kind == "f"]
    if not places and title is None and (not columns or len(fractions) >= 2):
        warn(
            f"{table.source}: found neither names nor coordinates. Call the column of names "
            "'name', and name those of the coordinates with --coordinates X,Y."
        )
    listing = replace(listing, node_attributes={**listing.node_attributes, **columns})
    if title is not None and plain(table.names[key]) != "name":
        table.refuse_spoiled(title)
        listing = _named(listing, table, title, old=table.names[key] or "id")
    if places and listing.places is not None:
        note_strays(table.source, listing.labels, listing.places)
    return listing


def _named(listing: EdgeList, table: Table, title: int, old: str) -> EdgeList:
    """Label the nodes by a column of names, if these tell them all apart."""
    heading, names = table.names[title], table.texts(title)
    others = {name: part for name, part in listing.node_attributes.items() if name != heading}
    named = replace(listing, node_attributes=others).labelled(names, old)
    if named is None and any(names):
        warn(
            f"{table.source}: some of {excerpt(heading)} are empty or alike, so the nodes keep "
            "their labels."
        )
    return named or listing


def _in_order_of(labels: list[str], table: Table, key: int) -> Table:
    """Keep the row of each label."""
    table.refuse_spoiled(key)
    keys = table.texts(key)
    named = [i for i, name in enumerate(table.names) if not is_unnamed(name)]
    row_of: dict[str, int] = {}
    for row, text in enumerate(keys):
        twin = row_of.setdefault(one_way(text), row)
        if twin != row and any(table.row(twin)[i] != table.row(row)[i] for i in named):
            raise InputError(
                f"{table.where(row)}: the node {excerpt(text)} is also in {table.locate(twin)}. "
                "Keep one row."
            )
    if missing := [label for label in labels if label not in row_of]:
        raise InputError(
            f"{table.source} lacks {len(missing):,} of the graph's {len(labels):,} nodes, the "
            f"first being {excerpt(missing[0])}. Give every node a row, with its label as the "
            "graph spells it."
        )
    if unused := row_of.keys() - labels:
        row = min(row_of[label] for label in unused)
        warn(
            f"{table.where(row)}: {len(unused):,} node(s) have no edge and are in no tree, the "
            f"first being {excerpt(keys[row])}."
        )
    return table.take([row_of[label] for label in labels])


# The points of a map


def with_points(nodes: EdgeList, points: Table, options: ReadOptions) -> EdgeList:
    """Give each node the name and the properties of the point that stands for it."""
    sites = sites_of(points, replace(options, coordinates=None))
    site_of = _matching_sites(nodes, sites)
    if unused := sorted(set(range(len(sites.labels))) - set(site_of)):
        warn(
            f"{nodes.source}: no line ends at {counted(len(unused), 'point')}, which no tree will "
            f"hold, the first being {excerpt(sites.labels[unused[0]])}."
        )

    def for_nodes(column: Any, otherwise: Sequence[Any]) -> list[Any]:
        return [old if site is None else column[site] for site, old in zip(site_of, otherwise)]

    nothing = [None] * len(site_of)
    columns = {
        name: as_column(for_nodes(column, nothing))
        for name, column in sites.node_attributes.items()
    }
    nodes = replace(nodes, node_attributes=columns)
    if sites.places is not None and None not in site_of:
        coordinates = np.array(for_nodes(sites.places.coordinates, nothing))
        nodes = replace(nodes, places=sites.places.at(coordinates))
    if nodes.end_names and isinstance(sites.labels, range):
        return nodes
    old_labels = "id" if nodes.end_names else ""
    return nodes.labelled(for_nodes(sites.labels, nodes.labels), old_labels) or nodes


def _matching_sites(nodes: EdgeList, sites: EdgeList) -> list[int | None]:
    """Find each node's site: by its label if all have one, and else by its place."""
    if nodes.end_names and not isinstance(sites.labels, range):
        for keys in (sites.labels, *sites.node_attributes.values()):
            site_of = {as_text(key): site for site, key in enumerate(keys)}
            are_distinct = len(site_of) == len(sites.labels)
            if are_distinct and all(label in site_of for label in nodes.labels):
                return [site_of[str(label)] for label in nodes.labels]
    if nodes.places is None or sites.places is None:
        return [None] * len(nodes.labels)
    both = np.concatenate([sites.places.coordinates, nodes.places.coordinates])
    first, place = distinct_places(nodes.places.at(both))
    count = len(sites.labels)
    return [point if point < count else None for point in first[place[count:]].tolist()]


# The columns of our own tables


def with_node_columns(listing: EdgeList, of_links: Table, options: ReadOptions) -> EdgeList:
    """Turn the pairs of columns u.NAME and v.NAME back into places and columns of the nodes."""
    attributes, columns = dict(listing.attributes), {}
    for name in node_columns(list(attributes)):
        if (column := _for_nodes(listing, name)) is not None:
            columns[name] = column
            del attributes[f"u.{name}"], attributes[f"v.{name}"]
    table = Table(
        listing.source,
        list(columns),
        list(columns.values()),
        lambda node: f"node {excerpt(listing.labels[node])}",
        usual_decimal=of_links.usual_decimal,
    )
    values, places = Values(table, options.decimal), None
    if tuple(table.names[:2]) in PLACE_NAMES.values():
        try:
            places = read_places(values, (0, 1), options.globe)._replace(swapped="")
            crs = next(filter(None, attributes.pop(SYSTEM, ())), None)
            places = declared(listing.source, places, crs and str(crs), options.globe)
            del columns[table.names[0]], columns[table.names[1]]
        except InputError as error:
            announce(f"{error} Until then, the graph has none.")
    for i, name in enumerate(table.names):
        if name in columns and columns[name].dtype == object:
            columns[name] = values.attribute(i)
    return replace(listing, attributes=attributes, places=places, node_attributes=columns)


def _for_nodes(listing: EdgeList, name: str) -> np.ndarray | None:
    """Return each node's value, or None if its edges disagree. An empty cell agrees with all."""
    sides = [listing.attributes[f"{end}.{name}"] for end in ENDS]
    nodes = listing.ends.T.ravel()
    if all(side.dtype.kind in "if" for side in sides):
        values = np.concatenate(sides)
        is_given = ~np.isnan(values)
        column = np.zeros(len(listing.labels), values.dtype)
        if not is_given.all():
            column[:] = np.nan
    else:
        values = np.array([as_text(value) for side in sides for value in side.tolist()], object)
        is_given = values != ""
        column = np.full(len(listing.labels), "", object)
    column[nodes[is_given]] = values[is_given]
    differs = is_given & (column[nodes] != values)
    if differs.any():
        cell = int(differs.argmax())
        warn(
            f"{listing.source}, {listing.locate(cell % len(listing.ends))}: the node "
            f"{excerpt(listing.labels[nodes[cell]])} has {excerpt(values[cell])} as its "
            f"{excerpt(name)} here, and another value elsewhere. So that is no column of the nodes."
        )
        return None
    return column


# The nodes of a network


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
        return read_places(values, columns, options.globe)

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
