"""The way out: from a graph, or one of its trees, to a file."""

import gzip
from collections.abc import Collection, Iterable, Mapping
from contextlib import nullcontext
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from edgebias._errors import InputError, announce, excerpt, warn
from edgebias._formats.reading import GraphLike, as_graph
from edgebias._formats.registry import FORMATS, Format, Keeps, format_to_write
from edgebias._formats.spelling.names import column_flag
from edgebias._formats.writers import geojson, tables, workbook
from edgebias._graph import Graph, changed, has_parallel_edges
from edgebias._output import PathLike, replacing


def write_graph(graph: GraphLike, path: PathLike) -> None:
    """Write a graph in the format of the file's extension, replacing the file atomically.

    Parameters
    ----------
    graph : Graph, or anything that `as_graph` takes
    path : path
        A .csv, .tsv, .txt, .xlsx, .geojson, .graphml, .gml, .gexf, .graph, .tree or .gr file. A
        last .gz packs it. The last three formats number their nodes and hold no names. A warning
        says what a file does not hold, and which flags read it back.
    """
    form, graph = format_to_write(path), as_graph(graph)
    _check_labels(graph, path)
    if form.write_columns is not None:
        _write(form.write_columns(tables.graph_columns(graph, path), path), path)
    elif form.write is not None:
        _write(form.write(graph, path), path)
    _note_what_is_lost(graph, form, path)


def check_tree_file(graph: Graph, path: PathLike) -> None:
    """Refuse a file that cannot hold a tree of this graph, before any is written."""
    if format_to_write(path) is FORMATS["geojson"]:
        geojson.check_places(graph)


def write_edges(
    graph: Graph,
    edges: ArrayLike,
    path: PathLike,
    totals: Mapping[str, float] | None = None,
    products: Collection[str] = (),
) -> None:
    """Write some of a graph's edges, such as one tree, with their columns and their nodes'.

    A workbook and GeoJSON also get the `totals`, of which the `products` are no sums.
    """
    form, edges = format_to_write(path), np.asarray(edges)
    _check_labels(graph, path)
    if form is FORMATS["geojson"]:
        _write(geojson.write(graph, path, edges, totals), path)
    elif form is FORMATS["xlsx"]:
        columns = tables.tree_table(graph, edges, path)
        _write(workbook.write_columns(columns, path, totals, products), path)
    elif form.write_columns is not None:
        _write(form.write_columns(tables.tree_table(graph, edges, path), path), path)
    elif form.write is not None:
        attributes = {name: column[edges] for name, column in graph.attributes.items()}
        part = changed(
            graph, ends=graph.ends[edges], weights=graph.weights[edges], attributes=attributes
        )
        _write(form.write(part, path), path)


def _check_labels(graph: Graph, path: PathLike) -> None:
    texts = set(map(str, graph.labels))
    if len(texts) < graph.nodes or "" in texts:
        raise InputError(
            f"Cannot write {path}: as text, the node labels are empty or not distinct."
        )


def _note_what_is_lost(graph: Graph, form: Format, path: PathLike) -> None:
    """Say what a file does not hold, and which flags read it back as the same graph."""
    if graph.maximized and form.keeps < Keeps.ROLES:
        columns = [graph.weight_names.index(name) for name in graph.maximized]
        flag = column_flag("--maximize", graph.weight_names, columns, bool(form.write_columns))
        warn(f"{path}: this format does not say what is maximised. Read it with {flag}.")
    if form.keeps < Keeps.ROLES and has_parallel_edges(graph):
        warn(f"{path}: this format does not mark parallel edges. Read it with --parallel-edges.")
    if graph.node_attributes and form.keeps < Keeps.COLUMNS:
        warn(
            f"{path}: this format has no columns of the nodes, such as "
            f"{excerpt(next(iter(graph.node_attributes)))}. Use .csv or .graphml to keep them."
        )
    if graph.coordinates is not None and not form.keeps_places:
        # Every random graph has an x and a y, which its user may never have looked at.
        say = announce if graph.geographic is None else warn
        say(f"{path}: this format has no coordinates. Use .csv or .graphml to keep them.")
    elif graph.geographic and form.keeps < Keeps.COLUMNS:
        warn(f"{path}: this format does not say that places are degrees. Read it with --globe.")
    elif graph.crs is not None and form.keeps < Keeps.COLUMNS:
        warn(f"{path}: this format has no coordinate system. Use .csv or .graphml to keep it.")


def _write(pieces: Iterable[bytes], path: PathLike) -> None:
    is_packed = Path(path).suffix.lower() == ".gz"
    with (
        replacing(path) as stream,
        gzip.GzipFile("", "wb", 6, stream, mtime=0) if is_packed else nullcontext(stream) as target,
    ):
        for piece in pieces:
            target.write(piece)
