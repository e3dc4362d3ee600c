"""Which columns hold coordinates, by their names."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from edgebias._formats.spelling.names import differing_in, plain, twin_pairs

_DEGREES = [
    ("longitude", "latitude"),
    ("longitud", "latitud"),
    ("langengrad", "breitengrad"),
    ("long", "lat"),
    ("lon", "lat"),
    ("lng", "lat"),
]
_METRES = [("easting", "northing"), ("rechtswert", "hochwert"), ("ostwert", "nordwert")]
_EITHER = [("x", "y"), ("east", "north"), ("ost", "nord"), ("rechts", "hoch"), ("e", "n")]
# What may stand beside the x and y of a place. Others, as in cost_x and cost_y, make no place.
_BESIDE_X = re.compile(
    r"(?:point|coord(?:inate)?s?|koord(?:inate)?|pos(?:ition)?|loc(?:ation)?|cent(?:roid|er|re)"
    r"|geo|map|site|node|utm\d*|wgs\d*|deg(?:rees)?|dd|k?m|met(?:er|re)s|ft)*"
)
_UNIT = re.compile(r"(?<=.)(?:[(\[°].*|[ _](?:deg\w*[ _])?(?:E|N|east|north)$)", re.IGNORECASE)
_SAYS_DEGREES = re.compile(r"°|deg|wgs", re.IGNORECASE)
_SAYS_METRES = re.compile(r"utm|(?<![a-z])(?:k?m|met(?:er|re)s|ft)(?![a-z])", re.IGNORECASE)
_SECOND_END = ("to", "end", "2", "dest", "target")  # as in x, y, xend, yend


class _Place(NamedTuple):
    """Two columns whose names differ only in their axis."""

    x: int
    y: int
    geographic: bool | None
    rest: str  # of either name, such as "from" in from_lon


def axes(names: Sequence[object]) -> tuple[int, int] | None:
    """Find the columns of a node's place. Longitude and latitude come before x and y."""
    return next(iter(all_axes(names)), None)


def all_axes(names: Sequence[object]) -> list[tuple[int, int]]:
    """List the pairs of columns that may hold a node's place, the likeliest first."""
    places = _places(names)
    of_ends = {place for pair in _end_pairs(places) for place in pair}
    return [
        (place.x, place.y)
        for place in places
        if place not in of_ends
        and (place.geographic is not None or _BESIDE_X.fullmatch(place.rest))
    ]


def end_axes(names: Sequence[object]) -> tuple[int, int, int, int] | None:
    """Find the columns of the two ends of a line, such as x1, y1, x2 and y2."""
    for start, end in _end_pairs(_places(names)):
        return start.x, start.y, end.x, end.y
    return None


def place_columns(names: Sequence[object]) -> set[int]:
    """Find the columns of an edge table that hold places."""
    return {column for pair in place_pairs(names) for column in pair}


def place_pairs(names: Sequence[object]) -> list[tuple[int, int]]:
    """Pair those columns up. A lone x and y may be anything."""
    places = _places(names)
    certain = [place for place in places if place.geographic is not None]
    certain += [place for pair in _end_pairs(places) for place in pair]
    return [(place.x, place.y) for place in certain]


def named_geographic(x: object, y: object) -> bool | None:
    """Tell whether two names say degrees (True), a plane (False) or neither (None)."""
    for place in _places([x, y]):
        if place.geographic is not None:
            return place.geographic
    if all(_SAYS_DEGREES.search(str(name)) for name in (x, y)):
        return True
    return False if all(_SAYS_METRES.search(str(name)) for name in (x, y)) else None


def is_latitude_first(x: object, y: object) -> bool:
    """Tell whether two names are those of a latitude and then a longitude."""
    return any(place.geographic and place.x == 1 for place in _places([x, y]))


def _places(names: Sequence[object]) -> list[_Place]:
    """Pair the columns up: degrees first, and among equals the plainest names first."""
    in_full = [plain(name) for name in names]
    without_units = [plain(_UNIT.sub("", str(name))) for name in names]
    found: list[_Place] = []
    taken: set[int] = set()
    for markers, geographic in ((_DEGREES, True), (_METRES, False), (_EITHER, None)):
        candidates = [
            _Place(x, y, geographic, rest)
            for texts in (in_full, without_units)
            for (x, y), rest in differing_in(markers, texts)
        ]
        for place in sorted(candidates, key=lambda place: place.rest != ""):
            if taken.isdisjoint((place.x, place.y)) and not _is_ambiguous(place, without_units):
                taken |= {place.x, place.y}
                found.append(place)
    return found


def _is_ambiguous(place: _Place, without_units: list[str]) -> bool:
    """Tell whether cutting off a bracket made names alike, as for X (start) and X (end)."""
    return place.rest == "" and without_units.count(without_units[place.x]) > 1


def _end_pairs(places: list[_Place]) -> list[tuple[_Place, _Place]]:
    """List the pairs of places that are named like the two ends of a line."""
    pairs = []
    for geographic in (True, False, None):
        alike = [place for place in places if place.geographic is geographic]
        twins = twin_pairs([place.rest for place in alike])
        pairs += [(alike[i], alike[j]) for i, j in twins]
        starts = [place for place in alike if place.rest == ""]
        ends = [place for place in alike if place.rest in _SECOND_END]
        pairs += zip(starts, ends)
    return pairs
