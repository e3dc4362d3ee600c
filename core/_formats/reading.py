"""The ways in: from a file or another library's object to a `Graph`."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from edgebias._checks import listed, one_of
from edgebias._errors import InputError, announce, counted, excerpt, first_few
from edgebias._formats.edge_list import EdgeList
from edgebias._formats.files.registry import FORMATS, extension_of, format_name, format_to_read
from edgebias._formats.joining import joined
from edgebias._formats.labels import note_look_alikes
from edgebias._formats.node_table import read_sites, with_node_table
from edgebias._formats.objects.frames import from_frame
from edgebias._formats.objects.kinds import (
    class_name,
    is_frame,
    is_igraph,
    is_network,
    is_polars,
    is_sparse,
)
from edgebias._formats.objects.matrices import from_matrices
from edgebias._formats.objects.networks import from_igraph, from_networkx
from edgebias._formats.objects.tuples import from_tuples, lists_edges
from edgebias._formats.options import ReadOptions
from edgebias._formats.own_table import with_node_columns
from edgebias._formats.places.measuring import (
    note_shared_places,
    with_globe,
    with_length,
    with_places,
)
from edgebias._formats.roles import (
    in_a_sentence,
    note_directions,
    report,
    with_compared_numbers,
    with_maximized,
    with_products,
    with_weights,
)
from edgebias._formats.text.decoding import read_bytes, to_utf8
from edgebias._graph import Graph
from edgebias._output import PathLike
from edgebias._places import taken_as_degrees

_SET_BY_COMMANDS = ("reserved", "compared", "products", "nodes_only")
_HAS_OWN_LINKS = (".graphml", ".gml", ".gexf", ".graph", ".tsp")  # and places for its nodes
# A format that is parsed whole may unpack to this size, or to so many times its packed size.
_SMALL_DOCUMENT_BYTES, _MOST_DOCUMENT_PACKING = 2**22, 60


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
    coordinates: Any = None,
    globe: bool | None = None,
    largest_part: bool = False,
) -> Graph:
    """Read a graph from a file, or from one file for each weight.

    What is left as None is detected. Where a file is ambiguous, an `InputError` names the
    option that settles it.

    Parameters
    ----------
    path, *more : path, or list of paths
        The extension picks the format: .csv, .tsv, .txt, .xlsx, .parquet, .graphml, .gml, .gexf,
        .geojson, .graph, .tree, .tsp, .gr or .tntp. A last .gz is unpacked. A table lists edges
        or lines, or is a matrix.
    weights : list of str or int, optional
        The columns or attributes that are weights, by name or by position from 1. If "length" is
        among them and is no column, it is measured from the places.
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
        A table with a row for each node: its label, and its name, place or other columns.
    sheet : str, optional
        The sheet of a workbook.
    coordinates : list of str or int, optional
        The two columns of a node's place, with x or the longitude first; or the four columns of a
        link's two ends.
    globe : bool, optional
        Whether the coordinates are longitude and latitude, or lie in a plane.
    largest_part : bool
        Keep the largest connected part of a graph that has several, rather than refuse it.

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
        weights=weights,
        ends=ends,
        header=header,
        delimiter=delimiter,
        decimal=decimal,
        comments=comments,
        encoding=encoding,
        parallel_edges=parallel_edges,
        maximize=maximize,
        format=format,
        node_table=node_table,
        sheet=sheet,
        coordinates=coordinates,
        globe=globe,
        largest_part=largest_part,
    )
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
    coordinates: Any = None,
    globe: bool | None = None,
    largest_part: bool = False,
) -> Graph:
    """Turn what describes a graph into a `Graph`.

    Every function that takes a graph calls this, so it is needed only for its options.

    Parameters
    ----------
    source : Graph, path, graph of NetworkX or igraph, DataFrame, list of edges or matrices
        A DataFrame, of pandas or Polars, has one edge a row. An edge in a list is
        (u, v, weight, ...) or (u, v, {name: value}). Matrices are one n × n array for each weight,
        and may be triangular. Where there is no edge, they hold NaN or infinity, are masked, or
        are sparse and store nothing. Zero is a weight.
    weights : list of str, optional
        The columns or edge attributes to use. The default is those that hold measurements.
    ends : pair of str, optional
        The node columns of a table.
    parallel_edges : bool
        Keep edges that join the same nodes with different weights, rather than refuse them.
        An undirected MultiGraph always keeps them.
    maximize, node_table, decimal, coordinates, globe, largest_part : optional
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
    options = ReadOptions(
        weights=weights,
        ends=ends,
        parallel_edges=parallel_edges,
        maximize=maximize,
        node_table=node_table,
        decimal=decimal,
        coordinates=coordinates,
        globe=globe,
        largest_part=largest_part,
    )
    return _load(source, options)


def load_graph(
    source: Any,
    options: Mapping[str, Any] | None,
    reserved: Sequence[str] = (),
    compared: Sequence[str] = (),
    products: Any = None,
) -> Graph:
    """Read any source with a command's `read_options`, for the command's rules.

    The `reserved` columns are no weights. Rows that differ in one of them, or in a `compared`
    column, are never merged as repeats. The weights in `products` are maximised.
    """
    if isinstance(products, str):
        products = [products]
    rules = replace(
        _checked_options(options),
        reserved=tuple(name for name in reserved if isinstance(name, str)),
        compared=tuple(compared),
        products=tuple(name for item in products or () for name in listed("--product", item)),
    )
    return _load(source, rules)


def load_sites(
    source: Any, options: Mapping[str, Any] | None, link: Callable[[np.ndarray, bool], np.ndarray]
) -> Graph:
    """Read sites, and make a graph of them with the weight `length`.

    `link` takes the coordinates and whether they lie on the globe, and returns the edges' ends.
    """
    checked = _checked_options(options)
    sites = _sites(source, checked)
    note_look_alikes(sites.source, sites.labels)
    if checked.node_table is not None:
        sites = with_node_table(sites, replace(checked, coordinates=None))
    sites = with_globe(sites, checked.globe)
    if sites.coordinates is None:
        raise InputError(f"{sites.source} has no coordinates, so --connect cannot link its nodes.")
    columns = f"; also keeping {first_few(list(sites.node_attributes))}"
    announce(
        f"Read {in_a_sentence(sites.source)}: {counted(len(sites.labels), 'site')}"
        f"{columns if sites.node_attributes else ''}."
    )
    globe = taken_as_degrees(sites.coordinates, sites.geographic)
    ends = link(sites.coordinates, globe)
    links = replace(sites, ends=ends, weights=np.empty((len(ends), 0)))
    links = with_length(links, replace(checked, weights=None))
    note_shared_places(links)
    if globe:
        links = replace(links, geographic=True)  # so that the file says what was assumed
    graph = with_weights(links.to_graph(checked), links.source, checked.weights, checked)
    return with_maximized(graph, links.source, checked.maximize)


def graph_paths(source: Any) -> list[PathLike]:
    """List the files that a graph is read from. There are none if it is given as an object."""
    items = list(source) if isinstance(source, list | tuple) else [source]
    return items if all(isinstance(item, str | os.PathLike) for item in items) else []


def _checked_options(options: Mapping[str, Any] | None) -> ReadOptions:
    known = [field.name for field in fields(ReadOptions) if field.name not in _SET_BY_COMMANDS]
    given = {one_of("read option", name, known): value for name, value in (options or {}).items()}
    return ReadOptions(**given)


def _load(source: Any, options: ReadOptions) -> Graph:
    if isinstance(source, Graph):
        return _adjusted(source, options)
    paths = graph_paths(source)
    listing = _from_files(paths, options) if paths else _from_object(source, options)
    note_look_alikes(listing.source, listing.labels)
    listing = _completed(with_node_columns(listing, options), options)
    wanted = None if listing.chosen else options.weights
    graph = _with_roles(listing.to_graph(options), listing.source, wanted, options)
    report(graph, listing, options)
    note_directions(graph, listing.source, options)
    return graph


def _adjusted(graph: Graph, options: ReadOptions) -> Graph:
    """Apply the options to a graph that is already checked."""
    listing = EdgeList.of(graph)
    if options.coordinates is not None and options.node_table is None:
        raise InputError("A Graph has its coordinates already. Name columns only of a node table.")
    if any(given is not None for given in (options.node_table, options.globe, options.weights)):
        graph = _completed(listing, options).unchecked()
    return _with_roles(graph, listing.source, options.weights, options)


def _completed(listing: EdgeList, options: ReadOptions) -> EdgeList:
    """Add what comes from beside the weights: the node table, the places and the lengths."""
    if options.node_table is not None:
        listing = with_node_table(listing, options)
    return with_length(with_places(listing, options), options)


def _with_roles(graph: Graph, source: str, weights: Any, options: ReadOptions) -> Graph:
    graph = with_weights(graph, source, weights, options)
    graph = with_maximized(graph, source, options.maximize)
    return with_compared_numbers(with_products(graph, source, options), options)


def _sites(source: Any, options: ReadOptions) -> EdgeList:
    """Read a list of sites, or take the nodes of a graph as sites."""
    paths = graph_paths(source)
    if len(paths) > 1:
        raise InputError(f"--connect takes one file of sites, not {len(paths)}.")
    name = options.format and format_name(options.format)
    if paths:
        source = paths[0]
        is_graph = (FORMATS[name].extension if name else extension_of(source)) in _HAS_OWN_LINKS
    else:
        is_graph = isinstance(source, Graph) or is_network(source) or is_igraph(source)
    if not is_graph:
        return read_sites(source, replace(options, format=name))
    if isinstance(source, Graph):
        listing = EdgeList.of(source)
    else:
        options = replace(options, weights=None, nodes_only=True)
        listing = _from_files(paths, options) if paths else _from_object(source, options)
    return EdgeList(
        listing.source,
        listing.labels,
        ends=np.empty((0, 2), np.int32),
        weights=np.empty((0, 0)),
        coordinates=listing.coordinates,
        geographic=listing.geographic,
        node_attributes=listing.node_attributes,
    )


def _from_files(paths: list[PathLike], options: ReadOptions) -> EdgeList:
    options = replace(options, format=options.format and format_name(options.format))
    if len(paths) == 1:
        return _from_file(paths[0], options)
    if options.weights is None:
        return joined([_from_file(path, options) for path in paths], options)
    columns = listed("--weights", options.weights)
    if len(columns) == 1:
        columns *= len(paths)
    if len(columns) != len(paths):
        raise InputError(
            f"With {len(paths)} files, --weights names one column for all of them, or one for each."
        )
    parts = [
        _from_file(path, replace(options, weights=[column])) for path, column in zip(paths, columns)
    ]
    return joined(parts, options)


def _from_file(path: PathLike, options: ReadOptions) -> EdgeList:
    form, file = format_to_read(path, options.format), Path(path)
    content = read_bytes(file)
    limit = max(_SMALL_DOCUMENT_BYTES, _MOST_DOCUMENT_PACKING * file.stat().st_size)
    if form.is_parsed_whole and len(content) > limit:
        raise InputError(
            f"{path} unpacks to more than {limit:,} bytes, the limit for a packed {form.extension} "
            "file of its size. If it does hold a graph, unpack it first."
        )
    if form.is_text:
        content = to_utf8(file, content, options.encoding)
    return form.read(str(path), content, options)


def _from_object(source: Any, options: ReadOptions) -> EdgeList:
    if is_network(source):
        return from_networkx(source, options)
    if is_igraph(source):
        return from_igraph(source, options)
    if is_frame(source) or is_polars(source):
        return from_frame(source, options)
    if isinstance(source, np.ndarray) or is_sparse(source):
        return from_matrices(source, options.parallel_edges)
    if isinstance(source, Iterable) and not isinstance(source, Mapping | bytes | set):
        items = list(source)
        if lists_edges(items):
            return from_tuples(items, options)
        if isinstance(source, list | tuple) or all(map(_may_be_a_matrix, items)):
            return from_matrices(items, options.parallel_edges)
    raise InputError(
        f"Cannot read a graph from an object of the class {class_name(source)}. Give a path, an "
        "edgebias.Graph, a graph of NetworkX or igraph, a DataFrame of pandas or Polars, a list of "
        "edges, or weight matrices."
    )


def _may_be_a_matrix(item: Any) -> bool:
    """Tell whether an item could be a matrix, or one row of it."""
    return isinstance(item, list | tuple | np.ndarray) or is_sparse(item) or is_frame(item)
