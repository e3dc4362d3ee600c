"""The reader that defines what a table means, and finds the line of every fault."""

from dataclasses import replace

import numpy as np

from edgebias._errors import InputError, excerpt
from edgebias._formats.columns.values import advice_for, attribute_values, says_total, without_unit
from edgebias._formats.columns.weights import advice_without
from edgebias._formats.edge_list import EdgeList, number_nodes
from edgebias._formats.options import ReadOptions
from edgebias._formats.places.lines import line_nodes
from edgebias._formats.tables.non_edges import edges_among
from edgebias._formats.tables.table_layout import TableLayout
from edgebias._formats.text.numbers import find_decimal, is_amount, is_number, parse_number
from edgebias._formats.text.rows import Row, cell, split_rows


def read_row_by_row(
    source: str, content: bytes, layout: TableLayout, options: ReadOptions
) -> EdgeList:
    """Read all edges of a table, and refuse the first row that has a fault."""
    rows = _edge_rows(source, content, layout, options)
    lines = [row.line for row in rows]
    columns, decimal = _weight_texts(source, rows, layout, options)
    weights = np.empty((len(rows), len(layout.weights)))
    for i, (row, *texts) in enumerate(zip(rows, *columns)):
        _check_cells(source, content, row, layout, is_last=i == len(rows) - 1)
        weights[i] = _parse_weights(source, row, layout, texts, decimal)
    attributes = {
        name: attribute_values(name, [cell(row, i).strip() for row in rows], decimal)
        for i, name in layout.attributes.items()
    }

    def locate(row: int) -> str:
        return f"line {lines[row]}"

    end_cells = [[row.cells[i] for row in rows] for i in layout.ends]
    if not layout.nodes.are_lines:
        labels, ends = number_nodes(list(zip(*end_cells)))
        return layout.listing(labels, ends, weights, attributes, locate)
    names = [layout.names[i] for i in layout.ends]
    nodes = line_nodes(source, names, end_cells, locate, options)
    return replace(
        layout.listing(nodes.labels, nodes.ends, weights, attributes, locate),
        coordinates=nodes.coordinates,
        geographic=nodes.geographic,
        parallel=len(names) == 1,  # lines between the same ends may take different ways
    )


def _edge_rows(source: str, content: bytes, layout: TableLayout, options: ReadOptions) -> list[Row]:
    """List the rows that are neither comments nor the header of a second, appended file."""
    heading, first_line = layout.header and layout.header.cells, layout.first_line
    rows = [
        row
        for row in split_rows(source, content, layout.delimiter)
        if row.line >= first_line and (row.cells != heading or is_number(row.cells[-1]))
    ]
    kept = edges_among(source, rows, layout, options.comments)
    rows = [row for row in rows if not row.remark or row.line in kept]
    if not rows:
        raise InputError(f"{source}, line {first_line}: no edges follow the header.")
    return rows


def _weight_texts(
    source: str, rows: list[Row], layout: TableLayout, options: ReadOptions
) -> tuple[list[list[str]], str]:
    """Return the cells of each weight without their currency sign, and the decimal sign."""
    columns, money = [], ""
    for i in layout.weights:
        texts, unit = without_unit(source, layout.names[i], [cell(row, i) for row in rows])
        columns.append(texts)
        if unit != "%":
            money = money or unit
    cells = ((row.line, text) for row, *texts in zip(rows, *columns) for text in texts)
    return columns, options.decimal or find_decimal(source, cells, layout.delimiter, money)


def _check_cells(source: str, content: bytes, row: Row, layout: TableLayout, is_last: bool) -> None:
    """Refuse a row with too many cells, or without a node or a weight."""
    names = layout.names
    if len(row.cells) > len(names) and not row.cells[len(names)].startswith("#"):
        raise InputError(
            f"{source}, line {row.line}: {len(row.cells)} values where the table has {len(names)} "
            "columns. Quote a value that holds the delimiter, name every column, or see "
            "--delimiter."
        )
    for i in (*layout.ends, *layout.weights):
        if not cell(row, i):
            cause = _why_missing(content, row, layout, i, is_last)
            raise InputError(f"{source}, line {row.line}: {excerpt(names[i])} is missing{cause}")


def _why_missing(content: bytes, row: Row, layout: TableLayout, column: int, is_last: bool) -> str:
    """End the sentence about an empty cell with its cause, and say what to do."""
    if is_last and column >= len(row.cells) and _ends_inside_a_row(content, layout):
        return ", and the file ends there. Is it cut short?"
    if column in layout.weights:
        advice = advice_without(layout.table, layout.weights, column)
        if layout.delimiter == " ":
            return f": the row has only {len(row.cells)} values. {advice}"
        return f": the cell is empty. {advice}"
    has_amounts = any(is_amount(cell(row, i)) for i in layout.weights)
    has_nodes = any(cell(row, i) for i in layout.ends)
    if says_total(row.cells) or (is_last and has_amounts and not has_nodes):
        return ". This looks like a total row, which is no edge. Delete it."
    return f". Give every edge two nodes, or delete the row.{layout.nodes.advice}"


def _ends_inside_a_row(content: bytes, layout: TableLayout) -> bool:
    """Tell whether the last line has no line end, and fewer cells than the table has columns."""
    last = content[max(content.rfind(b"\n"), content.rfind(b"\r")) + 1 :]
    cells = last.split() if layout.delimiter == " " else last.split(layout.delimiter.encode())
    return bool(last.strip()) and len(cells) < len(layout.names)


def _parse_weights(
    source: str, row: Row, layout: TableLayout, texts: list[str], decimal: str
) -> list[float]:
    values = []
    for i, text in zip(layout.weights, texts):
        try:
            values.append(parse_number(text, decimal))
        except ValueError as problem:
            raise InputError(
                f"{source}, line {row.line}: {excerpt(row.cells[i])} in column "
                f"{excerpt(layout.names[i])} {problem}. {advice_for(problem)}"
            ) from None
    return values
