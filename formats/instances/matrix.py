"""A square table of one weight, with or without labels along its sides."""

from collections.abc import Sequence

import numpy as np

from edgebias._checks import check_size
from edgebias._errors import InputError, excerpt, warn
from edgebias._formats.building.edge_list import EdgeList
from edgebias._formats.instances.arrays import from_stack, without_rounding
from edgebias._formats.instances.matrix_layout import (
    MatrixLayout,
    matrix_layouts,
    top_rows,
    without_margins,
)
from edgebias._formats.options import ReadOptions
from edgebias._formats.roles.rows import note_total
from edgebias._formats.sources.rows import MAX_COLUMNS, Grid, Row
from edgebias._formats.sources.squares import is_no_edge
from edgebias._formats.sources.table import ROWS_TO_JUDGE, Spoiled, Table, cell_array
from edgebias._formats.spelling.numbers import are_plain, parse_number
from edgebias._formats.values.values import Values, as_float

_IF_ZEROS = "leave those cells empty"


def read(grid: Grid, options: ReadOptions) -> EdgeList:
    """Read a whole matrix or a triangle, in which each cell off the diagonal is an edge."""
    source, top = grid.source, top_rows(grid)
    layout = _best_layout(source, top, options.header)
    top, start = top[layout.first :], 1 if layout.labelled else 0
    grid.point_out(top[0].line)
    for note in list(grid.hidden_columns.values())[:1]:
        warn(note)
    decimal = _decimal_sign(grid, top, start, options)
    values: list[np.ndarray] = []
    lines, sides = [], []
    for row in _own_rows(grid, top[0].line):
        width = len(row.cells) - 1
        check_size(0, width * (width - 1) / 2, f"{source}, line {row.line}: the matrix")
        if len(values) > MAX_COLUMNS:
            raise InputError(f"{source}, line {row.line}: the matrix has more rows than columns.")
        values.append(_numbers(source, row, start, decimal))
        lines.append(row.line)
        sides.append(row.cells[0])
    if layout.ragged:
        square, lines = _triangle(source, values, lines, layout.labelled)
    else:
        square = _square(source, values, lines, layout)
        has_end = not grid.content or grid.content.endswith((b"\n", b"\r"))
        _check_short_rows(source, square, values, lines, has_end)
    if not layout.likeness.even_diagonal and not layout.ragged:
        warn(f"{source}: left out the matrix's diagonal, as no tree holds a self-loop.")
    labels = _labels(source, layout, sides, lines, len(square))
    listing = from_stack(
        source, square[None], labels, lambda i, j: f"line {lines[i]}, value {j + 1}", _IF_ZEROS
    )
    return listing if options.parallel_edges else without_rounding(listing)


def _own_rows(grid: Grid, first_line: int) -> list[Row]:
    """List the matrix's rows, without comments and totals."""
    rows = [row for row in grid.rows() if not row.remark]
    kept, totals = without_margins(rows)
    if len(kept[0].cells) < len(rows[0].cells) or kept[-1] != rows[len(kept) - 1]:
        warn(f"{grid.source}: left out the column of totals.")
    for row in totals:
        note_total(f"{grid.source}, line {row.line}", row.cells)
    return [row for row in kept if row.line >= first_line]


def _decimal_sign(grid: Grid, top: list[Row], start: int, options: ReadOptions) -> str:
    """Settle the sign as for a table, with the cells of the first rows as its one column."""
    cells = [
        (row.line, cell) for row in top for cell in (row.stored or row.cells)[start:ROWS_TO_JUDGE]
    ]
    table = Table(
        grid.source,
        [""],
        [cell_array([cell for _, cell in cells])],
        lambda row: f"line {cells[row][0]}",
        is_sheet=not grid.delimiter,
        usual_decimal="," if grid.delimiter == ";" else ".",
    )
    return Values(table, options.decimal).sign_of(0)


def _numbers(source: str, row: Row, start: int, decimal: str) -> np.ndarray:
    """Read a row's values, with NaN where there is no edge."""
    texts = row.cells[start:]
    if decimal == "." and row.stored is None and are_plain(texts):
        return np.array(texts, dtype=float)
    values = np.full(len(texts), np.nan)
    for j, cell in enumerate((row.stored or row.cells)[start : len(row.cells)]):
        if isinstance(cell, Spoiled):
            raise InputError(f"{source}, line {row.line}: {cell.problem}")
        try:
            if not is_no_edge(texts[j]):
                values[j] = parse_number(cell, decimal) if isinstance(cell, str) else as_float(cell)
        except ValueError as problem:
            where = f"{source}, line {row.line}, value {j + 1}"
            raise InputError(f"{where}: {excerpt(cell)} {problem}.") from None
    return values


def _best_layout(source: str, rows: list[Row], header: bool | None) -> MatrixLayout:
    found = [
        layout for layout in matrix_layouts(rows) if header in (None, layout.header is not None)
    ]
    if not found:
        raise InputError(f"{source}: found no matrix of numbers. See --delimiter and --header.")
    return max(found, key=lambda layout: (layout.is_certain, layout.repeats, layout.shaped))


def _triangle(
    source: str, values: list[np.ndarray], lines: list[int], labelled: bool
) -> tuple[np.ndarray, list[int]]:
    """Lay out rows that are each one value longer, or shorter, than the one above."""
    rising = len(values[0]) < len(values[1])
    inner = np.array([row[-1 if rising else 0] for row in values if len(row)])
    longest = values[-1] if rising else values[0]
    largest = max(row.max() for row in values if len(row))
    # A diagonal holds zeros, or one number that is too large to be a weight.
    has_diagonal = not np.nan_to_num(inner).any() or inner.min() == largest > longest.min()
    if not labelled and not has_diagonal:  # one node's row would be empty
        values = [np.empty(0), *values] if rising else [*values, np.empty(0)]
        lines = [lines[0], *lines] if rising else [*lines, lines[-1]]
    size, shortest = len(values), min(len(values[0]), len(values[-1]))
    square = np.full((size, size), np.nan)
    for i, row in enumerate(values):
        if shortest > 1 or len(row) != shortest + (i if rising else size - 1 - i):
            fault = "the rows of the matrix do not form a whole triangle."
            if shortest > 1 and not rising:
                raise InputError(f"{source}, line {lines[-1]}: {fault} Is the file cut short?")
            raise InputError(f"{source}, line {lines[i]}: {fault} Write - where there is no edge.")
        square[i, slice(len(row)) if rising else slice(size - len(row), size)] = row
    return square, lines


def _square(
    source: str, values: list[np.ndarray], lines: list[int], layout: MatrixLayout
) -> np.ndarray:
    """Lay out whole rows. Empty cells at a row's end, and an empty last row, are not counted."""
    size = max(map(len, values))
    if layout.named and layout.header:
        size = max(size, len(layout.header.cells) - 1)
    most_rows = size + 1 if len(values[0]) < size else size  # the last column may be empty
    if len(values) > most_rows:
        raise InputError(f"{source}, line {lines[size]}: more rows than the {size:,} columns.")
    size = max(size, len(values))
    square = np.full((len(values), size), np.nan)
    for i, row in enumerate(values):
        square[i, : len(row)] = row
    if len(values) < size:
        if len(values) < size - 1 or layout.labelled or not np.isnan(square.diagonal(-1)).all():
            raise InputError(
                f"{source}, line {lines[-1]}: the matrix ends after {len(values):,} of {size:,} "
                "rows. Is the file cut short?"
            )
        return np.vstack([square, np.full(size, np.nan)])
    return square


def _check_short_rows(
    source: str, square: np.ndarray, values: list[np.ndarray], lines: list[int], has_end: bool
) -> None:
    """Refuse a row of a full matrix that ends before the cells that mirror it do."""
    filled = np.isfinite(square) & (square != 0)
    if not (np.triu(filled, 1).any() and np.tril(filled, -1).any()):
        return
    for i, row in enumerate(values):
        if filled[len(row) :, i].any():
            advice = "Fill in the cells at its end, as they are across the diagonal."
            if i == len(values) - 1 and not has_end:
                advice = "Is the file cut short?"
            raise InputError(
                f"{source}, line {lines[i]}: {len(row):,} values where the matrix has "
                f"{len(square):,} columns. {advice}"
            )


def _labels(
    source: str, layout: MatrixLayout, sides: list[str], lines: list[int], size: int
) -> Sequence[str] | range:
    """Take the labels from the left side or the top, or else number the nodes."""
    header = layout.header.cells if layout.header else []
    tops = header[-size:]
    if not layout.labelled and len(header) != size:
        return range(size)
    labels = sides if layout.labelled else tops
    if len(set(labels)) < size:
        raise InputError(f"{source}: the matrix needs {size:,} different labels, one a node.")
    known = set(sides) if layout.labelled and len(tops) == size else set()
    for line, top, side in zip(lines, tops, sides):
        if top != side and top in known:
            raise InputError(f"{source}, line {line}: put the rows in the order of the columns.")
    if known.intersection(tops) and tops != sides:
        line, top, side = next(cells for cells in zip(lines, tops, sides) if cells[1] != cells[2])
        warn(
            f"{source}, line {line}: this row is labelled {excerpt(side)}, and its column "
            f"{excerpt(top)}. Took them for one node, {excerpt(side)}."
        )
    return labels
