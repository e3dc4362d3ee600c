"""Tables in text: which sign parts their cells."""

import re
from contextlib import suppress
from itertools import dropwhile

from edgebias._errors import InputError, excerpt
from edgebias._formats.options import ReadOptions
from edgebias._formats.sources.rows import Grid, Row, split_rows, usual_width
from edgebias._formats.sources.table import ROWS_TO_JUDGE
from edgebias._formats.spelling import wkt
from edgebias._formats.spelling.numbers import is_amount

_DELIMITERS = "\t; ,|"  # of two that fit equally, the first is taken
_SHAPE = re.compile(r"(?:LINESTRING|POINT) ?Z?M? ?\(")
_CELLS_THAT_TELL = 200


def read(source: str, content: bytes, options: ReadOptions) -> Grid:
    """Split text at the delimiter that is given, or else at the one that parts most rows alike."""

    def split_at(sign: str) -> Grid:
        return Grid(source, split_rows(source, content, sign), sign, content)

    if options.delimiter is not None:
        return split_at(_checked(options.delimiter))
    if hint := re.match(rb'"?sep=([,;|\t])', content[:8], re.IGNORECASE):
        return split_at(hint[1].decode())
    grids = {
        sign: split_at(sign)
        for sign in _DELIMITERS
        if content.find(sign.encode(), 0, 2**20) >= 0 or (sign == " " and b"\t" in content[:4096])
    }
    if len(grids) < 2 and " " not in grids:
        return next(iter(grids.values()), split_at("\t"))
    grids = {"\t": split_at("\t")} | grids  # for a single column
    best = max(grids.values(), key=lambda grid: _score(grid, options.lists_nodes))
    if best.delimiter == " " and _has_a_tab_for_each_column(grids["\t"]):
        return grids["\t"]
    return best


def data_rows(rows: list[Row], least: int) -> list[Row]:
    """List the rows that hold a number among at least so many cells, or that hold a shape."""
    found = [row for row in rows if _is_data(row.cells[:_CELLS_THAT_TELL], least)]
    return [row for row in found if not row.remark] or found


def has_shape(cells: list[str]) -> bool:
    """Tell whether a row holds a line or a point in WKT."""
    return any(text.endswith(")") and (wkt.is_line(text) or wkt.is_point(text)) for text in cells)


def _is_data(cells: list[str], least: int) -> bool:
    return (len(cells) >= least and any(map(is_amount, cells))) or has_shape(cells)


def _checked(given: str) -> str:
    given = {"tab": "\t", "\\t": "\t", "space": " "}.get(given.lower(), given)
    if len(given) != 1 or not given.isascii() or given in '"\r\n\0':
        raise InputError(f"--delimiter must be one character, tab or space: {excerpt(given)}.")
    return given


def _has_a_tab_for_each_column(grid: Grid) -> bool:
    """Tell tabs that part cells, some of them empty, from tabs that only align the columns."""
    rows = [row.cells for row in grid.seen if not row.remark]
    rows = list(dropwhile(lambda cells: len(cells) == 1, rows))  # titles
    if not rows or len(rows[0]) < 3 or not all(rows[0][1:]):
        return False
    has_gaps = any("" in cells[1:] for cells in rows)
    return has_gaps and all(1 < len(cells) <= len(rows[0]) for cells in rows)


def _score(grid: Grid, lists_nodes: bool) -> tuple[float, float]:
    """Count the possible edges that fit one width, and if there are none, the rows that do."""
    with suppress(InputError):  # the rows before a fault still count
        grid.top(ROWS_TO_JUDGE)
    parted = [row for row in grid.seen if len(row.cells) > 1 or has_shape(row.cells)]
    if grid.delimiter == " ":
        parted = [row for row in parted if not _splits_a_cell(row)]
    if not lists_nodes and (edges := data_rows(parted, least=3)):
        return _count_alike(edges, grid), 0
    parted = [row for row in parted if not row.remark]
    if grid.delimiter == " ":
        parted = [row for row in parted if "|" not in "".join(row.cells)]
    return 0, _count_alike(parted, grid)


def _splits_a_cell(row: Row) -> bool:
    """Tell whether blanks have cut up a geometry, or a quoted cell beside another delimiter."""
    cells = row.cells[:_CELLS_THAT_TELL]
    if any(" " in text for text in cells):
        return False  # the quotes stand between blanks
    joined = " ".join(cells)
    return bool(_SHAPE.search(joined) or re.search(r'[,;|]"|"[,;|]', joined))


def _count_alike(rows: list[Row], grid: Grid) -> float:
    """Count the rows of the usual width, or all if a header has a name for each of their cells."""
    width = usual_width(rows)
    alike = [row for row in rows if len(row.cells) == width]
    if grid.delimiter == " ":
        # Blanks also stand in labels and beside other delimiters, so they must explain it all.
        return sum(
            0.4 if any(map(_holds_delimiter, row.cells[:_CELLS_THAT_TELL])) else 1 for row in alike
        )
    numeric = data_rows(rows, least=2)
    above = [row for row in grid.seen if numeric and row.line < numeric[0].line]
    if above and max(len(row.cells) for row in numeric) <= len(above[-1].cells):
        return len(rows)  # their last cells may be empty
    return len(alike)


def _holds_delimiter(text: str) -> bool:
    return re.search(r"[,;]|^\|$", text) is not None and not is_amount(text)
