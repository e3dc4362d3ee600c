"""Excel workbooks. A sheet is read as the CSV file that it stands for."""

import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from edgebias._columns import position_of
from edgebias._errors import InputError, excerpt
from edgebias._formats.columns.names import is_flag_name, is_id_name, node_pairs
from edgebias._formats.columns.preview import as_text
from edgebias._formats.edge_list import EdgeList
from edgebias._formats.files import edge_table, matrix
from edgebias._formats.options import ReadOptions
from edgebias._formats.tables.sheet import EDGES_SHEET, TOTALS_SHEET, Sheet, read_sheet
from edgebias._formats.tables.table_layout import TableLayout
from edgebias._formats.tables.xlsx import MAX_ROWS
from edgebias._formats.text.numbers import is_amount
from edgebias._formats.text.rows import MAX_COLUMNS, cell
from edgebias._output import PathLike

_LONGEST_TEXT = 32_767  # openpyxl would cut off the rest
# What a reader would trim, or take for a comment, unless the cell is marked as meant that way.
_NEEDS_MARK = re.compile(r"\A[\s#%]|\A//|\s\Z|[\r\n]")
_NEEDS_ESCAPE = re.compile(r"\r|_(?=x[0-9A-Fa-f]{4}_)")
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def read(source: str, content: bytes, options: ReadOptions) -> EdgeList:
    """Read the edges or the matrix on one sheet."""
    sheet = read_sheet(source, content, options.sheet, node_pairs)
    options = replace(options, delimiter=",", decimal=options.decimal or sheet.decimal)
    if edge_table.is_matrix(source, sheet.content, options):
        rows = sheet.cells.rows
        below_titles = (number for number, row in rows.items() if sum(map(bool, row)) > 1)
        sheet.check(next(below_titles, 1), range(max(map(len, rows.values()))))
        return matrix.read(source, sheet.content, options)
    try:
        layout = edge_table.layout_of(source, sheet.content, options)
    except InputError:
        sheet.check_formulas()  # they are the likelier cause
        raise
    sheet.check(layout.first_line, _used_columns(sheet, layout, options))
    return edge_table.read_edges(source, sheet.content, layout, options)


def _used_columns(sheet: Sheet, layout: TableLayout, options: ReadOptions) -> set[int]:
    """List the columns of nodes, weights and rules, and those that may be weights once computed."""
    used = {*layout.ends, *layout.weights}
    for name in (*options.reserved, *options.compared, *options.products):
        if (column := position_of(name, layout.names)) is not None:
            used.add(column)
    if options.weights is None:
        uncomputed = {column for _, column in sheet.cells.uncomputed}
        used |= {i for i in uncomputed if _may_become_a_weight(layout, i)}
    return used


def _may_become_a_weight(layout: TableLayout, column: int) -> bool:
    name = layout.attributes.get(column)
    if name is None or is_id_name(name) or is_flag_name(name):
        return False
    texts = [cell(row, column) for row in layout.sample]
    return all(text[:1] in ("", "=") or is_amount(text) for text in texts)


def write_columns(
    columns: Mapping[str, np.ndarray],
    path: PathLike,
    totals: Sequence[Sequence[Any]] | None = None,
) -> Iterator[bytes]:
    """Write columns to the sheet 'edges', and any rows of `totals` to a second sheet."""
    import openpyxl

    if len(next(iter(columns.values()))) >= MAX_ROWS or len(columns) > MAX_COLUMNS:
        raise InputError(
            f"Cannot write {path}: a sheet holds {MAX_ROWS - 1:,} edges and {MAX_COLUMNS:,} "
            "columns. Use .csv."
        )
    edges = [list(columns), *zip(*(column.tolist() for column in columns.values()))]
    tables: dict[str, Sequence[Iterable[Any]]] = {EDGES_SHEET: edges}
    if totals is not None:
        tables[TOTALS_SHEET] = totals
    for rows in tables.values():
        _check_texts(rows, path)
    book = openpyxl.Workbook(write_only=True)
    for title, rows in tables.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append([_as_cell(sheet, value) for value in row])
    buffer = io.BytesIO()
    book.save(buffer)
    yield buffer.getvalue()


def _check_texts(rows: Iterable[Iterable[Any]], path: PathLike) -> None:
    texts = (str(value) for row in rows for value in row if not isinstance(value, int | float))
    for text in texts:
        if len(text) > _LONGEST_TEXT or _NOT_XML.search(text):
            raise InputError(
                f"Cannot write {path}: a workbook cannot hold {excerpt(text)}. Use .csv."
            )


def _as_cell(sheet: Any, value: Any) -> Any:
    """Make a cell in which text is never a formula, and a number keeps all its digits."""
    from openpyxl.cell import WriteOnlyCell

    if isinstance(value, bool):
        return value
    text = as_text(value)
    if not text:
        return None
    made = WriteOnlyCell(sheet, _NEEDS_ESCAPE.sub(lambda sign: f"_x{ord(sign[0]):04X}_", text))
    is_number = isinstance(value, float | int) and abs(value) < 1e300 and value == float(value)
    made.data_type = "n" if is_number else "s"
    if _NEEDS_MARK.search(text):
        made.quotePrefix = True
    return made
