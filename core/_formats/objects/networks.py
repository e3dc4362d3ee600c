"""NetworkX graphs."""

import numbers
from typing import Any

import numpy as np

from edgebias._checks import check_size
from edgebias._errors import InputError, excerpt
from edgebias._formats.columns import weight_columns_of
from edgebias._formats.edge_list import EdgeList
from edgebias._graph import Graph, as_numbers


def from_networkx(network: Any, wanted: Any, parallel_edges: bool, source: str) -> Graph:
    check_size(len(network), 0, source)
    labels = list(network)
    number = {label: i for i, label in enumerate(labels)}
    edges = list(network.edges(data=True))
    if not edges:
        raise InputError(f"{source} has no edges.")
    names = list(dict.fromkeys(name for *_, data in edges for name in data))
    numeric = [i for i, name in enumerate(names) if any(_is_number(d.get(name)) for *_, d in edges)]
    names = [names[i] for i in weight_columns_of(source, names, numeric, [], wanted)]
    for u, v, data in edges:
        for name in names:
            if u != v and not _is_number(data.get(name)):
                found = f"is {excerpt(data[name])}, not a number" if name in data else "is missing"
                raise InputError(
                    f"{source}: {excerpt(name)} of edge {excerpt(u)}-{excerpt(v)} {found}. "
                    "Give every edge all weights, or pick them with --weights."
                )
    rows = [[data[name] if u != v else 0 for name in names] for u, v, data in edges]
    listing = EdgeList(
        source,
        labels,
        np.array([(number[u], number[v]) for u, v, _ in edges]),
        as_numbers("The weights", rows),
        weight_names=names,
        coordinates=_positions(network),
    )
    return listing.to_graph(
        parallel_edges or (network.is_multigraph() and not network.is_directed())
    )


def _is_number(value: object) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def _positions(network: Any) -> np.ndarray | None:
    pairs = [
        data.get("pos", (data.get("x"), data.get("y"))) for _, data in network.nodes(data=True)
    ]
    try:
        points = np.array(pairs, dtype=float)
    except (TypeError, ValueError):
        return None
    return points if points.shape == (len(pairs), 2) and np.isfinite(points).all() else None
