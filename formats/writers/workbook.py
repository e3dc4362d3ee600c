"""Excel workbooks, through openpyxl."""

import io
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from edgebias._errors import InputError, excerpt
from edgebias._formats.spelling.cells import as_text
from edgebias._formats.spelling.names import EDGES_SHEET, TOTALS_SHEET
from edgebias._formats.writers.tables import NOT_XML
from edgebias._output import PathLike

_MAX_ROWS, _MAX_COLUMNS = 2**20, 2**14
_LONGEST_TEXT = 32_767  # openpyxl would cut off the rest
# What a reader would trim, or take for a comment, unless the cell is marked as meant that way.
_NEEDS_MARK = re.compile(r"\A[\s#%]|\A//|\s\Z|[\r\n]")
_NEEDS_ESCAPE = re.compile(r"\r|_(?=x[0-9A-Fa-f]{4}_)")


def write_columns(
    columns: Mapping[str, np.ndarray],
    path: PathLike,
    totals: Mapping[str, float] | None = None,
    products: Collection[str] = (),
) -> Iterator[bytes]:
    """Write columns to the sheet 'edges', and any `totals` to a second sheet."""
    import openpyxl

    if len(next(iter(columns.values()))) >= _MAX_ROWS or len(columns) > _MAX_COLUMNS:
        raise InputError(
            f"Cannot write {path}: a sheet holds {_MAX_ROWS - 1:,} edges and {_MAX_COLUMNS:,} "
            "columns. Use .csv."
        )
    edges = [list(columns), *zip(*(column.tolist() for column in columns.values()))]
    tables: dict[str, Sequence[Iterable[Any]]] = {EDGES_SHEET: edges}
    if totals is not None:
        listed = [(name, x, "product" if name in products else "sum") for name, x in totals.items()]
        tables[TOTALS_SHEET] = [("weight", "total", "kind of total"), *listed]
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
        if len(text) > _LONGEST_TEXT or NOT_XML.search(text):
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
