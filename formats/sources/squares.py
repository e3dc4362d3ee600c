"""How far a square of cells resembles a weight matrix."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from edgebias._formats.spelling.numbers import is_missing

CORNER = 30  # so many rows and columns tell

TextRows = Sequence[Sequence[str]]


class Likeness(NamedTuple):
    """How far the square at a table's upper left resembles a matrix."""

    size: int
    mirrored: bool  # symmetric, or with one triangle empty
    even_diagonal: bool
    empty_diagonal: bool  # zeros or nothing

    @property
    def is_matrix(self) -> bool:
        """Whether such rows, as edges, would hold a self-loop or contradict each other."""
        return self.mirrored and self.even_diagonal


def is_no_edge(text: str) -> bool:
    """Tell whether a cell of a matrix says that there is no edge."""
    return (is_missing(text) and not text.startswith("#")) or text in ("x", "X", "∞")


def likeness(cells: TextRows) -> Likeness:
    """Compare the cells at a table's upper left with those across the diagonal."""
    size = min(len(cells), max(map(len, cells), default=0), CORNER)
    upper = [_value(cells, i, j) for i in range(size) for j in range(i + 1, size)]
    lower = [_value(cells, j, i) for i in range(size) for j in range(i + 1, size)]
    diagonal = {_value(cells, i, i) for i in range(size)}
    is_triangle = diagonal == {""} and any(upper) != any(lower)
    return Likeness(
        size,
        mirrored=is_triangle or all(map(_agree, upper, lower)),
        even_diagonal=len(diagonal) == 1,
        empty_diagonal=diagonal == {""},
    )


def _value(cells: TextRows, i: int, j: int) -> float | str:
    """Return a cell's number or else its text. Cells that say nothing or zero are empty."""
    text = cells[i][j].replace(",", ".") if j < len(cells[i]) else ""
    try:
        return "" if is_no_edge(text) or float(text) == 0 else float(text)
    except ValueError:
        return text


def _agree(a: float | str, b: float | str) -> bool:
    """Tell whether two cells are equal, or are decimals that differ by rounding."""
    if isinstance(a, str) or isinstance(b, str) or (a.is_integer() and b.is_integer()):
        return a == b
    return math.isclose(a, b, rel_tol=1e-2)
