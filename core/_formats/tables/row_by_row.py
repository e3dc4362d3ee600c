"""The reader that defines what a table means, and finds the line of every fault."""

import numpy as np

from edgebias._errors import InputError, excerpt
from edgebias._formats.columns.values import (
    ADVICE,
    advice_for,
    attribute_values,
    says_total,
    without_unit,
)
from edgebias._formats.edge_list import EdgeList, number_nodes
from edgebias._formats.options import ReadOptions
from edgebias._formats.tables.asides import edges_among
from edgebias._formats.tables.layout import Layout
from edgebias._formats.text.numbers import find_decimal, is_amount, is_number, parse_number
from edgebias._formats.text.rows import Row, cell, split_rows


def read_row_by_row(source: str, content: bytes, layout: Layout, options: ReadOptions) -> EdgeList:
    heading = layout.header and layout.header.cells
    rows = [
        row
        for row in split_rows(source, content, layout.delimiter)
        if row.line >= layout.sample[0].line and (row.cells != heading or is_number(row.cells[-1]))
    ]
    kept = edges_among(source, rows, layout, options.comments)
    rows = [row for row in rows if not row.remark or row.line in kept]
    lines = [row.line for row in rows]
    columns, units = zip(
        *(
            without_unit(source, layout.names[i], [cell(row, i) for row in rows])
            for i in layout.weights
        )
    )
    cells = ((line, text) for line, *texts in zip(lines, *columns) for text in texts)
    money = next((unit for unit in units if unit != "%" and unit), "")
    decimal = options.decimal or find_decimal(source, cells, layout.delimiter, money)
    weights = np.empty((len(rows), len(layout.weights)))
    for i, (row, *texts) in enumerate(zip(rows, *columns)):
        _check_cells(source, row, layout)
        weights[i] = _parse_weights(source, row, layout, texts, decimal)
    labels, ends = number_nodes([[row.cells[i] for i in layout.ends] for row in rows])
    attributes = {
        name: attribute_values(name, [cell(row, i).strip() for row in rows], decimal)
        for i, name in layout.attributes.items()
    }
    return layout.listing(
        source, labels, ends, weights, attributes=attributes, locate=lambda i: f"line {lines[i]}"
    )


def _check_cells(source: str, row: Row, layout: Layout) -> None:
    width = len(layout.names)
    if len(row.cells) > width and not row.cells[width].startswith("#"):
        raise InputError(
            f"{source}, line {row.line}: {len(row.cells)} values where the table has {width} "
            "columns. Quote a value that holds the delimiter, name every column, or see "
            "--delimiter."
        )
    for i in (*layout.ends, *layout.weights):
        if cell(row, i):
            continue
        fault = f"{source}, line {row.line}: {excerpt(layout.names[i])} is missing."
        if i in layout.weights:
            cause = " Is the file cut short?" * (len(row.cells) <= i)
            raise InputError(f"{fault}{cause} {ADVICE}")
        is_sum = is_amount(cell(row, layout.weights[0])) and not any(
            cell(row, end) for end in layout.ends
        )
        if is_sum or says_total(row.cells):
            raise InputError(f"{fault} This looks like a total row, which is no edge. Delete it.")
        raise InputError(
            f"{fault} Every edge needs two nodes; is the file cut short?{layout.advice}"
        )


def _parse_weights(
    source: str, row: Row, layout: Layout, texts: list[str], decimal: str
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
