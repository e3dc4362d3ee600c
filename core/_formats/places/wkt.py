"""Points and lines in well-known text (WKT), as spatial databases and GIS programs export them."""

import re
from collections.abc import Sequence

import numpy as np

from edgebias._checks import MAX_WEIGHT
from edgebias._output import number_text

_START = r"\s*+(?:SRID=[0-9]++;)?\s*+"
_DIMENSIONS = r"\s*+(?:ZM|Z|M)?\s*+"
_LIST = r"\([^()]*+\)"
_IS_LINE = re.compile(rf"{_START}(?:MULTI)?LINESTRING{_DIMENSIONS}(?:\(|EMPTY)", re.IGNORECASE)
_LINE = re.compile(
    rf"{_START}(?:LINESTRING{_DIMENSIONS}{_LIST}"
    rf"|MULTILINESTRING{_DIMENSIONS}\(\s*+{_LIST}(?:\s*+,\s*+{_LIST})*+\s*+\))\s*+",
    re.IGNORECASE,
)
_POINT = re.compile(rf"{_START}POINT{_DIMENSIONS}\(([^(),]*+)\)\s*+", re.IGNORECASE)
DEGREES = "SRID=4326;"  # extended WKT starts like this if it holds longitude and latitude


def is_line(text: str) -> bool:
    """Tell whether a text starts like a LINESTRING or a MULTILINESTRING."""
    return _IS_LINE.match(text) is not None


def is_point(text: str) -> bool:
    """Tell whether a text is a POINT."""
    return _POINT.fullmatch(text) is not None


def parse_point(text: str) -> np.ndarray:
    """Read a POINT, or raise a ValueError that completes the sentence "This cell ..."."""
    if (match := _POINT.fullmatch(text)) is None:
        raise ValueError("is not of the form POINT (x y)")
    return _vertices(match[1])[0]


def parse_line(text: str) -> np.ndarray:
    """Read a line's vertices, or raise a ValueError that completes "This cell ..."."""
    if _LINE.fullmatch(text) is None:
        raise ValueError("is not of the form LINESTRING (x y, x y, ...)")
    return one_line([_vertices(part[1:-1]) for part in re.findall(_LIST, text)])


def line_text(vertices: np.ndarray) -> str:
    """Write vertices as a LINESTRING."""
    pairs = (f"{number_text(x)} {number_text(y)}" for x, y in vertices.tolist())
    return f"LINESTRING ({', '.join(pairs)})"


def one_line(parts: Sequence[np.ndarray]) -> np.ndarray:
    """Join the parts of a line, each of which goes on where the last one ends."""
    if not parts or min(map(len, parts)) < 2:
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
            raise ValueError("has parts that do not follow each other; make each a line of its own")
    return np.concatenate(joined)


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
