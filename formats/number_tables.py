"""Tables that list no graph: of estimates, of a front's points or of probabilities."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from edgebias._columns import position_of
from edgebias._errors import InputError, excerpt
from edgebias._formats.options import ReadOptions
from edgebias._formats.sources import text
from edgebias._formats.sources.body import table_below
from edgebias._formats.sources.decoding import read_bytes, to_utf8
from edgebias._formats.sources.header import Heading, column_names
from edgebias._formats.sources.rows import Grid, Row
from edgebias._formats.sources.table import ROWS_TO_JUDGE, Table
from edgebias._formats.spelling.names import is_index_name
from edgebias._formats.spelling.numbers import is_missing, is_number
from edgebias._formats.values.values import Values
from edgebias._output import PathLike

_OPTIONS = ReadOptions(lists_nodes=True, comments=True)  # their rows need not be wide


def read_table(path: PathLike, is_header: Callable[[list[str]], object], width: int = 2) -> Table:
    """Read a text from the row that `is_header` on, or else from its first row of numbers.

    It should have at least `width` columns.
    """
    content = to_utf8(Path(path), read_bytes(Path(path)), None)
    grid = text.read(str(path), content, _OPTIONS)
    if width == 1 and grid.delimiter == "," and not _has_commas_between_words(content):
        # In a single column, a comma can only be a decimal sign.
        grid = text.read(str(path), content, ReadOptions(delimiter=";"))
    return table_below(grid, _heading(grid, is_header), _OPTIONS)


def _heading(grid: Grid, is_header: Callable[[list[str]], object]) -> Heading:
    rows = [row for row in grid.top(ROWS_TO_JUDGE) if not row.remark]
    named = [i + 1 for i, row in enumerate(rows) if is_header(row.cells)]
    first = next(iter(named or (i for i, row in enumerate(rows) if _is_data(row))), len(rows))
    if first == len(rows):
        raise InputError(f"{grid.source} has no rows of numbers.")
    header = rows[first - 1] if first else None
    if header and not named and len(header.cells) != len(rows[first].cells):
        header = None  # a title
    sample = rows[first:] if header else rows[first : first + 1]
    return Heading(header, column_names(header, sample, _OPTIONS), [], rows[first:])


def read_numbers(path: PathLike, names: Sequence[str]) -> np.ndarray:
    """Read the columns `names` or, if the file does not name them, all of its columns."""

    def named_columns(cells: Sequence[str]) -> list[int]:
        found = [i for name in names if (i := position_of(name, cells)) is not None]
        return found if len(found) == len(names) else []

    table = read_table(path, named_columns, len(names))
    columns = named_columns(table.names) or [
        i for i, name in enumerate(table.names) if not is_index_name(name) and name != "tree"
    ]
    if len(columns) != len(names):
        raise InputError(
            f"{table.where(0)}: expected {len(names)} number(s) a row, or columns named "
            f"{', '.join(map(excerpt, names))}."
        )
    values = Values(table, None, columns)
    amounts = [values.amounts(i, "") for i in columns]
    for i, column in zip(columns, amounts):
        if column.unit:
            fault = f"column {table.quoted([i])} has the sign {column.unit}"
            raise InputError(f"{table.where(0)}: {fault}. Write the numbers alone.")
    return np.column_stack([column.values for column in amounts])


def _is_data(row: Row) -> bool:
    """Tell whether a row holds mostly numbers, unlike a header or a title."""
    values = [cell for cell in row.cells if is_number(cell) or (cell and is_missing(cell))]
    return len(values) > 0 and (is_number(row.cells[0]) or 3 * len(values) > len(row.cells))


def _has_commas_between_words(content: bytes) -> bool:
    lines = content[:999].splitlines()
    return any(b"," in line and re.search(rb"[A-Za-z]{2}", line) for line in lines)
