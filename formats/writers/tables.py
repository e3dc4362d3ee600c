"""A graph or a tree as one table of edges, laid out so that it reads back as the same graph.

The columns are u, v and the weights; then, where the names alone would not show the weights, the
row numbers `edgebias_row`; then the attributes; then each column of the nodes twice, as u.NAME and
v.NAME, the coordinates first; and last the coordinate system `edgebias_crs`, if there is one.
"""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from edgebias._columns import Columns, position_of
from edgebias._errors import InputError, excerpt, warn
from edgebias._formats.spelling import names
from edgebias._formats.spelling.axes import place_columns
from edgebias._formats.spelling.cells import SPREADSHEET_ERROR, as_text, says_total
from edgebias._formats.spelling.numbers import is_missing, is_number, is_quantity
from edgebias._formats.writers.routes import routes
from edgebias._graph import Graph, attribute_columns, default_names, edge_columns
from edgebias._output import PathLike

NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ROWS_THAT_TELL = 2_000  # at least as many as the reader judges by


def graph_columns(graph: Graph, path: PathLike) -> dict[str, np.ndarray]:
    """Lay out a graph's edges, with its nodes' places and columns, as the columns of a table."""
    headings = [*graph.weight_names, *graph.attributes, *graph.node_attributes]
    for text in (*headings, *texts_of(graph)):
        if "\0" in text:  # every reader of tables takes it for damage
            raise InputError(f"Cannot write {path}: a table cannot hold {excerpt(text)}. Use .gml.")
    labelled = edge_columns(graph)
    of_nodes = _end_columns(graph, graph.ends, path)
    leading = {name: labelled[name] for name in names.ENDS}
    taken = {*names.ENDS, names.ROW_NUMBER, *of_nodes}
    others = {*graph.weight_names, *graph.attributes}
    for name, column in zip(graph.weight_names, graph.weights.T):
        leading[_heading(name, taken, others, "_weight", path)] = column
    attributes = {
        _heading(name, taken, others, "_attribute", path): column
        for name, column in graph.attributes.items()
    }
    if not _speaks_for_itself(leading, attributes):
        leading[names.ROW_NUMBER] = np.arange(1, graph.edges + 1)
    return leading | attributes | of_nodes


def tree_table(graph: Graph, edges: np.ndarray, path: PathLike) -> dict[str, np.ndarray]:
    """Lay out some edges as trees.csv does, with their nodes' columns and lines for a GIS."""
    columns = edge_columns(graph, edges) | attribute_columns(graph, edges)
    added = _end_columns(graph, graph.ends[edges], path)
    if graph.coordinates is not None and position_of("WKT", columns) is None:
        added["WKT"] = np.array(list(map(str, routes(graph, edges))), object)  # as GDAL calls it
    return columns | {name: column for name, column in added.items() if name not in columns}


def texts_of(graph: Graph) -> Iterator[str]:
    """Go through the labels and the values that are, or will be written as, text."""
    columns = [*graph.attributes.values(), *graph.node_attributes.values()]
    for values in (graph.labels, *(column for column in columns if column.dtype == object)):
        yield from map(str, values)


def are_plain_weights(weights: Sequence[str]) -> bool:
    """Tell whether nothing in these names speaks against their being weights, in this order."""
    if tuple(weights) == default_names(len(weights)):
        return True
    doubts = (
        names.is_id_name,
        names.is_cut_id_name,
        names.is_edge_name,
        names.is_flag_name,
        names.is_weight_name,
        is_number,
    )
    return not any(doubt(name) for name in weights for doubt in doubts) and not (
        place_columns(weights) or names.node_pairs(weights)
    )


def _speaks_for_itself(leading: Columns, attributes: Columns) -> bool:
    """Tell whether a table shows its weights without the column that marks where they end."""
    headings = [*leading, *attributes]
    has_other_roles = place_columns(headings) or len(names.node_pairs(headings)) > 1
    if has_other_roles or {*names.STATISTICS, "predicted"} & set(map(str.lower, headings)):
        return False
    labels = [as_text(label) for end in names.ENDS for label in leading[end][:_ROWS_THAT_TELL]]
    is_odd = [
        SPREADSHEET_ERROR.match(label) or (is_number(label) and not label.isdecimal())
        for label in labels
    ]
    if any(is_odd) or says_total(leading["u"][-1:]):
        return False
    return are_plain_weights(list(leading)[2:]) and all(
        _is_no_weight(name, column[:_ROWS_THAT_TELL].tolist())
        for name, column in attributes.items()
    )


def _is_no_weight(name: str, cells: list[object]) -> bool:
    """Tell whether an attribute is evidently an id, an answer of yes or no, or words."""
    texts = {text for text in map(as_text, cells) if not is_missing(text)}
    if names.is_weight_name(name) or is_number(name):
        return False
    if names.is_id_name(name) and not names.is_quantity_name(name):
        return True
    if names.is_flag_name(name) and texts <= {"0", "1"}:
        return True
    return bool(texts) and not any(is_quantity(text.strip()) for text in texts)


def _heading(name: str, taken: set[str], others: set[str], suffix: str, path: PathLike) -> str:
    """Return a column's name, or with a note another, if the table needs that one itself."""
    heading = name
    if name in taken or name.lower() == names.ROW_NUMBER or names.is_unnamed(name):
        heading = names.unused_name(name + suffix, taken | others)
        warn(f"{path}: a table cannot keep the name {excerpt(name)}, so it is {excerpt(heading)}.")
    taken.add(heading)
    return heading


def _end_columns(graph: Graph, ends: np.ndarray, path: PathLike) -> dict[str, np.ndarray]:
    """Repeat the nodes' places and columns for both ends of some edges."""
    places: Columns = {}
    if graph.coordinates is not None:
        places = dict(zip(names.PLACE_NAMES[graph.geographic], graph.coordinates.T))
    taken, others = set(places), set(graph.node_attributes)
    attributes = {
        _heading(name, taken, others, "_attribute", path): column
        for name, column in graph.node_attributes.items()
    }
    columns = {
        f"{end}.{name}": column[nodes]
        for group in (places, attributes)
        for end, nodes in zip(names.ENDS, ends.T)
        for name, column in group.items()
    }
    if graph.crs is not None:
        columns[names.SYSTEM] = np.full(len(ends), graph.crs, object)
    return columns
