"""A whole graph as one table of edges, laid out so that it reads back as the same graph.

The columns are u, v and the weights; then, where the reader would otherwise choose other weights,
the row numbers `edgebias_row`; then the attributes; and then each column of the nodes twice, as
u.NAME and v.NAME, the coordinates first.
"""

import warnings
from dataclasses import replace

import numpy as np

from edgebias._columns import Columns, position_of
from edgebias._errors import InputError, announce, excerpt, warn
from edgebias._formats.columns.names import ROW_NUMBER, is_flag_name, is_id_name, is_unnamed
from edgebias._formats.columns.preview import as_text
from edgebias._formats.columns.values import attribute_values
from edgebias._formats.edge_list import EdgeList, unused_name
from edgebias._formats.files import edge_table
from edgebias._formats.options import ReadOptions
from edgebias._formats.places.points import read_points
from edgebias._formats.text.rows import SAMPLE_ROWS
from edgebias._graph import Graph, edge_columns
from edgebias._output import PathLike, csv_header, csv_rows

_ENDS = ("u", "v")
_PLACE_NAMES = {True: ("lon", "lat"), False: ("easting", "northing"), None: ("x", "y")}


def table_columns(graph: Graph, path: PathLike) -> dict[str, np.ndarray]:
    """Lay out a graph's edges, with its nodes' places and columns, as the columns of a table."""
    _check_texts(graph, path)
    labelled = edge_columns(graph)
    of_nodes = _end_columns(graph, path)
    leading = {name: labelled[name] for name in _ENDS}
    taken = {*_ENDS, ROW_NUMBER, *of_nodes}
    others = {*graph.weight_names, *graph.attributes}
    for name, column in zip(graph.weight_names, graph.weights.T):
        leading[_heading(name, taken, others, "_weight", path)] = column
    trailing = {
        _heading(name, taken, others, "_attribute", path): column
        for name, column in graph.attributes.items()
    }
    trailing |= of_nodes
    if _reads_back(leading, trailing):
        return leading | trailing
    return leading | {ROW_NUMBER: np.arange(1, graph.edges + 1)} | trailing


def _check_texts(graph: Graph, path: PathLike) -> None:
    """Refuse the NUL character, which every reader of tables takes for damage."""
    columns = [*graph.attributes.values(), *graph.node_attributes.values()]
    groups = [graph.weight_names, graph.attributes, graph.node_attributes, graph.labels]
    for values in (*groups, *(column for column in columns if column.dtype == object)):
        for value in values:
            if isinstance(value, str) and "\0" in value:
                raise InputError(
                    f"Cannot write {path}: a table cannot hold {excerpt(value)}. Use .gml."
                )


def _heading(name: str, taken: set[str], others: set[str], suffix: str, path: PathLike) -> str:
    """Return a column's name, or with a note another, if the table needs that one itself."""
    heading = name
    if name in taken or name.lower() == ROW_NUMBER or is_unnamed(name):
        heading = unused_name(name + suffix, taken | others)
        warn(f"{path}: a table cannot keep the name {excerpt(name)}, so it is {excerpt(heading)}.")
    taken.add(heading)
    return heading


def _end_columns(graph: Graph, path: PathLike) -> dict[str, np.ndarray]:
    """Repeat the nodes' places and columns for both ends of every edge."""
    places: Columns = {}
    if graph.coordinates is not None:
        places = dict(zip(_PLACE_NAMES[graph.geographic], graph.coordinates.T))
    taken, others = set(places), set(graph.node_attributes)
    attributes = {
        _heading(name, taken, others, "_attribute", path): column
        for name, column in graph.node_attributes.items()
    }
    return {
        f"{end}.{name}": column[nodes]
        for group in (places, attributes)
        for end, nodes in zip(_ENDS, graph.ends.T)
        for name, column in group.items()
    }


def _reads_back(leading: Columns, trailing: Columns) -> bool:
    """Try whether the reader, which judges by the first rows, finds these columns' roles."""
    top = {name: column[:SAMPLE_ROWS] for name, column in {**leading, **trailing}.items()}
    content = csv_header(top) + b"".join(csv_rows(top))
    with warnings.catch_warnings(record=True, action="always") as notes:
        try:
            listing = edge_table.read("", content, ReadOptions())
        except InputError:
            return False
    has_numbers = any(column.dtype.kind in "if" for column in listing.attributes.values())
    return (
        [*listing.end_names, *(listing.weight_names or ())] == list(leading)
        and list(listing.attributes) == list(trailing)
        and len(listing.ends) == len(top["u"])
        and not (notes and has_numbers)  # the note would say that they were left out
    )


def with_node_columns(listing: EdgeList, options: ReadOptions) -> EdgeList:
    """Turn the pairs of columns u.NAME and v.NAME back into places and columns of the nodes."""
    if tuple(listing.end_names) != _ENDS:
        return listing
    attributes, columns = dict(listing.attributes), {}
    for name in [name[2:] for name in attributes if name.startswith("u.")]:
        if f"v.{name}" in attributes and (column := _for_nodes(listing, name)) is not None:
            columns[name] = column
            del attributes[f"u.{name}"], attributes[f"v.{name}"]
    if not columns:
        return listing
    if options.weights is None:
        _note_added_numbers(listing, options)
    names = tuple(columns)[:2]
    columns = {**listing.node_attributes, **columns}
    listing = replace(listing, attributes=attributes, node_attributes=columns)
    if names not in _PLACE_NAMES.values():
        return listing

    def locate(node: int) -> str:
        return f"node {excerpt(listing.labels[node])}"

    places = [columns[name] for name in names]
    try:
        points = read_points(listing.source, names, places, locate, ReadOptions(decimal="."))
    except InputError as error:
        announce(f"{error} Until then, the graph has none.")
        return listing
    return replace(
        listing,
        coordinates=points.coordinates,
        geographic=points.geographic,
        node_attributes={name: column for name, column in columns.items() if name not in names},
    )


def _note_added_numbers(listing: EdgeList, options: ReadOptions) -> None:
    """Point out numbers that were added at the table's right end, where they are no weight."""
    names = list(listing.attributes)
    last_written = max(i for i, name in enumerate(names) if name.startswith("v."))
    added = [
        name
        for name in names[last_written + 1 :]
        if listing.attributes[name].dtype.kind in "if"
        and not (is_id_name(name) or is_flag_name(name) or options.is_ruled_by(name))
        and position_of(name, options.products) is None
    ]
    if added:
        warn(
            f"{listing.source}: {excerpt(added[0])} is not read as a weight. To make it one, move "
            f"it to the left of {ROW_NUMBER}, or name all the weights with --weights."
        )


def _for_nodes(listing: EdgeList, name: str) -> np.ndarray | None:
    """Return each node's value, or None if its edges disagree. An empty cell agrees with all."""
    sides = [listing.attributes[f"{end}.{name}"] for end in _ENDS]
    nodes = listing.ends.T.ravel()
    is_numeric = sides[0].dtype == sides[1].dtype and sides[0].dtype.kind in "if"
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
    return column if is_numeric else attribute_values(name, column.tolist())
