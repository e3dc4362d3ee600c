"""Edge lists in .csv, .tsv and .txt files."""

from contextlib import suppress

import numpy as np

from edgebias._checks import one_of
from edgebias._errors import InputError, excerpt
from edgebias._formats.edge_list import ConflictError, EdgeList, number_nodes
from edgebias._formats.options import ReadOptions
from edgebias._formats.text.bulk import read_in_bulk
from edgebias._formats.text.layout import Layout, cell, cells_of, check_labels, find_layout
from edgebias._formats.text.numbers import find_decimal, is_number, parse_number
from edgebias._formats.text.rows import Row, split_rows
from edgebias._graph import Graph, edge_columns
from edgebias._output import PathLike, write_csv

BULK_BYTES = 100_000  # from here on, pandas is faster than reading row by row


def read_table(source: str, content: bytes, options: ReadOptions) -> Graph:
    decimal = options.decimal and one_of("decimal sign", options.decimal, (".", ","))
    layout = find_layout(source, content, options)
    if len(content) > BULK_BYTES and (listing := read_in_bulk(source, content, layout, decimal)):
        check_labels(source, layout, listing.labels)
        with suppress(ConflictError):  # read again below, for the line numbers
            return listing.to_graph(options.parallel_edges)
    listing = _read_row_by_row(source, content, layout, decimal, options.comments)
    check_labels(source, layout, listing.labels)
    return listing.to_graph(options.parallel_edges)


def write_table(graph: Graph, path: PathLike, delimiter: str) -> None:
    write_csv(path, edge_columns(graph), delimiter)


def _read_row_by_row(
    source: str, content: bytes, layout: Layout, decimal: str | None, comments: bool | None
) -> EdgeList:
    """The reader that defines the format, and finds the line of every fault."""
    heading = layout.header and layout.header.cells
    rows = [
        row
        for row in split_rows(source, content, layout.delimiter)
        if row.line >= layout.sample[0].line and (row.cells != heading or is_number(row.cells[-1]))
    ]
    rows = _without_comments(source, rows, layout, comments)
    decimal = decimal or find_decimal(source, cells_of(rows, layout.weights), layout.delimiter)
    weights = np.empty((len(rows), len(layout.weights)))
    for i, row in enumerate(rows):
        weights[i] = _parse_weights(source, row, layout, decimal)
    labels, ends = number_nodes([[row.cells[i] for i in layout.ends] for row in rows])
    return EdgeList(
        source, labels, ends, weights, lambda i: f"line {rows[i].line}", layout.weight_names
    )


def _parse_weights(source: str, row: Row, layout: Layout, decimal: str) -> list[float]:
    where, width = f"{source}, line {row.line}", len(layout.names)
    surplus = row.cells[width:]
    if surplus and not surplus[0].startswith("#"):
        raise InputError(
            f"{where}: {len(row.cells)} values where the table has {width} columns. Quote a value "
            "that holds the delimiter, name every column, or see --delimiter."
        )
    for i in [*layout.ends, *layout.weights]:
        if not cell(row, i):
            raise InputError(
                f"{where}: {excerpt(layout.names[i])} is missing. Every edge needs two nodes and "
                "all its weights; is the file cut short?"
            )
    values = []
    for i in layout.weights:
        try:
            values.append(parse_number(row.cells[i], decimal))
        except ValueError as problem:
            raise InputError(
                f"{where}: {excerpt(row.cells[i])} in column {excerpt(layout.names[i])} {problem}. "
                "Give every edge all its weights, or pick the columns with --weights."
            ) from None
    return values


def _without_comments(
    source: str, rows: list[Row], layout: Layout, comments: bool | None
) -> list[Row]:
    remarks = [row for row in rows if row.remark]
    doubtful = [row for row in remarks if all(is_number(cell(row, i)) for i in layout.weights)]
    if comments is None and doubtful:
        seconds = [cell(row, layout.ends[1]) for row in rows]
        if not any(second[:1] == doubtful[0].cells[0][:1] for second in seconds):
            raise InputError(
                f"{source}, line {doubtful[0].line}: {excerpt(doubtful[0].cells[0])} may start a "
                "comment or be a node. Say which with --comments or --no-comments."
            )
    kept = set() if comments else {row.line for row in (doubtful if comments is None else remarks)}
    return [row for row in rows if not row.remark or row.line in kept]
