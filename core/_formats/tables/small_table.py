"""Tables that list no edges: of nodes, of estimates, of a front's points or of probabilities."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from edgebias._columns import position_of
from edgebias._errors import InputError, excerpt
from edgebias._formats.columns.names import is_index_name
from edgebias._formats.text.decoding import read_utf8
from edgebias._formats.text.numbers import find_decimal, is_missing, is_number, parse_number
from edgebias._formats.text.rows import Row, cell, cells_of, find_delimiter, split_rows, usual_width
from edgebias._output import PathLike

_MOST_TITLES = 50


@dataclass(frozen=True)
class SmallTable:
    """The cells of a table as text, without its comments."""

    source: str
    delimiter: str
    names: list[str]  # empty if no header was found
    rows: list[Row]  # those below the header, or else all, titles included

    def texts(self, column: int) -> list[str]:
        """Return the cells of one column."""
        return [cell(row, column) for row in self.rows]

    def numbers(
        self, columns: Sequence[int], decimal: str | None = None, advice: str = ""
    ) -> np.ndarray:
        """Read columns as an array of (rows, columns). `advice` ends the error for a bad cell."""
        decimal = decimal or find_decimal(self.source, cells_of(self.rows, columns), self.delimiter)
        values = np.empty((len(self.rows), len(columns)))
        for i, row in enumerate(self.rows):
            for j, column in enumerate(columns):
                try:
                    values[i, j] = parse_number(cell(row, column), decimal)
                except ValueError as problem:
                    fault = f"{self._quoted(row, column)} {problem}. {advice}"
                    raise InputError(f"{self.source}, line {row.line}: {fault.strip()}") from None
        return values

    def _quoted(self, row: Row, column: int) -> str:
        if not self.names:
            return excerpt(cell(row, column))
        return f"{excerpt(cell(row, column))} in column {excerpt(self.names[column])}"


def read_small_table(
    source: str,
    content: bytes,
    is_header: Callable[[list[str]], object],
    delimiter: str | None = None,
) -> SmallTable:
    """Split UTF-8 text into rows. The header is the first row whose cells pass `is_header`."""
    delimiter = find_delimiter(source, content, delimiter, lists_edges=False)
    rows = [row for row in split_rows(source, content, delimiter) if not row.remark]
    for i, row in enumerate(rows[:_MOST_TITLES]):
        if is_header(row.cells):
            names, body = row.cells, rows[i + 1 :]
            if _has_row_names(names, body):
                names = ["", *names]
            return SmallTable(source, delimiter, names, body)
    return SmallTable(source, delimiter, [], rows)


def _has_row_names(names: list[str], body: list[Row]) -> bool:
    """Tell whether the rows start with R's row names, which have no heading."""
    row_names = {row.cells[0] for row in body if len(row.cells) > 1}
    return usual_width(body) == len(names) + 1 and len(row_names) == len(body)


def read_numbers(path: PathLike, names: Sequence[str]) -> np.ndarray:
    """Read the columns `names` or, if the file does not name them, all of its columns."""

    def named_columns(cells: list[str]) -> list[int]:
        found = [i for name in names if (i := position_of(name, cells)) is not None]
        return found if len(found) == len(names) else []

    source, content = str(path), read_utf8(Path(path), None)
    table = read_small_table(source, content, named_columns)
    if len(names) == 1 and table.delimiter == "," and not _has_commas_between_words(content):
        # In a single column, a comma can only be a decimal sign.
        table = read_small_table(source, content, named_columns, delimiter=";")
    if table.names:
        columns = named_columns(table.names)
    else:
        table, columns = _unnamed_columns(table)
    if not table.rows:
        raise InputError(f"{source} holds no numbers.")
    if len(columns) != len(names):
        raise InputError(
            f"{source}, line {table.rows[0].line}: expected {len(names)} number(s) a row, or "
            f"columns named {', '.join(map(excerpt, names))}."
        )
    width = len(table.names or table.rows[0].cells)
    for row in table.rows:
        if len(row.cells) > width:
            raise InputError(
                f"{source}, line {row.line}: {len(row.cells)} values where the table has "
                f"{width} column(s)."
            )
    return table.numbers(columns)


def _unnamed_columns(table: SmallTable) -> tuple[SmallTable, list[int]]:
    """Drop the rows above the numbers, and list the columns that do not just count the rows."""
    first = next((i for i, row in enumerate(table.rows) if _is_data(row)), None)
    if first is None:
        return replace(table, rows=[]), []
    columns = list(range(len(table.rows[first].cells)))
    header = table.rows[first - 1].cells if first else []
    if len(header) == len(columns):
        columns = [i for i in columns if not is_index_name(header[i]) and header[i] != "tree"]
    return replace(table, rows=table.rows[first:]), columns


def _is_data(row: Row) -> bool:
    """Tell whether a row holds mostly numbers, unlike a header or a title."""
    values = [text for text in row.cells if is_number(text) or (text and is_missing(text))]
    return len(values) > 0 and (is_number(row.cells[0]) or 3 * len(values) > len(row.cells))


def _has_commas_between_words(content: bytes) -> bool:
    lines = content[:999].splitlines()
    return any(b"," in line and re.search(rb"[A-Za-z]{2}", line) for line in lines)
