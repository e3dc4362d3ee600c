"""From text to rows of cells. Unlike the csv module, this tells a quoted cell from a bare one."""

import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import dropwhile, islice
from typing import NamedTuple

from edgebias._errors import InputError, excerpt
from edgebias._formats.places import wkt
from edgebias._formats.text.numbers import is_amount
from edgebias._output import unshielded

SAMPLE_ROWS = 250
MAX_COLUMNS = 2**14  # as in a workbook, and more than the largest matrix has
MAX_LINE_LENGTH = 4_000_000
SPREADSHEET_ERROR = re.compile(r"#(?:N/A|DIV/0!|NAME\?|(?:REF|VALUE|NUM|NULL|SPILL|CALC)!)")
_COMMENT = re.compile(rf"\s*+(?!{SPREADSHEET_ERROR.pattern})(?:#|%|//)")
_QUOTED = r'"((?:[^"]++|"")*+)"'
_CLOSED_QUOTE = re.compile(rf"\s*+{_QUOTED}")
_BLANKS = re.compile(r"[ \t]++")
_SHAPE = re.compile(r"(?:LINESTRING|POINT) ?Z?M? ?\(")
_CELLS_THAT_TELL = 200
_MOST_LINES_IN_A_CELL = 50
_DELIMITERS = "\t; ,|"  # of two that fit equally, the first is taken


class Row(NamedTuple):
    """The cells of one row of a table."""

    line: int
    cells: list[str]  # stripped unless quoted; without empty cells at the end
    remark: bool  # starts with a comment sign that is not in quotes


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


def cells_of(rows: list[Row], columns: Sequence[int]) -> Iterator[tuple[int, str]]:
    """Yield the cells of some columns, each with its line."""
    return ((row.line, cell(row, i)) for row in rows for i in columns)


def usual_width(rows: list[Row]) -> int:
    """Return the number of cells that most rows have."""
    widths = Counter(len(row.cells) for row in rows)
    return max(widths, key=lambda width: (widths[width], width), default=0)


def possible_edges(rows: list[Row]) -> list[Row]:
    """List the rows that have room for two nodes and hold a number, or that hold a line in WKT."""
    found = [row for row in rows if _may_be_edge(row.cells[:_CELLS_THAT_TELL])]
    return [row for row in found if not row.remark] or found


def _may_be_edge(cells: list[str]) -> bool:
    if len(cells) >= 3 and any(map(is_amount, cells)):
        return True
    return any(text.endswith(")") and wkt.is_line(text) for text in cells)


def find_delimiter(source: str, content: bytes, given: str | None, lists_edges: bool = True) -> str:
    """Check the delimiter that is given, or else find the one that parts most rows alike.

    In a table that lists edges, the rows that could be edges count before all others.
    """
    if given is not None:
        given = {"tab": "\t", "\\t": "\t", "space": " "}.get(given.lower(), given)
        if len(given) != 1 or not given.isascii() or given in '"\r\n\0':
            raise InputError(f"--delimiter must be one character, tab or space: {excerpt(given)}.")
        return given
    if hint := re.match(rb'"?sep=([,;|\t])', content[:8], re.IGNORECASE):
        return hint[1].decode()
    scores = {sign: _score(source, content, sign, lists_edges) for sign in _DELIMITERS}
    best = max(scores, key=scores.__getitem__)
    return "\t" if best == " " and _has_a_tab_for_each_column(source, content) else best


def _has_a_tab_for_each_column(source: str, content: bytes) -> bool:
    """Tell tabs that part cells, some of them empty, from tabs that only align the columns."""
    rows = [row.cells for row in _first_rows(source, content, "\t") if not row.remark]
    rows = list(dropwhile(lambda cells: len(cells) == 1, rows))  # titles
    if not rows or len(rows[0]) < 3 or not all(rows[0][1:]):
        return False
    has_gaps = any("" in cells[1:] for cells in rows)
    return has_gaps and all(1 < len(cells) <= len(rows[0]) for cells in rows)


def _first_rows(source: str, content: bytes, delimiter: str) -> list[Row]:
    """Split the first rows, as far as that goes without an error."""
    rows: list[Row] = []
    if delimiter == " " or content.find(delimiter.encode(), 0, 2**20) >= 0:
        with suppress(InputError):
            rows.extend(islice(split_rows(source, content, delimiter), SAMPLE_ROWS))
    return rows


def _score(source: str, content: bytes, delimiter: str, lists_edges: bool) -> tuple[float, float]:
    """Count the edges of one width that a delimiter yields, and if none, the rows of one width."""
    rows = _first_rows(source, content, delimiter)
    if delimiter == " ":
        rows = [row for row in rows if not _splits_a_cell(row)]
    if lists_edges and (edges := possible_edges(rows)):
        return _count_alike(edges, delimiter), 0
    parted = [row for row in rows if len(row.cells) > 1 and not row.remark]
    if delimiter == " ":
        parted = [row for row in parted if "|" not in "".join(row.cells)]
    return 0, _count_alike(parted, delimiter)


def _splits_a_cell(row: Row) -> bool:
    """Tell whether blanks have cut up a geometry, or a quoted cell beside another delimiter."""
    cells = row.cells[:_CELLS_THAT_TELL]
    if any(" " in text for text in cells):
        return False  # the quotes stand between blanks
    joined = " ".join(cells)
    return bool(_SHAPE.search(joined) or re.search(r'[,;|]"|"[,;|]', joined))


def _count_alike(rows: list[Row], delimiter: str) -> float:
    """Count the rows of the usual width."""
    width = usual_width(rows)
    alike = [row for row in rows if len(row.cells) == width]
    if delimiter != " ":
        return len(alike)
    # Blanks also stand in labels and beside other delimiters, so they must explain it all.
    return sum(
        0.4 if any(map(_holds_delimiter, row.cells[:_CELLS_THAT_TELL])) else 1.0 for row in alike
    )


def _holds_delimiter(text: str) -> bool:
    return re.search(r"[,;]|^\|$", text) is not None and not is_amount(text)
