"""From a table of links to a list of edges. Every kind of table goes this one way."""

from dataclasses import replace

import numpy as np

from edgebias._errors import warn
from edgebias._formats.building.edge_list import EdgeList
from edgebias._formats.building.lines import joined_at_ends, joined_lines
from edgebias._formats.building.nodes import with_network_nodes, with_node_columns, with_points
from edgebias._formats.options import ReadOptions
from edgebias._formats.roles.links import LinkRoles, link_roles, with_length_free
from edgebias._formats.roles.rows import (
    check_labels,
    joins_known_node,
    units_row,
    without_shapeless,
    without_totals,
)
from edgebias._formats.roles.weights import advice_for
from edgebias._formats.sources.table import Table, Wanted
from edgebias._formats.spelling.axes import place_pairs
from edgebias._formats.spelling.names import ENDS
from edgebias._formats.values.places import (
    node_places,
    place_sign,
    read_places,
    read_shapes,
)
from edgebias._formats.values.values import Values, note_unit
from edgebias._graph import default_names


def links_of(table: Table, options: ReadOptions) -> EdgeList:
    """Judge the columns by the first rows, read all rows, and list the edges."""
    table = with_length_free(table)
    units = units_row(table)
    table = table.take(range(1, len(table))) if units else table
    roles = link_roles(table, options)
    if table.read_all is not None:
        decimal = Values(table, options.decimal, roles.numbers, roles.labels).proven_decimal()
        table = table.read_all(Wanted(1 if units else 0, roles.labels, roles.weights, decimal))
    if table.network is None and not roles.top.is_ours:
        table = without_totals(table, lambda rows: joins_known_node(rows, roles.ends.columns))
    if roles.top.shapes is not None and (table.is_map or roles.ends.are_lines):
        table = without_shapeless(table, roles.top.shapes, roles.labels)

    values = Values(table, options.decimal, roles.numbers, roles.labels)
    listing = _with_weights(_unweighted(values, roles), values, roles, options)
    if roles.labels:
        check_labels(roles.top, roles.labels, listing.labels, [units] if units else table.titles)
    listing = replace(listing, attributes=_attributes(values, roles))
    if table.is_sheet:
        _note_cells(table, roles)
    return _with_nodes(listing, values, roles, options)


def _unweighted(values: Values, roles: LinkRoles) -> EdgeList:
    """List the nodes that each row joins. Those of lines are made once the weights are known."""
    table, ends = values.table, roles.ends
    if table.network is not None:
        labels, numbered = table.network.labels, table.network.ends
    elif ends.are_lines:
        labels, numbered = [], np.zeros((len(table), 2), np.int32)
    else:
        advice = "Give every edge two nodes, or delete the row, as it may be a total row."
        labels, numbered = values.labels(ends.columns, advice + ends.advice)
    # The report names the columns of the nodes, unless the source has made them up.
    are_made_up = (table.typed and table.usual_ends) or (table.is_map and ends.are_lines)
    return EdgeList(
        table.source,
        labels,
        numbered,
        np.empty((len(table), 0)),
        table.locate,
        end_names=() if are_made_up else tuple(table.names[i] for i in ends.columns),
        advice=ends.advice,
        parallel=table.parallel or len(ends.columns) == 1,  # lines may take different ways
        chosen=True,
        doubtful_ends=ends.are_doubtful,
    )


def _with_weights(
    listing: EdgeList, values: Values, roles: LinkRoles, options: ReadOptions
) -> EdgeList:
    table = values.table
    columns = [
        values.amounts(i, advice_for(table, roles.weights, i, options)) for i in roles.weights
    ]
    names = tuple(table.names[i] for i in roles.weights)
    defaults = default_names(len(names))
    are_defaults = not table.named or (
        tuple(map(str.lower, names)) == defaults and not roles.top.is_ours
    )
    if are_defaults and not table.typed:
        names = defaults
    return replace(
        listing,
        weights=np.column_stack([listing.weights, *(column.values for column in columns)]),
        weight_names=names,
        units={name: column.unit for name, column in zip(names, columns) if column.unit},
        maximized=[name for name in names if table.noted and name in table.noted.maximized],
    )


def _attributes(values: Values, roles: LinkRoles) -> dict[str, np.ndarray]:
    """Read the other columns. One that a rule compares must hold numbers."""
    table = values.table
    signs = {i: place_sign(values, pair) for pair in place_pairs(table.names) for i in pair}
    compared = {
        i: compared_numbers(values, i) for i in roles.rules.compared if i in roles.attributes
    }
    return {
        name: compared[i] if i in compared else values.attribute(i, signs.get(i))
        for i, name in roles.attributes.items()
        if not (table.is_map and i == roles.top.shapes)
    }


def compared_numbers(values: Values, column: int) -> np.ndarray:
    """Read a column that a rule compares with a number. Whole numbers stay such."""
    table = values.table
    amounts = values.amounts(column, "A rule compares it, so give every edge a number.", True)
    if amounts.unit:
        note_unit(table.source, table.names[column], amounts.unit)
    kept = values.attribute(column)
    return kept if kept.dtype.kind in "bi" else amounts.values


def _note_cells(table: Table, roles: LinkRoles) -> None:
    """Refuse a workbook's spoiled cells in the columns of rules, and point out the others."""
    used = {*roles.ends.columns, *roles.weights, *roles.rules.all}
    for column in roles.rules.all:
        table.refuse_spoiled(column)
    for column in roles.attributes:
        row = table.first_spoiled(column)
        if row is not None and (cell := table.columns[column][row]):
            warn(f"{table.where(row)}: {cell.problem} Its column holds no nodes or weights.")
            break
    if hidden := sorted(used.intersection(table.notes)):
        warn(table.notes[hidden[0]])


def _with_nodes(
    listing: EdgeList, values: Values, roles: LinkRoles, options: ReadOptions
) -> EdgeList:
    """Add what the source holds about the nodes, and make the nodes of lines."""
    table = values.table
    if table.network is not None:
        return with_network_nodes(listing, table.network, options)
    if len(roles.ends.columns) == 4:
        return joined_at_ends(listing, read_places(values, roles.ends.columns, options.globe))
    is_drawn = table.is_map or roles.ends.are_lines or table.crs is not None
    if roles.top.shapes is None or not is_drawn:
        return with_node_columns(listing, table, options) if listing.end_names == ENDS else listing
    lines = read_shapes(values, roles.top.shapes, options.globe)
    listing = replace(listing, lines=lines)
    if roles.ends.are_lines:
        listing = joined_lines(listing, options)
    else:
        places = node_places(len(listing.labels), listing.ends, lines.ends())
        listing = replace(listing, places=places)
    if table.points is not None:
        listing = with_points(listing, table.points, options)
    return _with_routes(listing, roles.attributes[roles.top.shapes], len(listing.ends) > len(table))


def _with_routes(listing: EdgeList, name: str, are_split: bool) -> EdgeList:
    """Keep the routes as text, unless that is there already or the nodes' places say it all."""
    assert listing.lines is not None
    shapes = listing.lines.shapes
    are_straight = all(shape is None or shape.is_straight for shape in shapes)
    if name in listing.attributes:
        is_needed = are_split
    else:
        is_needed = listing.places is None or not are_straight
    if not is_needed:
        return listing
    texts = np.array([shape and str(shape) for shape in shapes], object)
    return replace(listing, attributes={**listing.attributes, name: texts})
