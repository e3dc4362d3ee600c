"""Points and lines, and their well-known text (WKT), as GIS programs export it."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from edgebias._checks import MAX_WEIGHT
from edgebias._output import number_text

_SYSTEM = re.compile(r"\s*+SRID=([0-9]++);")  # extended WKT starts like this
_START = r"\s*+(?:SRID=[0-9]++;)?\s*+"
_DIMENSIONS = r"\s*+(?:ZM|Z|M)?\s*+"
_LIST = r"\([^()]*+\)"
_IS_LINE = re.compile(rf"{_START}(?:MULTI)?LINESTRING{_DIMENSIONS}(?:\(|EMPTY)", re.IGNORECASE)
_NO_LINE = re.compile(rf"(?:{_START}\w++{_DIMENSIONS}EMPTY)?\s*+", re.IGNORECASE)
_LINE = re.compile(
    rf"{_START}(?:LINESTRING{_DIMENSIONS}{_LIST}"
    rf"|MULTILINESTRING{_DIMENSIONS}\(\s*+{_LIST}(?:\s*+,\s*+{_LIST})*+\s*+\))\s*+",
    re.IGNORECASE,
)
_POINT = re.compile(rf"{_START}POINT{_DIMENSIONS}\(([^(),]*+)\)\s*+", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Shape:
    """A point, a line, or the parts of a line that branches or has gaps. Its text is WKT."""

    parts: list[np.ndarray]  # each has a row for each vertex

    @classmethod
    def line(cls, parts: Sequence[np.ndarray]) -> "Shape":
        """Make a line, of one part if each goes on where the last one ends."""
        if min(map(len, parts)) < 2:
            raise ValueError("has fewer than two points")
        joined = [parts[0]]
        if len(parts) > 1 and not any(_meet(parts[0][-1], end) for end in parts[1][[0, -1]]):
            joined = [parts[0][::-1]]
        for part in parts[1:]:
            if _meet(joined[-1][-1], part[0]):
                joined.append(part)
            elif _meet(joined[-1][-1], part[-1]):
                joined.append(part[::-1])
            else:
                return cls(list(parts))
        return cls([np.concatenate(joined)])

    @property
    def is_straight(self) -> bool:
        return len(self.parts) == 1 and len(self.parts[0]) == 2

    def __str__(self) -> str:
        lists = [
            "(" + ", ".join(f"{number_text(x)} {number_text(y)}" for x, y in part.tolist()) + ")"
            for part in self.parts
        ]
        if len(lists) > 1:
            return f"MULTILINESTRING ({', '.join(lists)})"
        return f"{'POINT' if len(self.parts[0]) == 1 else 'LINESTRING'} {lists[0]}"


def is_line(text: str) -> bool:
    """Tell whether a text starts like a LINESTRING or a MULTILINESTRING."""
    return _IS_LINE.match(text) is not None


def first_with_lines(columns: Iterable[np.ndarray]) -> int | None:
    """Find the first of a graph's attributes that holds lines."""
    for i, column in enumerate(columns):
        cells = column if column.dtype == object else ()
        if is_line(str(next((cell for cell in cells if cell is not None), None))):
            return i
    return None


def is_point(text: str) -> bool:
    """Tell whether a text is a POINT."""
    return _POINT.fullmatch(text) is not None


def is_empty(cell: object) -> bool:
    """Tell whether a cell is blank, or holds a shape such as LINESTRING EMPTY."""
    return not isinstance(cell, Shape) and (cell is None or bool(_NO_LINE.fullmatch(str(cell))))


def stated_system(text: str) -> str | None:
    """Return the coordinate system that a shape's own text names."""
    match = _SYSTEM.match(text)
    return match and f"EPSG:{match[1]}"


def parse_point(text: str) -> Shape:
    """Read a POINT, or raise a ValueError that completes the sentence "This cell ..."."""
    if (match := _POINT.fullmatch(text)) is None:
        raise ValueError("is not of the form POINT (x y)")
    return Shape([_vertices(match[1])])


def parse_line(text: str) -> Shape:
    """Read a line, or raise a ValueError that completes the sentence "This cell ..."."""
    if _LINE.fullmatch(text) is None:
        raise ValueError("is not of the form LINESTRING (x y, x y, ...)")
    return Shape.line([_vertices(part[1:-1]) for part in re.findall(_LIST, text)])


def _meet(a: np.ndarray, b: np.ndarray) -> bool:
    """Tell whether two vertices coincide, also where a line is cut at the antimeridian."""
    return bool(a[1] == b[1] and (a[0] == b[0] or abs(a[0]) == abs(b[0]) == 180))


def _vertices(text: str) -> np.ndarray:
    """Read "x y, x y", leaving out heights and measures."""
    try:
        points = np.array([(float(x), float(y)) for x, y, *_ in map(str.split, text.split(","))])
    except ValueError:
        raise ValueError("has a point that is not two numbers") from None
    if not (np.abs(points) <= MAX_WEIGHT).all():
        raise ValueError("has a coordinate that is not finite")
    return points
