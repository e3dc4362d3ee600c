"""Graphs from NetworkX, pandas and weight matrices."""

import numbers
import os
import sys
from dataclasses import replace
from typing import Any

import numpy as np

from edgebias._checks import check_size
from edgebias._errors import InputError, excerpt
from edgebias._formats.columns import end_columns, find_columns, weight_columns_of
from edgebias._formats.edge_list import EdgeList, number_nodes
from edgebias._graph import Graph, as_numbers


def as_graph(
    source: Any, *, weights: Any = None, ends: Any = None, parallel_edges: bool = False
) -> Graph:
    """Turn what describes a graph into a `Graph`.

    Every function that takes a graph calls this, so it is needed only for its options.

    Parameters
    ----------
    source : Graph, path, NetworkX graph, DataFrame or matrices
        A DataFrame has one edge a row. Matrices are one n × n array for each objective, with
        NaN or infinity in all of them where there is no edge. Zero is a weight.
    weights : list of str, optional
        The columns or edge attributes to use. The default is those that hold numbers.
    ends : pair of str, optional
        The node columns of a table.
    parallel_edges : bool
        Keep edges that join the same nodes with different weights, rather than refuse them.
        An undirected MultiGraph always keeps them.

    Examples
    --------
    >>> import networkx as nx
    >>> roads = nx.Graph([("a", "b", {"cost": 1, "risk": 4}), ("b", "c", {"cost": 2, "risk": 3})])
    >>> as_graph(roads).weight_names
    ('cost', 'risk')
    """
    if isinstance(source, str | os.PathLike):
        from edgebias._formats.files import read_graph

        return read_graph(source, weights=weights, ends=ends, parallel_edges=parallel_edges)
    if isinstance(source, Graph):
        return pick_weights(source, weights, "The graph")
    if _is_instance(source, "networkx", "Graph"):
        return from_networkx(source, weights, parallel_edges, "The NetworkX graph")
    if _is_instance(source, "pandas", "DataFrame"):
        return _from_frame(source, weights, ends).to_graph(parallel_edges)
    if isinstance(source, np.ndarray | list | tuple):
        graph = _from_matrices(source).to_graph(parallel_edges)
        return pick_weights(graph, weights, "The matrices")
    raise InputError(
        f"Cannot read a graph from a {type(source).__name__}. "
        "Give a Graph, a path, a NetworkX graph, a DataFrame or weight matrices."
    )


def pick_weights(graph: Graph, wanted: Any, source: str) -> Graph:
    if wanted is None:
        return graph
    chosen = find_columns(source, "--weights", wanted, graph.weight_names)
    names = tuple(graph.weight_names[i] for i in chosen)
    return replace(graph, weights=graph.weights[:, chosen], weight_names=names)


def _is_instance(value: object, module: str, name: str) -> bool:
    """Test without importing: a value of the class implies that its module is loaded."""
    return module in sys.modules and isinstance(value, getattr(sys.modules[module], name))


def _is_number(value: object) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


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


def _positions(network: Any) -> np.ndarray | None:
    pairs = [
        data.get("pos", (data.get("x"), data.get("y"))) for _, data in network.nodes(data=True)
    ]
    try:
        points = np.array(pairs, dtype=float)
    except (TypeError, ValueError):
        return None
    return points if points.shape == (len(pairs), 2) and np.isfinite(points).all() else None


def _from_frame(frame: Any, wanted: Any, wanted_ends: Any) -> EdgeList:
    import pandas as pd

    source, names = "The DataFrame", list(frame.columns)
    if len(frame) > 2 and wanted_ends is None and list(frame.index) == names:
        raise InputError(
            f"{source} looks like a weight matrix, not a list of edges. "
            "Pass a list of matrices, one for each objective."
        )
    ends = end_columns(source, names, wanted_ends)
    parsed = {
        i: pd.to_numeric(column, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
        for i, (_, column) in enumerate(frame.items())
        if i not in ends
    }
    numeric = [
        i
        for i, values in parsed.items()
        if frame.dtypes.iloc[i].kind in "iufO" and not np.isnan(values).all()
    ]
    chosen = weight_columns_of(source, names, numeric, ends, wanted)
    for i in [*ends, *chosen]:
        bad = frame.iloc[:, i].isna().to_numpy() if i in ends else ~np.isfinite(parsed[i])
        if bad.any():
            row = int(bad.argmax())
            raise InputError(
                f"{source}, row {excerpt(frame.index[row])}: {excerpt(frame.iloc[row, i])} in "
                f"column {excerpt(names[i])} is not a {'label' if i in ends else 'finite number'}."
            )
    labels, numbered = number_nodes(list(zip(*(frame.iloc[:, i].tolist() for i in ends))))
    weights = np.column_stack([parsed[i] for i in chosen])
    return EdgeList(
        source,
        labels,
        numbered,
        weights,
        lambda row: f"row {excerpt(frame.index[row])}",
        [names[i] for i in chosen],
    )


def _from_matrices(matrices: Any) -> EdgeList:
    stack = as_numbers("Weight matrices", matrices)
    stack = stack[None] if stack.ndim == 2 else stack
    if stack.ndim != 3 or stack.shape[1] != stack.shape[2] or not stack.size:
        raise InputError(
            f"Weight matrices must be square and of one size, not of shape {stack.shape}."
        )
    labels = range(stack.shape[1])
    if _is_instance(matrices[0], "pandas", "DataFrame"):
        labels = matrices[0].index.tolist()
        same = all(list(m.index) == labels == list(m.columns) for m in matrices)
        if not same or len(set(labels)) < len(labels):
            raise InputError("The matrices must have the same distinct labels on all their axes.")
    present = (~np.isnan(stack) & (stack != np.inf)).any(axis=0)
    np.fill_diagonal(present, False)
    ends = np.argwhere(present)
    weights = stack[:, ends[:, 0], ends[:, 1]].T
    return EdgeList("The matrices", labels, ends, weights, lambda row: f"cell {ends[row].tolist()}")
