"""The ways in: from a file or another library's object to a `Graph`."""

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from edgebias._errors import InputError
from edgebias._formats.columns import pick_weights
from edgebias._formats.files.registry import FORMATS, graph_extension
from edgebias._formats.objects.frames import from_frame
from edgebias._formats.objects.matrices import from_matrices
from edgebias._formats.objects.networks import from_networkx
from edgebias._formats.options import ReadOptions, is_instance
from edgebias._formats.text.decoding import read_utf8
from edgebias._graph import Graph
from edgebias._output import PathLike


def read_graph(
    path: PathLike,
    *,
    weights: Any = None,
    ends: Any = None,
    header: bool | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    comments: bool | None = None,
    encoding: str | None = None,
    parallel_edges: bool = False,
) -> Graph:
    """Read a .csv, .tsv, .txt, .graph, .tree or .graphml file.

    What is left as None is detected. Where a file is ambiguous, an `InputError` names the
    option that settles it.

    Parameters
    ----------
    path : path
    weights : list of str or int, optional
        The columns or attributes that are weights, by name or by position from 1.
    ends : pair of str or int, optional
        The two node columns of a table.
    header : bool, optional
        Whether a table's first row names its columns.
    delimiter : str, optional
        One character, "tab" or "space".
    decimal : {".", ","}, optional
    comments : bool, optional
        Whether a row that starts with # is a comment, even if it looks like an edge.
    encoding : str, optional
    parallel_edges : bool
        Keep edges that join the same nodes with different weights, rather than refuse them.
    """
    options = ReadOptions(
        weights, ends, header, delimiter, decimal, comments, encoding, parallel_edges
    )
    reader = FORMATS[graph_extension(path, must_exist=True)].read
    return reader(str(path), read_utf8(Path(path), encoding), options)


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
        return read_graph(source, weights=weights, ends=ends, parallel_edges=parallel_edges)
    if isinstance(source, Graph):
        return pick_weights(source, weights, "The graph")
    if is_instance(source, "networkx", "Graph"):
        return from_networkx(source, weights, parallel_edges, "The NetworkX graph")
    if is_instance(source, "pandas", "DataFrame"):
        return from_frame(source, weights, ends).to_graph(parallel_edges)
    if isinstance(source, np.ndarray | list | tuple):
        graph = from_matrices(source).to_graph(parallel_edges)
        return pick_weights(graph, weights, "The matrices")
    raise InputError(
        f"Cannot read a graph from a {type(source).__name__}. "
        "Give a Graph, a path, a NetworkX graph, a DataFrame or weight matrices."
    )


def load_graph(
    source: Any, options: Mapping[str, Any] | None, reserved: Sequence[str] = ()
) -> Graph:
    paths = graph_paths(source)
    source = paths[0] if len(paths) == 1 else source
    reader: Callable[..., Graph] = read_graph if isinstance(source, str | os.PathLike) else as_graph
    return reader(source, **(options or {}))


def graph_paths(source: Any) -> list[PathLike]:
    """The files that a graph is read from. There are none if it is given as an object."""
    items = list(source) if isinstance(source, list | tuple) else [source]
    return items if all(isinstance(item, str | os.PathLike) for item in items) else []
