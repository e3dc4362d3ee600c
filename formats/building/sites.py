"""From a table with a row for each node to sites, which have labels and places but no links."""

import warnings
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from edgebias._checks import check_size
from edgebias._errors import InputError, counted, excerpt, first_few, warn
from edgebias._formats.building.edge_list import EdgeList
from edgebias._formats.options import ReadOptions
from edgebias._formats.roles.rows import units_row, without_totals
from edgebias._formats.roles.sites import label_column, place_columns, with_usual_names
from edgebias._formats.sources.table import Table
from edgebias._formats.spelling.axes import end_axes
from edgebias._formats.spelling.cells import says_total
from edgebias._formats.spelling.names import is_unnamed, node_pairs, unused_name
from edgebias._formats.values.places import Points, read_points
from edgebias._formats.values.values import Values
from edgebias._places import link_lengths

# A site is astray if it lies so many times as far from the sites' middle as all others do.
_FAR, _FAR_IF_ZERO = 8, 2.5


def node_rows(table: Table, options: ReadOptions) -> Table:
    """Prepare a table of nodes: name its columns if it has no header, and drop a row of units."""
    table = with_usual_names(table, options)
    return table.take(range(1, len(table))) if units_row(table) else table


def sites_of(table: Table, options: ReadOptions) -> EdgeList:
    """Read a table's rows as sites."""
    table = node_rows(table, options)
    columns = place_columns(table, options)
    if not columns:
        raise _no_places(table)
    check_size(len(table), 0, table.source)
    table = without_totals(table, lambda rows: _ends_in_a_site(rows, columns, options))
    table = _without_repeats(table, columns)
    values = Values(table, options.decimal, in_use=columns)
    places = read_points(values, columns, options.globe)
    column = label_column(table, columns)
    labels: Sequence[Any] = range(1, len(table) + 1)
    if column is not None:
        table.refuse_spoiled(column)
        labels = _told_apart(table, column)
        if says_total(labels[-1:]):
            warn(
                f"{table.where(len(table) - 1)}: took {excerpt(labels[-1])} for a site. If this "
                "is a total row, delete it."
            )
    return replace(
        unlinked(table.source, labels),
        places=places,
        node_attributes=node_attributes(values, without=[column, *columns]),
    )


def unlinked(source: str, labels: Sequence[Any]) -> EdgeList:
    """List nodes that have no edges yet."""
    return EdgeList(source, labels, np.empty((0, 2), np.int32), np.empty((0, 0)))


def node_attributes(values: Values, without: Collection[int | None]) -> dict[str, np.ndarray]:
    """Keep the named columns of a table of nodes, each under a name of its own."""
    table = values.table
    attributes: dict[str, np.ndarray] = {}
    for i, name in enumerate(table.names):
        is_shape = table.is_map and i == len(table.names) - 1
        if i not in without and not is_unnamed(name) and not is_shape:
            attributes[unused_name(name, attributes)] = values.attribute(i)
    return attributes


def _no_places(table: Table) -> InputError:
    if end_axes(table.names) or node_pairs(table.names):
        return InputError(
            f"{table.source} lists links already. Leave out --connect, or give the table of sites."
        )
    return InputError(
        f"{table.source}: found no coordinates among {', '.join(map(excerpt, table.names[:20]))}. "
        "Name their two columns with --coordinates X,Y, the longitude first."
    )


def _ends_in_a_site(table: Table, columns: Sequence[int], options: ReadOptions) -> bool:
    """Tell whether the last row has a place among the others, and not their sum or their mean."""
    try:
        with warnings.catch_warnings(action="ignore"):  # the notes come when the sites are read
            points = read_points(Values(table, options.decimal), columns, options.globe).coordinates
    except InputError:
        return False
    others, last = points[:-1], points[-1]
    reach = np.ptp(others, axis=0).max()
    if len(others) > 1 and any(
        np.allclose(last, total, rtol=0, atol=1e-2 * reach)
        for total in (others.sum(axis=0), others.mean(axis=0))
    ):
        return len(columns) == 1
    return len(others) < 2 or bool(np.abs(last - others.mean(axis=0)).max() <= _FAR * reach)


def _without_repeats(table: Table, places: Sequence[int]) -> Table:
    """Leave out rows that repeat an earlier one. Bare points may be different sites."""
    if len(table.names) == len(places):
        return table
    first: dict[tuple[str, ...], int] = {}
    rows = zip(*map(table.texts, range(len(table.names))))
    repeats = [row for row, cells in enumerate(rows) if first.setdefault(cells, row) != row]
    if not repeats:
        return table
    warn(
        f"{table.where(repeats[0])}: this row only repeats an earlier one, and was left out "
        f"({counted(len(repeats), 'such row')} in all)."
    )
    return table.take(list(first.values()))


def _told_apart(table: Table, column: int) -> list[str]:
    """Label sites by a column. Those that share a name, or have none, get a number too."""
    names = table.texts(column)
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
            f"{table.where(changed[0])}: {excerpt(table.names[column])} is empty or "
            f"not the only one for {counted(len(changed), 'site')}. The first of these is now "
            f"called {excerpt(labels[changed[0]])}."
        )
    return labels


def note_strays(source: str, labels: Sequence[Any], places: Points) -> None:
    """Name the few sites that lie absurdly far from all others, as swapped or zero ones do."""
    points, globe = places.coordinates, places.are_degrees
    if len(points) < 4:
        return
    # The middle is a site, since the median longitude may lie on the far side of the globe.
    middle = np.abs(points - np.median(points, axis=0)).sum(axis=1).argmin()
    ends = np.column_stack([np.arange(len(points)), np.full(len(points), middle)])
    distances = link_lengths(points, ends, globe)
    farthest = np.argsort(-distances, kind="stable")[: max(1, len(points) // 5) + 1]
    far, near = distances[farthest[:-1]], distances[farthest[1:]]
    is_zero = globe & ~points[farthest[:-1]].any(axis=1)
    gaps = np.flatnonzero((far > np.where(is_zero, _FAR_IF_ZERO, _FAR) * near) & (near > 0))
    if len(gaps):
        strays = farthest[: gaps[-1] + 1].tolist()

        def describe(node: int) -> str:
            return f"{excerpt(labels[node])} at ({points[node, 0]:.10g}, {points[node, 1]:.10g})"

        warn(
            f"{source}: found {first_few(strays, describe)} far from all other sites. Check "
            "whether the two coordinates are swapped, or stand for an unknown place."
        )


def note_shared_places(links: EdgeList) -> None:
    """Point out sites that lie at one place, as addresses do that a geocoder did not find."""
    rows = np.flatnonzero(links.weights[:, 0] == 0)
    if len(rows):
        warn(
            f"{links.source}: the link {links.edge_name(rows[0])} has the length 0, as its sites "
            f"lie at the same place ({counted(len(rows), 'such link')} in all)."
        )
