"""The way out: from a graph to a file."""

import gzip
from collections.abc import Iterable, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import numpy as np

from edgebias._errors import InputError, announce, excerpt, warn
from edgebias._formats.columns.preview import Preview
from edgebias._formats.files import workbook
from edgebias._formats.files.registry import Format, format_to_write
from edgebias._formats.own_table import table_columns
from edgebias._formats.reading import as_graph
from edgebias._graph import Graph, attribute_columns, changed, edge_columns, has_parallel_edges
from edgebias._output import PathLike, replacing


def write_graph(graph: Any, path: PathLike) -> None:
    """Write a graph in the format of the file's extension, replacing the file atomically.

    Parameters
    ----------
    graph : Graph, or anything that `as_graph` takes
    path : path
        A .csv, .tsv, .txt, .xlsx, .graphml, .gml, .gexf, .graph, .tree or .gr file. A last .gz
        packs it. The last three formats number their nodes and hold no names. A warning says what
        a file does not hold, and which flags read it back.
    """
    form, graph = format_to_write(path), as_graph(graph)
    _check_labels(graph, path)
    if form.write_columns is not None:
        _write(form.write_columns(table_columns(graph, path), path), path)
    elif form.write is not None:
        _write(form.write(graph, path), path)
    _note_what_is_lost(graph, form, path)


def write_edges(
    graph: Graph, edges: Any, path: PathLike, totals: Sequence[Sequence[Any]] | None = None
) -> None:
    """Write some of a graph's edges, such as one tree, with their attributes.

    A table gets the columns of trees.csv. A workbook also gets the rows of `totals`, on a second
    sheet.
    """
    form, edges = format_to_write(path), np.asarray(edges)
    _check_labels(graph, path)
    columns = edge_columns(graph, edges) | attribute_columns(graph, edges)
    if form.extension == ".xlsx":
        _write(workbook.write_columns(columns, path, totals), path)
    elif form.write_columns is not None:
        _write(form.write_columns(columns, path), path)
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
    if graph.maximized and not form.keeps_roles:
        columns = [graph.weight_names.index(name) for name in graph.maximized]
        weights = Preview("", graph.weight_names, [], named=form.write_columns is not None)
        flag = weights.flag("--maximize", columns)
        warn(f"{path}: this format does not say what is maximised. Read it with {flag}.")
    if not form.keeps_roles and has_parallel_edges(graph):
        warn(f"{path}: this format does not mark parallel edges. Read it with --parallel-edges.")
    if graph.node_attributes and not form.keeps_node_columns:
        warn(
            f"{path}: this format has no columns of the nodes, such as "
            f"{excerpt(next(iter(graph.node_attributes)))}. Use .csv or .graphml to keep them."
        )
    if graph.coordinates is not None and not form.keeps_places:
        # Every random graph has an x and a y, which its user may never have looked at.
        say = announce if graph.geographic is None else warn
        say(f"{path}: this format has no coordinates. Use .csv or .graphml to keep them.")
    elif graph.geographic and not form.keeps_node_columns:
        warn(f"{path}: this format does not say that places are degrees. Read it with --globe.")


def _write(pieces: Iterable[bytes], path: PathLike) -> None:
    is_packed = Path(path).suffix.lower() == ".gz"
    with (
        replacing(path) as stream,
        gzip.GzipFile("", "wb", 6, stream, mtime=0) if is_packed else nullcontext(stream) as target,
    ):
        for piece in pieces:
            target.write(piece)
