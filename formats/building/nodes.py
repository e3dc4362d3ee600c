"""What other tables say about a graph's nodes: a node table, a map's points, or our own columns."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from edgebias._columns import as_column
from edgebias._errors import InputError, announce, counted, excerpt, warn
from edgebias._formats.building.edge_list import EdgeList
from edgebias._formats.building.sites import node_attributes, node_rows, note_strays, sites_of
from edgebias._formats.options import ReadOptions
from edgebias._formats.roles.rows import without_totals
from edgebias._formats.roles.sites import key_column, name_column, one_way, place_columns
from edgebias._formats.sources.table import Table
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
    declared,
    distinct_places,
    in_a_plane_if_need_be,
    read_points,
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
        points = read_points(values, places, options.globe)
        listing = replace(
            listing, places=in_a_plane_if_need_be(table.source, points, options.globe)
        )
    columns = node_attributes(values, without=[key, *places])
    fractions = [column for column in columns.values() if column.dtype.kind == "f"]
    if not places and title is None and (not columns or len(fractions) >= 2):
        warn(
            f"{table.source}: found neither names nor coordinates. Call the column of names "
            "'name', and name those of the coordinates with --coordinates X,Y."
        )
    listing = replace(listing, node_attributes={**listing.node_attributes, **columns})
    if title is not None and plain(table.names[key]) != "name":
        values.refuse_spoiled(title)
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
    Values(table, None).refuse_spoiled(key)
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


def with_node_columns(listing: EdgeList, options: ReadOptions) -> EdgeList:
    """Turn the pairs of columns u.NAME and v.NAME back into places and columns of the nodes."""
    if tuple(listing.end_names) != ENDS:
        return listing
    attributes, columns = dict(listing.attributes), {}
    for name in node_columns(list(attributes)):
        if (column := _for_nodes(listing, name)) is not None:
            columns[name] = column
            del attributes[f"u.{name}"], attributes[f"v.{name}"]
    listing = replace(listing, attributes=attributes, node_attributes=columns)
    names = tuple(columns)[:2]
    if names not in PLACE_NAMES.values():
        return listing

    def locate(node: int) -> str:
        return f"node {excerpt(listing.labels[node])}"

    table = Table(
        listing.source, names, [columns[name] for name in names], locate, usual_decimal=""
    )
    try:
        places = read_points(Values(table, options.decimal), (0, 1), None)
    except InputError as error:
        announce(f"{error} Until then, the graph has none.")
        return listing
    places = in_a_plane_if_need_be(listing.source, places, options.globe)._replace(swapped="")
    crs = next(filter(None, attributes.pop(SYSTEM, ())), None)
    return replace(
        listing,
        attributes=attributes,
        places=declared(listing.source, places, crs and str(crs), options.globe),
        node_attributes={name: column for name, column in columns.items() if name not in names},
    )


def _for_nodes(listing: EdgeList, name: str) -> np.ndarray | None:
    """Return each node's value, or None if its edges disagree. An empty cell agrees with all."""
    sides = [listing.attributes[f"{end}.{name}"] for end in ENDS]
    nodes = listing.ends.T.ravel()
    is_numeric = all(side.dtype.kind in "if" for side in sides)
    if is_numeric:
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
    if is_numeric:
        return column
    return Values(Table(listing.source, [name], [column], listing.locate), None).attribute(0)
