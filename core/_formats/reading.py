"""The ways in: from a file or another library's object to a `Graph`."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from edgebias._checks import listed, one_of
from edgebias._errors import InputError, excerpt
from edgebias._formats.edge_list import EdgeList
from edgebias._formats.files.registry import format_name, format_to_read
from edgebias._formats.joining import joined
from edgebias._formats.labels import note_look_alikes
from edgebias._formats.node_table import with_node_table
from edgebias._formats.objects.frames import from_frame
from edgebias._formats.objects.kinds import is_frame, is_network, is_sparse
from edgebias._formats.objects.matrices import from_matrices
from edgebias._formats.objects.networks import from_networkx
from edgebias._formats.objects.tuples import from_tuples, lists_edges
from edgebias._formats.options import ReadOptions
from edgebias._formats.roles import note_directions, report, with_maximized, with_weights
from edgebias._formats.text.decoding import read_bytes, to_utf8
from edgebias._graph import Graph, changed
from edgebias._output import PathLike


def read_graph(
    path: PathLike | Sequence[PathLike],
    *more: PathLike,
    weights: Any = None,
    ends: Any = None,
    header: bool | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    comments: bool | None = None,
    encoding: str | None = None,
    parallel_edges: bool = False,
    maximize: Any = None,
    format: str | None = None,
    node_table: Any = None,
    sheet: str | None = None,
) -> Graph:
    """Read a graph from a file, or from one file for each weight.

    What is left as None is detected. Where a file is ambiguous, an `InputError` names the
    option that settles it.

    Parameters
    ----------
    path, *more : path, or list of paths
        The extension picks the format: .csv, .tsv, .txt, .xlsx, .graphml, .gml, .gexf, .graph,
        .tree, .tsp, .gr or .tntp. A last .gz is unpacked. A table lists edges or is a matrix.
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
    maximize : list of str or int, optional
        The weights whose totals are maximised, by name or by position among the weights.
    format : str, optional
        Overrides the extension: its letters, "tsplib", "dimacs", "matrix" or "edges".
    node_table : path or DataFrame, optional
        A table with a row for each node: its label, and its name, x and y, or lon and lat.
    sheet : str, optional
        The sheet of a workbook.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "links.csv")
    ...     _ = path.write_text("link_id,from,to,cost,speed\\n7,a,b,1,50\\n8,b,c,2,80\\n")
    ...     graph = read_graph(path, maximize="speed")
    >>> graph.weight_names, graph.maximized, list(graph.attributes)
    (('cost', 'speed'), ('speed',), ['link_id'])
    """
    paths = graph_paths([path, *more] if more else path)
    if not paths:
        raise InputError(
            f"read_graph needs a path or a list of paths, not {excerpt(path)}. See as_graph."
        )
    options = ReadOptions(
        weights, ends, header, delimiter, decimal, comments, encoding, parallel_edges, maximize,
        format, node_table, sheet,
    )  # fmt: skip
    return _load(paths, options)


def as_graph(
    source: Any,
    *,
    weights: Any = None,
    ends: Any = None,
    parallel_edges: bool = False,
    maximize: Any = None,
    node_table: Any = None,
    decimal: str | None = None,
) -> Graph:
    """Turn what describes a graph into a `Graph`.

    Every function that takes a graph calls this, so it is needed only for its options.

    Parameters
    ----------
    source : Graph, path, NetworkX graph, DataFrame, list of edges or matrices
        A DataFrame has one edge a row. An edge in a list is (u, v, weight, ...) or
        (u, v, {name: value}). Matrices are one n × n array for each weight, and may be
        triangular. Where there is no edge, they hold NaN or infinity, are masked, or are sparse
        and store nothing. Zero is a weight.
    weights : list of str, optional
        The columns or edge attributes to use. The default is those that hold measurements.
    ends : pair of str, optional
        The node columns of a table.
    parallel_edges : bool
        Keep edges that join the same nodes with different weights, rather than refuse them.
        An undirected MultiGraph always keeps them.
    maximize, node_table, decimal : optional
        As for `read_graph`.

    Examples
    --------
    >>> import networkx as nx
    >>> roads = nx.Graph([("a", "b", {"cost": 1, "risk": 4}), ("b", "c", {"cost": 2, "risk": 3})])
    >>> as_graph(roads).weight_names
    ('cost', 'risk')
    >>> as_graph([("a", "b", 1, 4), ("b", "c", 2, 3)], maximize="w2").maximized
    ('w2',)
    """
    return _load(
        source,
        ReadOptions(
            weights,
            ends,
            parallel_edges=parallel_edges,
            maximize=maximize,
            node_table=node_table,
            decimal=decimal,
        ),
    )


def load_graph(
    source: Any, options: Mapping[str, Any] | None, reserved: Sequence[str] = ()
) -> Graph:
    """Read any source with a command's `read_options`. The `reserved` columns are no weights."""
    known = [field.name for field in fields(ReadOptions) if field.name != "reserved"]
    given = {one_of("read option", name, known): value for name, value in (options or {}).items()}
    return _load(
        source,
        ReadOptions(**given, reserved=tuple(name for name in reserved if isinstance(name, str))),
    )


def graph_paths(source: Any) -> list[PathLike]:
    """The files that a graph is read from. There are none if it is given as an object."""
    items = list(source) if isinstance(source, list | tuple) else [source]
    return items if all(isinstance(item, str | os.PathLike) for item in items) else []


def _load(source: Any, options: ReadOptions) -> Graph:
    if isinstance(source, Graph):
        return _adjusted(source, options)
    paths = graph_paths(source)
    listing = _from_files(paths, options) if paths else _from_object(source, options)
    note_look_alikes(listing.source, listing.labels)
    if options.node_table is not None:
        listing = with_node_table(listing, options.node_table, options.encoding)
    wanted = None if listing.chosen else options.weights
    graph = with_weights(listing.to_graph(options), listing.source, wanted, options)
    graph = with_maximized(graph, listing.source, options.maximize)
    report(graph, listing)
    note_directions(graph, listing.source, options)
    return graph


def _adjusted(graph: Graph, options: ReadOptions) -> Graph:
    source = "The graph"
    if options.node_table is not None:
        listing = EdgeList(
            source,
            graph.labels,
            graph.ends,
            graph.weights,
            coordinates=graph.coordinates,
            node_attributes=graph.node_attributes,
        )
        listing = with_node_table(listing, options.node_table, options.encoding)
        graph = changed(
            graph,
            labels=listing.labels,
            coordinates=listing.coordinates,
            node_attributes=listing.node_attributes,
        )
    return with_maximized(
        with_weights(graph, source, options.weights, options), source, options.maximize
    )


def _from_files(paths: list[PathLike], options: ReadOptions) -> EdgeList:
    options = replace(options, format=options.format and format_name(options.format))
    if len(paths) == 1:
        return _from_file(paths[0], options)
    columns = (
        [None]
        if options.weights is None
        else [[name] for name in listed("--weights", options.weights)]
    )
    if len(columns) not in (1, len(paths)):
        raise InputError(
            f"With {len(paths)} files, --weights names one column for all of them, or one for each."
        )
    columns *= len(paths) // len(columns)
    return joined(
        [
            _from_file(path, replace(options, weights=column))
            for path, column in zip(paths, columns)
        ],
        options,
    )


def _from_file(path: PathLike, options: ReadOptions) -> EdgeList:
    form = format_to_read(path, options.format)
    content = read_bytes(Path(path))
    if form.extension != ".xlsx":
        content = to_utf8(Path(path), content, options.encoding)
    return form.read(str(path), content, options)


def _from_object(source: Any, options: ReadOptions) -> EdgeList:
    if is_network(source):
        return from_networkx(source, options)
    if is_frame(source):
        return from_frame(source, options)
    if isinstance(source, np.ndarray) or is_sparse(source):
        return from_matrices(source)
    if isinstance(source, Iterable) and not isinstance(source, Mapping | bytes | set):
        items = list(source)
        return from_tuples(items, options) if lists_edges(items) else from_matrices(items)
    raise InputError(
        f"Cannot read a graph from a {type(source).__name__}. Give a Graph, a path, a NetworkX "
        "graph, a DataFrame, a list of edges or weight matrices."
    )
