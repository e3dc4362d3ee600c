"""The roles of the columns in a table of nodes: their places, names and labels."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from edgebias._columns import find_columns
from edgebias._errors import InputError
from edgebias._formats.options import ReadOptions
from edgebias._formats.sources.table import Table
from edgebias._formats.spelling import wkt
from edgebias._formats.spelling.axes import axes, named_geographic
from edgebias._formats.spelling.names import is_id_name, is_node_name, is_unnamed, plain
from edgebias._formats.spelling.numbers import is_number

_MOSTLY, _NEARLY_ALL = 0.5, 0.8  # shares of distinct values


def with_usual_names(table: Table, options: ReadOptions) -> Table:
    """Name the columns of a table of nodes that has no header."""
    if table.named:
        return table
    width = len(table.names)
    has_name = width > 1 and not is_number(table.row(0)[1])
    if options.coordinates is not None or any(map(wkt.is_point, table.row(0))):
        return replace(table, names=["id", *table.names[1:]])
    if width == 2:
        return replace(table, names=["id", "name"] if has_name else ["x", "y"])
    if width == 3 or (width == 4 and has_name):
        return replace(table, names=["id", "x", "y"] if width == 3 else ["id", "name", "x", "y"])
    raise InputError(
        f"{table.source}: a table of nodes needs a header, such as id,name,x,y or id,lon,lat."
    )


def place_columns(table: Table, options: ReadOptions) -> tuple[int, ...]:
    """Find the two columns of coordinates, or else the one of points, or else none."""
    if options.coordinates is not None:
        return given_axes(table.source, options.coordinates, table.names)
    if table.is_map:
        return (len(table.names) - 1,)
    points = tuple(i for i, text in enumerate(table.row(0)) if wkt.is_point(text))[:1]
    pair = axes(table.names)
    if pair is None:
        return points
    # Only the shapes have the system that a source declares, and degrees need none.
    are_degrees = named_geographic(*(table.names[i] for i in pair))
    return points if points and table.crs and not are_degrees else pair


def given_axes(source: str, wanted: Any, names: Sequence[object]) -> tuple[int, int]:
    """Look up the two columns of --coordinates."""
    found = find_columns(f"{source}: --coordinates", wanted, names)
    if len(found) != 2:
        raise InputError(f"{source}: --coordinates names two columns here, as X,Y or LON,LAT.")
    return found[0], found[1]


def name_column(table: Table, without: Collection[int]) -> int | None:
    """Find a column called name, label or Bus Name, or else one of text called town or site."""
    names = table.names
    columns = [i for i in range(len(names)) if i not in without]
    called = [i for i in columns if plain(names[i]) in ("name", "label")]
    of_places = [i for i in columns if is_node_name(names[i]) and _holds_text(table, i)]
    of_places.sort(key=lambda i: not plain(names[i]).endswith("name"))
    return next(iter(called + of_places), None)


def label_column(table: Table, places: Collection[int]) -> int | None:
    """Choose the column that labels sites: their names if most differ, or else an id."""
    names = table.names
    columns = [i for i in range(len(names)) if i not in places]
    distinct = {i: len(set(table.texts(i)) - {""}) / len(table) for i in columns}
    for i in [
        name_column(table, places),
        *(i for i in columns if plain(names[i]).endswith("name")),
    ]:
        if i is not None and distinct[i] > _MOSTLY:
            return i
    ids = [i for i in columns if is_id_name(names[i]) or is_node_name(names[i])]
    for i in columns[:2]:  # text at the left names the sites, whatever its heading
        if i not in ids and _holds_text(table, i) and distinct[i] > _NEARLY_ALL:
            return i
    ids.sort(key=lambda i: is_unnamed(names[i]))  # row numbers come last
    return next((i for i in ids if distinct[i] == 1), None)


def key_column(table: Table, places: Collection[int], labels: Collection[str]) -> int:
    """Find the column that holds a graph's labels: among equals, one named like an id."""
    wanted = set(labels)
    columns = [i for i in range(len(table.names)) if i not in places]
    if not columns:
        raise InputError(
            f"{table.source}: a node table needs a column with the labels of the graph's nodes."
        )

    def fit(column: int) -> tuple[int, bool, bool]:
        name = table.names[column]
        known = len(wanted.intersection(map(one_way, table.texts(column))))
        is_named = not is_unnamed(name)
        return known, is_named and (is_id_name(name) or is_node_name(name)), is_named

    return max(columns, key=fit)


def one_way(label: str) -> str:
    """Spell a label one way. Only one table may have 101.0 for 101, or a separate accent."""
    label = unicodedata.normalize("NFC", label)
    return re.sub(r"^(\d+)\.0+$", r"\1", label) if "." in label else label


def _holds_text(table: Table, column: int) -> bool:
    return not all(is_number(text) for text in table.texts(column) if text)
