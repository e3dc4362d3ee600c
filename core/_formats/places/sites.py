"""Tables with a row for each node, and the sites that such a table lists."""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from edgebias._checks import check_size
from edgebias._columns import as_column
from edgebias._errors import InputError, counted, excerpt, warn
from edgebias._formats.columns.names import is_id_name, is_node_name, is_unnamed, plain
from edgebias._formats.columns.preview import as_text
from edgebias._formats.columns.values import attribute_values, says_total
from edgebias._formats.edge_list import EdgeList, unused_name
from edgebias._formats.options import ReadOptions
from edgebias._formats.places import wkt
from edgebias._formats.places.names import axes, given_axes
from edgebias._formats.places.points import Points, read_points
from edgebias._formats.text.numbers import decimal_evidence, is_number

_MOSTLY, _NEARLY_ALL = 0.5, 0.8  # shares of distinct values


@dataclass(frozen=True)
class NodeRows:
    """The cells of a table of nodes. `points` are its places, once they have been read."""

    source: str
    names: list[str]
    columns: list[list[Any]]
    locate: Callable[[int], str]
    points: Points | None = None

    def texts(self, column: int) -> list[str]:
        """Return a column as text."""
        return list(map(as_text, self.columns[column]))

    def take(self, rows: Sequence[int]) -> "NodeRows":
        """Keep these rows, in this order."""
        points = self.points and Points(self.points.coordinates[rows], self.points.geographic)
        return replace(
            self,
            columns=[[column[row] for row in rows] for column in self.columns],
            locate=lambda row: self.locate(rows[row]),
            points=points,
        )

    def place_columns(self, options: ReadOptions) -> tuple[int, ...]:
        """Find the two columns of coordinates, or else one of points in WKT, or else none."""
        if options.coordinates is not None:
            return given_axes(self.source, options.coordinates, self.names)
        if self.points is not None:
            return ()
        if (pair := axes(self.names)) is not None:
            return pair
        for i, column in enumerate(self.columns):
            if wkt.is_point(as_text(column[0])):
                return (i,)
        return ()

    def placed(self, options: ReadOptions) -> "NodeRows":
        """Turn the columns that hold the places into `points`."""
        found = self.place_columns(options)
        if not found:
            return self
        if len(found) == 1:
            points = self._wkt_points(found[0], options)
        else:
            names, columns = [self.names[i] for i in found], [self.columns[i] for i in found]
            points = read_points(self.source, names, columns, self.locate, options)
        others = [i for i in range(len(self.names)) if i not in found]
        return replace(
            self,
            names=[self.names[i] for i in others],
            columns=[self.columns[i] for i in others],
            points=points,
        )

    def attributes(self, without: Collection[int | None] = ()) -> dict[str, np.ndarray]:
        """Return the named columns, each under a name of its own, and numbers as numbers."""
        attributes: dict[str, np.ndarray] = {}
        for i, (name, column) in enumerate(zip(self.names, self.columns)):
            if i in without or is_unnamed(name):
                continue
            if all(isinstance(value, str) for value in column):
                decimal = decimal_evidence(enumerate(column))[0] or "."
                values = attribute_values(name, column, decimal)
            else:
                values = as_column(column)
            attributes[unused_name(name, attributes)] = values
        return attributes

    def name_column(self, without: Collection[int] = ()) -> int | None:
        """Find a column called name, label or Bus Name, or else one of text called town or site."""
        columns = [i for i in range(len(self.names)) if i not in without]
        called = [i for i in columns if plain(self.names[i]) in ("name", "label")]
        of_places = [i for i in columns if is_node_name(self.names[i]) and self.holds_text(i)]
        of_places.sort(key=lambda i: not plain(self.names[i]).endswith("name"))
        return next(iter(called + of_places), None)

    def holds_text(self, column: int) -> bool:
        """Tell whether a column holds anything but numbers."""
        return not all(is_number(text) for text in self.texts(column) if text)

    def _wkt_points(self, column: int, options: ReadOptions) -> Points:
        texts = self.texts(column)
        points = np.empty((len(texts), 2))
        for row, text in enumerate(texts):
            try:
                points[row] = wkt.parse_point(text)
            except ValueError as problem:
                raise InputError(
                    f"{self.source}, {self.locate(row)}: {excerpt(text)} in column "
                    f"{excerpt(self.names[column])} {problem}. Give every node its place."
                ) from None
        if options.globe is None and texts[0].startswith(wkt.DEGREES):
            return Points(points, True)
        return Points(points, options.globe)


def as_sites(rows: NodeRows) -> EdgeList:
    """Make labelled nodes, which have no edges yet, of rows that have their places."""
    assert rows.points is not None
    check_size(len(rows.points.coordinates), 0, rows.source)
    rows = _without_repeats(rows, rows.points)
    assert rows.points is not None
    column = _label_column(rows)
    labels: Sequence[Any] = range(1, len(rows.points.coordinates) + 1)
    if column is not None:
        labels = _told_apart(rows, column)
        if says_total(labels[-1:]):
            warn(
                f"{rows.source}, {rows.locate(len(labels) - 1)}: took {excerpt(labels[-1])} for a "
                "site. If this is a total row, delete it."
            )
    return EdgeList(
        rows.source,
        labels,
        ends=np.empty((0, 2), np.int32),
        weights=np.empty((0, 0)),
        coordinates=rows.points.coordinates,
        geographic=rows.points.geographic,
        node_attributes=rows.attributes(without=[column]),
    )


def _without_repeats(rows: NodeRows, points: Points) -> NodeRows:
    """Leave out rows that repeat an earlier one. Bare points may be different sites."""
    if not rows.columns:
        return rows
    first: dict[tuple[Any, ...], int] = {}
    cells = zip(map(tuple, points.coordinates.tolist()), *rows.columns)
    repeats = [row for row, values in enumerate(cells) if first.setdefault(values, row) != row]
    if not repeats:
        return rows
    warn(
        f"{rows.source}, {rows.locate(repeats[0])}: this row only repeats an earlier one, and was "
        f"left out ({counted(len(repeats), 'such row')} in all)."
    )
    return rows.take(list(first.values()))


def _label_column(rows: NodeRows) -> int | None:
    """Choose the column that labels the sites: their names if most differ, or else an id."""
    columns = range(len(rows.names))
    distinct = [len(set(rows.texts(i)) - {""}) / len(rows.columns[i]) for i in columns]
    names = [rows.name_column(), *(i for i in columns if plain(rows.names[i]).endswith("name"))]
    for i in names:
        if i is not None and distinct[i] > _MOSTLY:
            return i
    ids = [i for i in columns if is_id_name(rows.names[i]) or is_node_name(rows.names[i])]
    for i in columns[:2]:  # text at the left names the sites, whatever its heading
        if i not in ids and rows.holds_text(i) and distinct[i] > _NEARLY_ALL:
            return i
    ids.sort(key=lambda i: is_unnamed(rows.names[i]))  # row numbers come last
    return next((i for i in ids if distinct[i] == 1), None)


def _told_apart(rows: NodeRows, column: int) -> list[str]:
    """Label sites by a column. Those that share a name, or have none, get a number too."""
    names = rows.texts(column)
    taken, seen = set(names), Counter[str]()
    labels, changed = [], []
    for row, name in enumerate(names):
        seen[name] += 1
        label = name
        if not name or seen[name] > 1:
            label = unused_name(f"{name or 'site'} ({seen[name] if name else row + 1})", taken)
            taken.add(label)
            changed.append(row)
        labels.append(label)
    if changed:
        warn(
            f"{rows.source}, {rows.locate(changed[0])}: {excerpt(rows.names[column])} is empty or "
            f"not the only one for {counted(len(changed), 'site')}. The first of these is now "
            f"called {excerpt(labels[changed[0]])}."
        )
    return labels
