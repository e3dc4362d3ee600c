"""From text to rows of cells. Unlike the csv module, this tells a quoted cell from a bare one."""

import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any, NamedTuple

from edgebias._errors import InputError
from edgebias._formats.spelling.cells import SPREADSHEET_ERROR
from edgebias._output import unshielded

MAX_COLUMNS = 2**14  # as in a workbook, and more than the largest matrix has
MAX_LINE_LENGTH = 4_000_000
_COMMENT = re.compile(rf"\s*+(?!{SPREADSHEET_ERROR.pattern})(?:#|%|//)")
_QUOTED = r'"((?:[^"]++|"")*+)"'
_CLOSED_QUOTE = re.compile(rf"\s*+{_QUOTED}")
_BLANKS = re.compile(r"[ \t]++")
_MOST_LINES_IN_A_CELL = 50


class Row(NamedTuple):
    """The cells of one row of a text or a sheet."""

    line: int
    cells: list[str]  # stripped unless quoted; without empty cells at the end
    remark: bool  # starts with a comment sign that is not in quotes
    stored: list[Any] | None = None  # what a sheet holds in these cells


class Grid:
    """The rows of a text or a sheet, before its header is known. Each is split only once."""

    def __init__(
        self, source: str, rows: Iterator[Row], delimiter: str = "", content: bytes = b""
    ) -> None:
        self.source = source
        self.delimiter = delimiter  # a sheet has none, and no content
        self.content = content
        self.hidden_columns: dict[int, str] = {}  # a note for each
        self.seen: list[Row] = []
        self._rows = rows
        self._fault: InputError | None = None

    def top(self, count: int) -> list[Row]:
        """Return the first rows."""
        if self._fault is not None:
            raise self._fault
        try:
            self.seen.extend(islice(self._rows, max(count - len(self.seen), 0)))
        except InputError as fault:
            self._fault = fault
            raise
        return self.seen[:count]

    def rows(self) -> Iterator[Row]:
        """Go through all rows. This can be done once, as those below the top are not kept."""
        return chain(self.top(len(self.seen)), self._rows)

    def point_out(self, first_line: int) -> None:
        """Give the notes on the rows from this line on. A text has none."""


def split_rows(source: str, content: bytes, delimiter: str) -> Iterator[Row]:
    """Yield the rows that are not empty. A space as delimiter means any run of blanks."""
    if delimiter == " ":
        pattern = re.compile(rf"[ \t]*+(?:{_QUOTED}|([^ \t]*+))([ \t]++|\Z)")
    else:
        sign = re.escape(delimiter)
        pattern = re.compile(rf"(?: *+{_QUOTED} *+|([^{sign}]*+))({sign}|\Z)")
    padding = f" \t\r\n{delimiter}"
    lines = enumerate(io.TextIOWrapper(io.BytesIO(content), "utf-8", newline=""), 1)
    for number, line in lines:
        bare = line.rstrip(padding)
        if not bare:
            continue
        if len(bare) > MAX_LINE_LENGTH:
            raise InputError(
                f"{source}, line {number}: the line has more than the limit of "
                f"{MAX_LINE_LENGTH:,} characters. Put each edge on a line of its own."
            )
        remark = _COMMENT.match(line) is not None
        if '"' in line:
            cells = _split_quoted(line, pattern, remark)
            if cells is None:
                cells = _split_lines(line, (more for _, more in lines), pattern)
            if cells is None:
                raise InputError(f"{source}, line {number}: a quote opens and never closes.")
        elif delimiter == " ":
            cells = _BLANKS.split(bare.lstrip(padding), MAX_COLUMNS)
        else:
            cells = [text.strip() for text in bare.split(delimiter, MAX_COLUMNS)]
        while cells and not cells[-1]:
            cells.pop()
        if len(cells) > MAX_COLUMNS:
            raise InputError(
                f"{source}, line {number}: the row has more than the limit of {MAX_COLUMNS:,} "
                "cells. Put each edge on a line of its own."
            )
        if cells:
            yield Row(number, cells, remark)


def _split_lines(text: str, lines: Iterator[str], pattern: re.Pattern[str]) -> list[str] | None:
    """Take further lines until the quoted cell that `text` leaves open is closed."""
    for line in islice(lines, _MOST_LINES_IN_A_CELL):
        text += line
        if '"' in line and (cells := _split_quoted(text, pattern, remark=False)) is not None:
            return cells
    return None


def _split_quoted(line: str, pattern: re.Pattern[str], remark: bool) -> list[str] | None:
    """Split a line that has quotes. Return None if a quoted cell goes on in the next line."""
    cells = []
    for match in islice(pattern.finditer(line.rstrip("\r\n")), MAX_COLUMNS + 1):
        quoted, bare, delimiter = match.groups()
        if quoted is not None:
            cells.append(unshielded(quoted.replace('""', '"')))
        else:
            opens = bare.lstrip().startswith('"') and not remark
            if opens and not _CLOSED_QUOTE.match(line, match.start()):
                return None
            cells.append(bare.strip())
        if not delimiter:
            break
    return cells


def is_comment(text: str) -> bool:
    """Tell whether text starts with a comment sign, and not with an error such as #N/A."""
    return _COMMENT.match(text) is not None


def cell(row: Row, column: int) -> str:
    """Return a row's cell, which is empty beyond the row's end."""
    return row.cells[column] if column < len(row.cells) else ""


def usual_width(rows: list[Row]) -> int:
    """Return the number of cells that most rows have."""
    widths = Counter(len(row.cells) for row in rows)
    return max(widths, key=lambda width: (widths[width], width), default=0)
