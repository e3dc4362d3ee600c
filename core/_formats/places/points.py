"""From two columns of coordinates to points, and whether these lie on the globe."""

import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from edgebias._checks import MAX_WEIGHT
from edgebias._errors import InputError, announce, excerpt, warn
from edgebias._formats.columns.preview import as_text
from edgebias._formats.options import ReadOptions
from edgebias._formats.places.names import is_latitude_first, named_geographic
from edgebias._formats.text.numbers import decimal_evidence, parse_number

_PART = r"([0-9]{1,3}(?:[.,][0-9]{1,20})?)"
# Such as 48.1°N, 33.9 S or 48° 8' 6" N.
_ANGLE = re.compile(
    rf"([+\-−]?){_PART} ?(?:[°º] ?(?:{_PART} ?['′’] ?(?:{_PART} ?(?:[\"″”]|''))?)?)? ?([NSEW]?)"
)
_COUNTS_BACKWARDS = re.compile(r"° ?[WS]\b")  # as in Longitude (°W)


class Points(NamedTuple):
    """`geographic` is as in `Graph`."""

    coordinates: np.ndarray
    geographic: bool | None


def read_points(
    source: str,
    names: Sequence[str],
    columns: Sequence[Any],
    locate: Callable[[int], str],
    options: ReadOptions,
) -> Points:
    """Read a column of x and one of y, each of numbers or of text."""
    geographic = named_geographic(*names)
    decimal = options.decimal or _decimal_sign(source, columns, locate, geographic)
    points = np.column_stack(
        [_axis(source, name, column, locate, decimal) for name, column in zip(names, columns)]
    )
    if is_latitude_first(*names) and fit_the_globe(points[:, ::-1]):
        announce(f"{source}: took {excerpt(names[1])} as the longitude, as its name says.")
        points = points[:, ::-1]
    if geographic and options.globe is None and not fit_the_globe(points):
        warn(
            f"{source}: {excerpt(names[1])} goes beyond ±90°, or {excerpt(names[0])} beyond ±360°, "
            "so the places are taken to lie in a plane. Are longitude and latitude swapped? Then "
            "name the right order with --coordinates."
        )
        geographic = False
    return Points(points, geographic if options.globe is None else options.globe)


def fit_the_globe(points: np.ndarray) -> bool:
    """Tell whether points can be degrees. Around the Pacific, longitudes often run to 360."""
    return bool((np.abs(points) <= (360, 90)).all())


def check_degrees(source: str, points: np.ndarray) -> None:
    """Refuse points that were said to be longitude and latitude, and cannot be."""
    if not fit_the_globe(points):
        x, y = points[(np.abs(points) / (360, 90)).max(axis=1).argmax()]
        raise InputError(
            f"{source}: ({x:.10g}, {y:.10g}) is no longitude and latitude. If the two are swapped, "
            "name them with --coordinates LON,LAT. For places in a plane, use --plane."
        )


def _decimal_sign(
    source: str, columns: Sequence[Any], locate: Callable[[int], str], geographic: bool | None
) -> str:
    """Find the decimal sign. A degree such as 48,135 has no thousands to part."""
    cells = (
        (row, text)
        for column in columns
        for row, text in enumerate(column)
        if isinstance(text, str)
    )
    proven, doubtful = decimal_evidence(cells)
    if doubtful is None:
        return proven or "."
    row, text = doubtful
    if "," in text and not geographic:
        warn(
            f"{source}, {locate(row)}: read the comma in {excerpt(text)} as a decimal sign. If it "
            "marks thousands, use --decimal '.'"
        )
    return "," if "," in text else "."


def _axis(
    source: str, name: str, column: Any, locate: Callable[[int], str], decimal: str
) -> np.ndarray:
    """Read one coordinate of every row."""
    is_numeric = isinstance(column, np.ndarray) and column.dtype.kind in "iuf"
    if is_numeric and (np.abs(column.astype(float)) <= MAX_WEIGHT).all():
        values = column.astype(float)
    else:
        values = np.empty(len(column))
        for row, value in enumerate(column):
            text = as_text(value).strip()
            try:
                values[row] = _coordinate(text, decimal if isinstance(value, str) else ".")
            except ValueError as problem:
                fault = f"{excerpt(text)} in column {excerpt(name)} {problem}"
                if not text:
                    fault = f"{excerpt(name)} is missing"
                raise InputError(
                    f"{source}, {locate(row)}: {fault}. Give every node both coordinates."
                ) from None
    if _COUNTS_BACKWARDS.search(name) and values.min() >= 0:
        return -values
    return values


def _coordinate(text: str, decimal: str) -> float:
    """Read a number, or an angle in degrees, minutes and seconds with a point of the compass."""
    angle = _ANGLE.fullmatch(text)
    if angle is None or text[-1].isdigit():
        return parse_number(text, decimal)
    sign, *parts, compass = angle.groups()
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in parts)
    if max(minutes, seconds) > 60:
        raise ValueError("has more than 60 minutes or seconds")
    size = degrees + minutes / 60 + seconds / 3600
    return -size if sign in ("-", "−") or compass in ("S", "W") else size
