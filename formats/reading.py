"""The ways in: from a file or another library's object, down the four steps, to a `Graph`."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, Union

import numpy as np

from edgebias._checks import listed, one_of
from edgebias._errors import InputError, announce, counted, excerpt, first_few
from edgebias._formats.building.edge_list import EdgeList
from edgebias._formats.building.graphs import (
    in_a_sentence,
    report,
    with_chosen_columns,
    with_meaning,
)
from edgebias._formats.building.joining import joined
from edgebias._formats.building.labels import note_look_alikes
from edgebias._formats.building.lengths import with_length, with_places
from edgebias._formats.building.links import links_of
from edgebias._formats.building.nodes import with_network_nodes, with_node_table
from edgebias._formats.building.sites import note_shared_places, note_strays, sites_of, unlinked
from edgebias._formats.instances import matrix
from edgebias._formats.instances.arrays import from_matrices
from edgebias._formats.instances.matrix_layout import holds_matrix
from edgebias._formats.options import ReadOptions
from edgebias._formats.registry import Keeps, format_to_read
from edgebias._formats.sources import kinds
from edgebias._formats.sources.body import table_of
from edgebias._formats.sources.decoding import read_bytes, to_utf8
from edgebias._formats.sources.frames import from_frame
from edgebias._formats.sources.networks import from_igraph, from_networkx
from edgebias._formats.sources.rows import Grid
from edgebias._formats.sources.table import Table
from edgebias._formats.sources.tuples import from_tuples, lists_edges
from edgebias._graph import Graph, check_graph
from edgebias._output import PathLike

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

# The iterables are paths, edges or matrices; see `as_graph`.
GraphLike: TypeAlias = Union[Graph, PathLike, "nx.Graph", "pd.DataFrame", Iterable[Any]]
ColumnNames: TypeAlias = str | int | Sequence[str | int]

_SET_BY_COMMANDS = ("rules", "products", "lists_nodes")
_IF_SQUARE = " If the table is a matrix, use --format matrix."


def read_graph(
    path: PathLike | Sequence[PathLike],
    *more: PathLike,
    weights: ColumnNames | None = None,
    ends: ColumnNames | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    comments: bool | None = None,
    encoding: str | None = None,
    parallel_edges: bool = False,
    maximize: ColumnNames | None = None,
    format: str | None = None,
    node_table: "PathLike | pd.DataFrame | None" = None,
    sheet: str | None = None,
    coordinates: ColumnNames | None = None,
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
    source: GraphLike,
    *,
    weights: ColumnNames | None = None,
    ends: ColumnNames | None = None,
    parallel_edges: bool = False,
    maximize: ColumnNames | None = None,
    node_table: "PathLike | pd.DataFrame | None" = None,
    decimal: str | None = None,
    coordinates: ColumnNames | None = None,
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
    source: Any, options: Mapping[str, Any] | None, rules: Sequence[str] = (), products: Any = None
) -> Graph:
    """Read any source with a command's `read_options`, for its rules and its --product.

    The rules are the texts of --require and --forbid.
    """
    if isinstance(products, str | int):
        products = [products]
    chances = tuple(name for item in products or () for name in listed("--product", item))
    return _load(source, replace(_checked_options(options), rules=tuple(rules), products=chances))


def load_sites(
    source: Any, options: Mapping[str, Any] | None, link: Callable[[np.ndarray, bool], np.ndarray]
) -> Graph:
    """Read sites, and make a graph of them with the weight `length`.

    `link` takes the coordinates and whether they lie on the globe, and returns the edges' ends.
    """
    checked = _checked_options(options)
    sites = _sites(source, replace(checked, lists_nodes=True, node_table=None))
    note_look_alikes(sites.source, sites.labels)
    checked = replace(checked, coordinates=None)  # they named the sites' own columns
    sites = with_places(_with_node_table(sites, checked), checked)
    if sites.places is None:
        raise InputError(f"{sites.source} has no coordinates, so --connect cannot link its nodes.")
    if len(sites.labels) < 2:
        raise InputError(f"{sites.source} has only one site. A link needs two.")
    columns = f"; also keeping {first_few(list(sites.node_attributes))}"
    announce(
        f"Read {in_a_sentence(sites.source)}: {counted(len(sites.labels), 'site')}"
        f"{columns if sites.node_attributes else ''}."
    )
    note_strays(sites.source, sites.labels, sites.places)
    ends = link(sites.places.coordinates, sites.places.are_degrees)
    links = replace(sites, ends=ends, weights=np.empty((len(ends), 0)))
    links = with_length(links, replace(checked, weights=None))
    note_shared_places(links)
    if sites.places.are_degrees:  # so that the file says what was assumed
        links = replace(links, places=sites.places._replace(geographic=True))
    links = with_chosen_columns(links, checked)
    return with_meaning(links.to_graph(checked), links, checked)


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
    listing = _from_files(paths, options) if len(paths) > 1 else _links(source, options)
    note_look_alikes(listing.source, listing.labels)
    listing = _completed(listing, options)
    graph = with_meaning(listing.to_graph(options), listing, options)
    report(graph, listing, options)
    return graph


def _adjusted(graph: Graph, options: ReadOptions) -> Graph:
    """Apply the options to a graph whose edges are already checked."""
    if options.coordinates is not None and options.node_table is None:
        raise InputError("A Graph has its coordinates already. Name columns only of a node table.")
    given = listing = EdgeList.of(graph)
    if any(flag is not None for flag in (options.node_table, options.globe, options.weights)):
        listing = _completed(listing, options)
    else:
        listing = with_chosen_columns(listing, options)
    if listing is not given:
        check_graph(graph := listing.unchecked())
    return with_meaning(graph, listing, options)


def _completed(listing: EdgeList, options: ReadOptions) -> EdgeList:
    """Add what comes from beside the weights: the node table, the places and the lengths."""
    listing = with_length(with_places(_with_node_table(listing, options), options), options)
    return listing if listing.chosen else with_chosen_columns(listing, options)


def _links(source: Any, options: ReadOptions) -> EdgeList:
    """Read one source of links."""
    found = _open(source, options)
    return links_of(found, options) if isinstance(found, Table) else found


def _sites(source: Any, options: ReadOptions) -> EdgeList:
    """Read a list of sites, or take the nodes of a graph as sites."""
    if len(paths := graph_paths(source)) > 1:
        raise InputError(f"--connect takes one file of sites, not {len(paths)}.")
    found = EdgeList.of(source) if isinstance(source, Graph) else _open(source, options)
    if isinstance(found, EdgeList):
        nodes = unlinked(found.source, found.labels)
        return replace(nodes, places=found.places, node_attributes=found.node_attributes)
    if found.network is not None:
        return with_network_nodes(
            unlinked(found.source, found.network.labels), found.network, options
        )
    return sites_of(found, options)


def _with_node_table(listing: EdgeList, options: ReadOptions) -> EdgeList:
    """Read the node table. The flags that describe the edges' own file do not reach it."""
    if options.node_table is None:
        return listing
    own = ReadOptions(
        decimal=options.decimal,
        encoding=options.encoding,
        node_table=options.node_table,
        coordinates=options.coordinates,
        globe=options.globe,
        lists_nodes=True,
    )
    table = _open(options.node_table, own)
    if not isinstance(table, Table) or table.network is not None:
        raise InputError(f"{table.source} holds a graph. A node table has a row for each node.")
    if not graph_paths(options.node_table):
        table = replace(table, source="The node table")
    return with_node_table(listing, table, own)


def _from_files(paths: list[PathLike], options: ReadOptions) -> EdgeList:
    """Read one file for each weight."""
    if options.weights is None:
        return joined([_links(path, options) for path in paths], options)
    columns = listed("--weights", options.weights)
    if len(columns) == 1:
        columns *= len(paths)
    if len(columns) != len(paths):
        raise InputError(
            f"With {len(paths)} files, --weights names one column for all of them, or one for each."
        )
    parts = [_links(path, replace(options, weights=[name])) for path, name in zip(paths, columns)]
    return joined(parts, options)


def _open(source: Any, options: ReadOptions) -> Table | EdgeList:
    """Hand a file to its format, or an object to the source that knows its kind."""
    if paths := graph_paths(source):
        return _from_file(paths[0], options)
    if kinds.is_a(source, "networkx", "Graph"):
        return from_networkx(source, options)
    if kinds.is_a(source, "igraph", "Graph"):
        return from_igraph(source, options)
    if kinds.is_frame(source) or kinds.is_a(source, "polars", "DataFrame", "LazyFrame"):
        return from_frame(source, options)
    if options.lists_nodes:
        raise InputError(
            f"Cannot read nodes from an object of the class {kinds.class_name(source)}. Give a "
            "path or a DataFrame."
        )
    if isinstance(source, np.ndarray) or kinds.is_sparse(source):
        return from_matrices(source, options.parallel_edges)
    if isinstance(source, Iterable) and not isinstance(source, Mapping | bytes | set):
        items = list(source)
        if lists_edges(items):
            return from_tuples(items, options)
        if isinstance(source, list | tuple) or all(map(_may_be_a_matrix, items)):
            return from_matrices(items, options.parallel_edges)
    raise InputError(
        f"Cannot read a graph from an object of the class {kinds.class_name(source)}. Give a path, "
        "an edgebias.Graph, a graph of NetworkX or igraph, a DataFrame of pandas or Polars, a list "
        "of edges, or weight matrices."
    )


def _from_file(path: PathLike, options: ReadOptions) -> Table | EdgeList:
    form, file = format_to_read(path, options), Path(path)
    content = read_bytes(file, is_document=form.keeps == Keeps.ROLES)  # XML, GML or JSON
    if form.is_text:
        content = to_utf8(file, content, options.encoding)
    found = form.read(str(path), content, options)
    if not isinstance(found, Grid):
        return found
    is_matrix = False if options.lists_nodes else holds_matrix(found, options)
    if is_matrix:
        return matrix.read(found, options)
    if is_matrix is None:  # a square of numbers, which is read as links
        listing = links_of(table_of(found, options), options)
        return replace(listing, advice=listing.advice + _IF_SQUARE)
    return table_of(found, options)


def _may_be_a_matrix(item: Any) -> bool:
    """Tell whether an item could be a matrix, or one row of it."""
    return (
        isinstance(item, list | tuple | np.ndarray) or kinds.is_sparse(item) or kinds.is_frame(item)
    )
