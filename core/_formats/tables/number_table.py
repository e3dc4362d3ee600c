"""Small tables of numbers: a front to reach, or a probability for each edge."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from edgebias._errors import InputError, excerpt
from edgebias._formats.columns.names import is_index_name
from edgebias._formats.text.decoding import read_utf8
from edgebias._formats.text.numbers import find_decimal, is_missing, is_number, parse_number
from edgebias._formats.text.rows import Row, cell, cells_of, split_rows
from edgebias._output import PathLike


def read_numbers(path: PathLike, names: Sequence[str]) -> np.ndarray:
    """Read the columns `names` or, if the file does not name them, all of its columns."""
    source, content = str(path), read_utf8(Path(path), None)
    delimiter = _delimiter(content, len(names))
    rows = [row for row in split_rows(source, content, delimiter) if not _is_comment(row)]
    wanted = [name.lower() for name in names]
    named = [
        i + 1 for i, row in enumerate(rows[:50]) if set(wanted) <= set(map(str.lower, row.cells))
    ]
    first = (
        named[0] if named else next((i for i, row in enumerate(rows) if _is_data(row)), len(rows))
    )
    if first == len(rows):
        raise InputError(f"{source} holds no numbers.")
    header, rows = [name.lower() for name in rows[first - 1].cells] if first else [], rows[first:]
    if set(wanted) <= set(header):
        shift = int(len(rows[0].cells) == len(header) + 1)  # R's row names have no heading
        columns, width = [header.index(name) + shift for name in wanted], len(header) + shift
    else:
        width = len(rows[0].cells)
        titles = header if len(header) == width else ["value"] * width
        columns = [i for i, name in enumerate(titles) if not is_index_name(name) and name != "tree"]
    if len(columns) != len(names):
        raise InputError(
            f"{source}, line {rows[0].line}: expected {len(names)} number(s) a row, or columns "
            f"named {', '.join(map(excerpt, names))}."
        )
    decimal = find_decimal(source, cells_of(rows, columns), delimiter)
    return np.array([_parse(source, row, columns, width, decimal) for row in rows])


def _is_comment(row: Row) -> bool:
    """A spreadsheet's #DIV/0! or #N/A is a damaged row."""
    return row.remark and not re.fullmatch(r"#[A-Z/0]+[!?A]", row.cells[0])


def _is_data(row: Row) -> bool:
    """Mostly numbers, unlike a header or a title."""
    values = [text for text in row.cells if is_number(text) or (text and is_missing(text))]
    return len(values) > 0 and (is_number(row.cells[0]) or 3 * len(values) > len(row.cells))


def _delimiter(content: bytes, columns: int) -> str:
    lines = [line for line in content.strip().splitlines()[-20:] if line.strip()[:1] != b"#"]
    last = b"\n".join(lines[-max(1, len(lines) // 2) :])
    for delimiter in "\t;|":
        if delimiter.encode() in last:
            return delimiter
    headed = any(
        b"," in line and re.search(rb"[A-Za-z]{2}", line) for line in content[:999].splitlines()
    )
    if columns == 1 and not headed:
        return ";"  # in a single column, a comma can only be a decimal sign
    return "," if b"," in last else " "


def _parse(source: str, row: Row, columns: list[int], width: int, decimal: str) -> list[float]:
    where, values = f"{source}, line {row.line}", []
    if len(row.cells) > width:
        raise InputError(f"{where}: {len(row.cells)} values where the table has {width} column(s).")
    for i in columns:
        try:
            values.append(parse_number(cell(row, i), decimal))
        except ValueError as problem:
            raise InputError(f"{where}: {excerpt(cell(row, i))} {problem}.") from None
    return values
