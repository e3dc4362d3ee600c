"""Telling a weight matrix from a list of edges, and its labels from its cells."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from edgebias._errors import InputError, warn
from edgebias._formats.columns.names import node_pairs
from edgebias._formats.text.numbers import is_missing, is_number
from edgebias._formats.text.rows import SAMPLE_ROWS, Row

CORNER = 30  # so many rows and columns tell
_MOST_TITLES = 5

Cells = Sequence[Sequence[str]]


class Likeness(NamedTuple):
    """How far the square at a table's upper left resembles a matrix."""

    size: int
    mirrored: bool  # symmetric, or with one triangle empty
    even_diagonal: bool
    empty_diagonal: bool  # zeros or nothing

    @property
    def is_matrix(self) -> bool:
        """As edges, such rows would hold a self-loop or contradict each other."""
        return self.mirrored and self.even_diagonal


class Frame(NamedTuple):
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
        like = self.likeness
        least = 2 if self.shaped and not self.labelled else 3
        return self.named or self.ragged or (like.is_matrix and like.size >= least)


def is_no_edge(text: str) -> bool:
    return (is_missing(text) and not text.startswith("#")) or text in ("x", "X", "∞")


def _is_cell(text: str) -> bool:
    return is_number(text) or is_no_edge(text)


def _value(cells: Cells, i: int, j: int) -> str:
    """A cell in one spelling. Cells that say nothing or zero are empty."""
    text = cells[i][j].replace(",", ".") if j < len(cells[i]) else ""
    try:
        return "" if is_no_edge(text) or float(text) == 0 else f"{float(text):.9g}"
    except ValueError:
        return text


def likeness(cells: Cells) -> Likeness:
    size = min(len(cells), max(map(len, cells), default=0), CORNER)
    upper = [_value(cells, i, j) for i in range(size) for j in range(i + 1, size)]
    lower = [_value(cells, j, i) for i in range(size) for j in range(i + 1, size)]
    diagonal = {_value(cells, i, i) for i in range(size)}
    is_triangle = diagonal == {""} and any(upper) != any(lower)
    return Likeness(size, upper == lower or is_triangle, len(diagonal) == 1, diagonal == {""})


def frames(rows: list[Row]) -> Iterator[Frame]:
    """Try each of the first rows as the matrix's first, with and without labels."""
    for first in range(min(_MOST_TITLES, len(rows) - 1)):
        if not all(map(_is_title, rows[: max(first - 1, 0)])):
            return
        header = rows[first - 1] if first and len(rows[first - 1].cells) > 1 else None
        sides = [row.cells[0] for row in rows[first : first + CORNER]]
        repeats = header is not None and _repeats(header.cells, sides, rows[first].cells)
        if header and not (repeats or _is_title(header) or _counts(header.cells)):
            continue
        for labelled in (False, True):
            body = [row.cells[labelled:] for row in rows[first:]]
            if labelled and not (repeats or _counts(sides) or not any(map(_is_cell, sides))):
                continue
            corner = [_is_cell(text) for row in body[:CORNER] for text in row[:CORNER]]
            if corner.count(False) > (0.2 if labelled and repeats else 0.02) * len(corner):
                continue
            widths = [len(row) for row in body]
            shaped = max(widths) == len(body) or max(widths) > len(body) > SAMPLE_ROWS - 10
            steps = {below - above for above, below in pairwise(widths)}
            ragged = len(body) > 2 and steps in ({1}, {-1}) and (min(widths) < 2 or len(body) > 9)
            both = labelled and repeats
            whole = body[:-1] if widths[-1] < widths[0] else body  # the file may be cut short
            named = both and sides[0] != "0"
            yield Frame(header, first, labelled, named, both, shaped, ragged, likeness(whole))


def _is_title(row: Row) -> bool:
    return len(row.cells) == 1 or not any(map(is_number, row.cells[1:2] + row.cells[-1:]))


def _counts(cells: Sequence[str]) -> bool:
    return any([*cells] == [str(start + i) for i in range(len(cells))] for start in (0, 1))


def _repeats(header: list[str], sides: list[str], below: list[str]) -> bool:
    """Whether a header holds the rows' labels, after a cell that stands above them or not."""
    after, plain = header[1 : len(sides) + 1], header[: len(sides)]
    if not is_number(sides[0]):
        has_labels = len(header) <= len(sides) + 1 or not any(map(is_number, header))
        return has_labels and sorted(sides) in (sorted(after), sorted(plain))
    # The first row of any symmetric matrix repeats its first column.
    is_blank = header[0] == "" and (below[1:2] != [""] or _counts(sides))
    is_corner = is_blank or not (_is_cell(header[0]) or re.search(r"\d", header[0]))
    return (is_corner and after == sides) or (plain == sides and len(below) == len(header) + 1)


def holds_matrix(source: str, rows: list[Row]) -> bool:
    """Judge a table by its first rows, and say so where it could be read both ways."""
    rows = [row for row in rows if not row.remark]
    found = list(frames(rows))
    if any(frame.is_certain for frame in found):
        return True
    for frame in found:
        like, where = frame.likeness, f"{source}, line {rows[frame.first].line}"
        is_bare = (frame.header is None) != frame.labelled
        is_headed = frame.header is not None and node_pairs(frame.header.cells)
        if is_headed or not frame.shaped or like.size < (3 if is_bare else 4):
            continue
        if like.empty_diagonal or (like.size > 4 and (like.mirrored or like.even_diagonal)):
            raise InputError(
                f"{where}: this square table may be a matrix or a list of edges. "
                "Say which with --format matrix or --format edges."
            )
        if like.mirrored:
            warn(f"{where}: read this square table as edges. For a matrix, use --format matrix.")
    return False
