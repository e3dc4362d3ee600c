"""NetworkX graphs, as they are in memory or as NetworkX reads them from a file."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from edgebias._checks import check_size
from edgebias._columns import as_column
from edgebias._errors import InputError, excerpt
from edgebias._formats.columns.names import axes, is_id_name, is_quantity_name
from edgebias._formats.columns.preview import Preview, as_text
from edgebias._formats.columns.values import is_real, weight_values
from edgebias._formats.columns.weights import attribute_names, find_weights
from edgebias._formats.edge_list import EdgeList
from edgebias._formats.options import ReadOptions
from edgebias._formats.text.numbers import is_amount
from edgebias._formats.text.rows import SAMPLE_ROWS
from edgebias._graph import ROLES


def from_networkx(
    network: Any,
    options: ReadOptions,
    source: str = "The NetworkX graph",
    order: Sequence[str] = (),
) -> EdgeList:
    """`order` lists the attributes as a file declares them."""
    check_size(len(network), 0, source)
    labels = list(network)
    number = {label: i for i, label in enumerate(labels)}
    edges = list(network.edges(data=True))
    if not edges:
        raise InputError(f"{source} has no edges.")
    columns = _columns([data for *_, data in edges], order)
    names, values = list(columns), list(columns.values())
    ends = np.array([(number[u], number[v]) for u, v, _ in edges])
    proper = np.flatnonzero(ends[:, 0] != ends[:, 1]).tolist()
    table = Preview(
        source, names, [[as_text(column[row]) for row in proper[:SAMPLE_ROWS]] for column in values]
    )
    others, maximized = _roles(network)
    if options.weights is None and others is not None:
        own = [name for name in names if name not in others and not options.is_reserved(name)]
        options = replace(
            options, weights=[n for n in own if any(map(is_real, columns[n]))] or None
        )
    chosen = find_weights(table, None, options, *_numeric_columns(table, values, proper))

    def place(column: int, row: int) -> str:
        u, v, _ = edges[proper[row]]
        return f"{source}: {excerpt(names[column])} of edge {excerpt(u)}-{excerpt(v)}"

    weights = np.zeros((len(edges), len(chosen)))
    for k, i in enumerate(chosen):
        weights[proper, k] = weight_values(
            source, names[i], [values[i][row] for row in proper], partial(place, i), options.decimal
        )
    kept = attribute_names(table, chosen)
    coordinates, node_columns = _node_data(network)
    return EdgeList(
        source, labels, ends, weights,
        weight_names=[names[i] for i in chosen],
        coordinates=coordinates,
        attributes={name: as_column(values[i]) for i, name in kept.items()},
        node_attributes={name: as_column(column) for name, column in node_columns.items()},
        maximized=[names[i] for i in chosen if names[i] in maximized],
        parallel=network.is_multigraph() and not network.is_directed(),
        chosen=True,
    )  # fmt: skip


def _columns(records: list[Mapping[Any, Any]], order: Sequence[str] = ()) -> dict[str, list[Any]]:
    keys = dict.fromkeys(key for record in records for key in record)
    keys = dict.fromkeys(key for key in order if key in keys) | keys
    return {str(key): [record.get(key) for record in records] for key in keys}


def _roles(network: Any) -> tuple[list[str] | None, list[str]]:
    """The attributes and the maximised weights, if this graph came from `Graph.to_networkx`."""
    try:
        roles = json.loads(network.graph[ROLES])
        return list(roles["attributes"]), list(roles["maximized"])
    except (LookupError, TypeError, ValueError):
        return None, []


def _numeric_columns(
    table: Preview, values: list[list[Any]], rows: list[int]
) -> tuple[list[int], list[int]]:
    """The attributes that count as numbers, and the texts of numbers that are left out.

    OSMnx types all values as text. Beside real numbers, text must be named like a weight.
    """
    typed = [i for i, column in enumerate(values) if any(map(is_real, column))]
    measures = [i for i in typed if not is_id_name(table.names[i])]
    texts = [i for i in range(len(values)) if i not in typed and table.is_numeric(i)]
    taken = []
    for i in texts if len(measures) < 2 else []:
        is_complete = all(is_amount(as_text(values[i][row])) for row in rows)
        if is_quantity_name(table.names[i]) or (is_complete and not measures):
            taken.append(i)
    return typed + taken, [i for i in texts if i not in taken]


def _node_data(network: Any) -> tuple[np.ndarray | None, dict[str, list[Any]]]:
    """The coordinates, and the nodes' other attributes."""
    columns = _columns([data for _, data in network.nodes(data=True)])
    names = list(columns)
    found = [["pos"], ["x", "y"], [names[i] for i in axes(names) or ()]]
    for keys in (keys for keys in found if keys and set(keys) <= set(names)):
        try:
            parts = np.array([columns[key] for key in keys], float)
        except (TypeError, ValueError, OverflowError):
            continue
        points = parts[0] if keys == ["pos"] else parts.T
        if points.shape == (len(network), 2) and np.isfinite(points).all():
            return points, {name: column for name, column in columns.items() if name not in keys}
    return None, columns


def renamed(listing: EdgeList, attribute: str, old: str = "id") -> EdgeList:
    """Label the nodes by an attribute, if it tells them all apart, and keep their old labels."""
    others = dict(listing.node_attributes)
    names = [as_text(name) for name in others.pop(attribute, np.array([])).tolist()]
    if len(set(names) - {""}) < len(listing.labels):
        return listing
    if old and names != [str(label) for label in listing.labels]:
        others = {old: as_column(listing.labels), **others}
    return replace(listing, labels=names, node_attributes=others)
