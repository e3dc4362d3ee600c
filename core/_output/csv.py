"""CSV in which text stays text."""

import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from edgebias._output.files import PathLike, encoded, replacing

# What a spreadsheet would run as a formula, behind any apostrophes that shield it.
_FORMULA = re.compile(r"'*(?:[\t\r]|\s*[=+\-@])")
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")
_NEEDS_NO_QUOTES = re.compile(r"[\w.\-]+")
_ROWS_AT_ONCE = 100_000


def write_csv(path: PathLike, table: Any, delimiter: str = ",") -> None:
    """Write a DataFrame, or a mapping of names to columns."""
    with replacing(path) as stream:
        stream.write(csv_header(table, delimiter))
        stream.writelines(csv_rows(table, delimiter))


def csv_header(table: Any, delimiter: str = ",") -> bytes:
    """Format the line with a table's names."""
    return encoded(delimiter.join(map(_text_cell, table)) + "\n")


def csv_rows(table: Any, delimiter: str = ",") -> Iterator[bytes]:
    """Format a table's rows, a block at a time. A single value stands for a whole column."""
    return (encoded("\n".join(lines) + "\n") for lines in _line_blocks(table, delimiter))


def csv_lines(table: Any) -> np.ndarray:
    """Format a table's rows as an array of lines, for a file that repeats them."""
    return np.array([line + "\n" for block in _line_blocks(table, ",") for line in block], object)


def _line_blocks(table: Any, delimiter: str) -> Iterator[Iterator[str]]:
    columns = np.broadcast_arrays(*(np.asarray(table[name]) for name in table))
    for start in range(0, len(columns[0]), _ROWS_AT_ONCE):
        cells = [_cells(column[start : start + _ROWS_AT_ONCE]) for column in columns]
        if delimiter == " ":  # a run of blanks parts two cells, so an empty one needs quotes
            cells = [[cell or '""' for cell in column] for column in cells]
        yield map(delimiter.join, zip(*cells))


def _cells(column: np.ndarray) -> list[str]:
    """Format a column, and each distinct number or text in it only once."""
    if column.strides == (0,):  # one value for all rows
        return [_cell(column[:1].tolist()[0])] * len(column)
    values = column.tolist()
    if column.dtype.kind in "iu":
        return list(map(str, values))
    if column.dtype == object and not set(map(type, values)) <= {str, type(None)}:
        return list(map(_cell, values))  # a list is no key, and True would pass for 1
    known: dict[Any, str] = {}
    return [known.get(value) or known.setdefault(value, _cell(value)) for value in values]


def _cell(value: Any) -> str:
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, float):
        return "" if math.isnan(value) else number_text(value)
    return "" if value is None else _text_cell(value)


def number_text(value: float) -> str:
    """Return the shortest text that reads back to the same number."""
    return repr(float(value) + 0.0).removesuffix(".0")


def _text_cell(value: object) -> str:
    """Quote text where needed, and shield what a spreadsheet would run."""
    text = str(value)
    if _FORMULA.match(text) and not _NEGATIVE_NUMBER.fullmatch(text):
        text = "'" + text
    return text if _NEEDS_NO_QUOTES.fullmatch(text) else '"' + text.replace('"', '""') + '"'


def unshielded(text: str) -> str:
    """Undo the apostrophe that keeps a cell from being a formula."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
