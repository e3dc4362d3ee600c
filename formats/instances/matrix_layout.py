"""Telling a weight matrix from a list of edges, and its labels from its cells."""

import math
import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from edgebias._errors import InputError, warn
from edgebias._formats.options import ReadOptions
from edgebias._formats.sources.rows import Grid, Row, cell
from edgebias._formats.sources.squares import CORNER, Likeness, TextRows, is_no_edge, likeness
from edgebias._formats.sources.table import ROWS_TO_JUDGE
from edgebias._formats.spelling.cells import count_up, says_total
from edgebias._formats.spelling.names import is_our_header, node_pairs
from edgebias._formats.spelling.numbers import is_number

_MOST_TITLES = 5
# So many of the cells may be words: few in a bare table, more where labels show it to be a matrix.
_WORDS_WITHOUT_LABELS, _WORDS_WITH_LABELS = 0.02, 0.2


class MatrixLayout(NamedTuple):
    """One way in which a table's first rows may hold a matrix."""

    header: Row | None
    first: int  # the position of the matrix's first row
    labelled: bool  # each row starts with a label
    named: bool  # the header repeats those labels
    repeats: bool  # it does, if only as the 0, 1, 2, ... that pandas gives any table
    shaped: bool  # the cells form a square, as far as they are seen
    ragged: bool  # they form a triangle
    likeness: Likeness

    @property
    def is_certain(self) -> bool:
        """Whether the rows cannot be meant as a list of edges."""
        like = self.likeness
        least = 2 if self.shaped and not self.labelled else 3
        return self.named or self.ragged or (like.is_matrix and like.size >= least)


def _is_cell(text: str) -> bool:
    return is_number(text) or is_no_edge(text)


def matrix_layouts(rows: list[Row]) -> Iterator[MatrixLayout]:
    """Try each of the first rows as the matrix's first, with and without labels."""
    for first in range(min(_MOST_TITLES, len(rows) - 1)):
        if not all(map(_is_title, rows[: max(first - 1, 0)])):
            return
        header = rows[first - 1] if first and len(rows[first - 1].cells) > 1 else None
        sides = [row.cells[0] for row in rows[first : first + CORNER]]
        repeats = header is not None and _repeats(header.cells, sides, rows[first].cells)
        if header and not (repeats or _is_title(header) or count_up(header.cells)):
            continue
        body = [row.cells for row in rows[first:]]
        if _holds_numbers(body, _WORDS_WITHOUT_LABELS):
            yield _layout(header, first, body, labelled=False)
        if repeats or count_up(sides) or not any(map(_is_cell, sides)):
            body = [cells[1:] for cells in body]
            if _holds_numbers(body, _WORDS_WITH_LABELS if repeats else _WORDS_WITHOUT_LABELS):
                layout = _layout(header, first, body, labelled=True)
                yield layout._replace(repeats=repeats, named=repeats and sides[0] != "0")


def _holds_numbers(body: TextRows, share_of_words: float) -> bool:
    corner = [_is_cell(text) for row in body[:CORNER] for text in row[:CORNER]]
    return corner.count(False) <= share_of_words * len(corner)


def _layout(header: Row | None, first: int, body: TextRows, labelled: bool) -> MatrixLayout:
    """Describe the shape of the cells beside the labels."""
    widths = [len(row) for row in body]
    goes_on = len(body) > ROWS_TO_JUDGE - 2 * _MOST_TITLES  # beyond the rows that are seen
    steps = {below - above for above, below in pairwise(widths)}
    is_stair = len(body) > 2 and steps in ({1}, {-1})
    whole_rows = body[:-1] if widths[-1] < widths[0] else body  # the file may be cut short
    return MatrixLayout(
        header=header,
        first=first,
        labelled=labelled,
        named=False,
        repeats=False,
        shaped=max(widths) == len(body) or (goes_on and max(widths) > len(body)),
        ragged=is_stair and (min(widths) < 2 or len(body) > 9),
        likeness=likeness(whole_rows),
    )


def _is_title(row: Row) -> bool:
    return len(row.cells) == 1 or not any(map(is_number, row.cells[1:2] + row.cells[-1:]))


def _repeats(header: list[str], sides: list[str], below: list[str]) -> bool:
    """Tell whether a header holds the rows' labels, after a cell that stands above them or not."""
    after, plain = header[1 : len(sides) + 1], header[: len(sides)]
    if not is_number(sides[0]):
        has_labels = len(header) <= len(sides) + 1 or not any(map(is_number, header))
        return has_labels and sorted(sides) in (sorted(after), sorted(plain))
    # The first row of any symmetric matrix repeats its first column.
    is_blank = header[0] == "" and (below[1:2] != [""] or count_up(sides))
    is_corner = is_blank or not (_is_cell(header[0]) or re.search(r"\d", header[0]))
    return (is_corner and after == sides) or (plain == sides and len(below) == len(header) + 1)


def without_margins(rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """Part a matrix from the rows of totals below it, and cut off a column of totals at its right.

    A node may be called Total all the same. It then heads a column too, with an empty diagonal.
    """
    rows, totals = list(rows), []
    tops = [row for row in rows[:_MOST_TITLES] if len(row.cells) > 2 and says_total(row.cells[-1:])]
    if tops and says_total(rows[-1].cells) and _is_a_node(rows, len(tops[0].cells) - 1):
        return rows, []
    while len(rows) > 2 and says_total(rows[-1].cells):
        totals.append(rows.pop())
    if tops and len(tops[0].cells) > len([row for row in rows if row.line > tops[0].line]) + 1:
        width = len(tops[0].cells) - 1
        rows = [row._replace(cells=row.cells[:width]) for row in rows]
    return rows, totals


def _is_a_node(rows: list[Row], diagonal: int) -> bool:
    """Tell whether the last row has nothing on the diagonal, and does not add up the others."""

    def number(row: Row) -> float:
        text = cell(row, 1).replace(",", ".")
        return float(text) if re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", text) else 0

    corner = cell(rows[-1], diagonal)
    is_sum = math.isclose(number(rows[-1]), sum(map(number, rows[1:-1])))
    return corner == "0" or (is_no_edge(corner) and not is_sum)


def top_rows(grid: Grid) -> list[Row]:
    """List the rows from which a matrix is judged."""
    rows = [row for row in grid.top(ROWS_TO_JUDGE) if not row.remark]
    return without_margins(rows)[0] if rows else rows


def holds_matrix(grid: Grid, options: ReadOptions) -> bool | None:
    """Judge a table by the flags or its first rows, and say so where it could be read both ways.

    None stands for a square of numbers that looks more like a list of edges.
    """
    named = str(options.format).strip().lower()
    if named in ("edges", "matrix") or options.ends is not None:
        return named == "matrix"
    rows = top_rows(grid)
    if not rows or is_our_header(rows[0].cells):
        return False
    found = list(matrix_layouts(rows))
    if any(layout.is_certain for layout in found):
        return True
    is_square = False
    for layout in found:
        like, where = layout.likeness, f"{grid.source}, line {rows[layout.first].line}"
        is_bare = (layout.header is None) != layout.labelled
        is_headed = layout.header is not None and node_pairs(layout.header.cells)
        if is_headed or not layout.shaped:
            continue
        is_square = True
        if like.size < (3 if is_bare else 4):
            continue
        if like.empty_diagonal or (like.size > 4 and (like.mirrored or like.even_diagonal)):
            raise InputError(
                f"{where}: this square table may be a matrix or a list of edges. "
                "Say which with --format matrix or --format edges."
            )
        if like.mirrored:
            warn(f"{where}: read this square table as edges. For a matrix, use --format matrix.")
    return None if is_square else False
