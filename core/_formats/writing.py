"""The way out: from a graph to a file."""

import gzip
from collections.abc import Iterable, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import numpy as np

from edgebias._errors import InputError, warn
from edgebias._formats.columns.preview import Preview
from edgebias._formats.files.edge_table import parted
from edgebias._formats.files.registry import format_of, graph_writer
from edgebias._formats.reading import as_graph, graph_paths, load_graph
from edgebias._graph import Graph, changed
from edgebias._output import PathLike, replacing


def write_graph(graph: Any, path: PathLike) -> None:
    """Write a graph in the format of the file's extension, replacing the file atomically.

    Parameters
    ----------
    graph : Graph, or anything that `as_graph` takes
    path : path
        A .csv, .tsv, .txt, .xlsx, .graphml, .gml, .gexf, .graph, .tree or .gr file. A last .gz
        packs it. The last three formats number their nodes and hold no names; a warning says
        what is dropped.
    """
    write = graph_writer(path)
    graph, form = _checked(as_graph(graph), path), format_of(path)
    _write(write(parted(graph) if form.is_table else graph, path), path)
    if graph.maximized and not form.keeps_maximized:
        columns = [graph.weight_names.index(name) for name in graph.maximized]
        flag = Preview("", graph.weight_names, [], named=form.is_table).flag("--maximize", columns)
        warn(f"{path}: this format does not say what is maximised. Read it with {flag}.")


def write_edges(graph: Graph, edges: Any, path: PathLike) -> None:
    """Write some of a graph's edges, such as one tree, with their attributes."""
    edges = np.asarray(edges)
    attributes = {name: column[edges] for name, column in graph.attributes.items()}
    part = changed(
        graph, ends=graph.ends[edges], weights=graph.weights[edges], attributes=attributes
    )
    _write(graph_writer(path)(_checked(part, path), path), path)


def convert(
    files: PathLike | Sequence[PathLike],
    out: PathLike,
    *,
    read_options: dict[str, Any] | None = None,
    **options: Any,
) -> Graph:
    """Read a graph, write it in the format of another file's extension, and return it.

    Parameters
    ----------
    files : path, or list of paths
        A graph file, or one file for each weight.
    out : path
        The file to write; see `write_graph`.
    read_options, **options
        The options of `read_graph`, as a dictionary or one by one.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     cost, time = pathlib.Path(folder, "cost.csv"), pathlib.Path(folder, "time.csv")
    ...     _ = cost.write_text("0,1,2\\n1,0,3\\n2,3,0\\n")
    ...     _ = time.write_text("0,9,8\\n9,0,7\\n8,7,0\\n")
    ...     convert([cost, time], pathlib.Path(folder, "both.graphml")).weight_names
    ('cost', 'time')
    """
    graph_writer(out)
    if Path(out).exists() and any(
        Path(path).exists() and Path(path).samefile(out) for path in graph_paths(files)
    ):
        raise InputError(f"{out} is also the file to read. Give --out another name.")
    graph = load_graph(files, {**(read_options or {}), **options})
    write_graph(graph, out)
    return graph


def _checked(graph: Graph, path: PathLike) -> Graph:
    texts = set(map(str, graph.labels))
    if len(texts) < graph.nodes or "" in texts:
        raise InputError(
            f"Cannot write {path}: as text, the node labels are empty or not distinct."
        )
    return graph


def _write(pieces: Iterable[bytes], path: PathLike) -> None:
    is_packed = Path(path).suffix.lower() == ".gz"
    with (
        replacing(path) as stream,
        gzip.GzipFile("", "wb", 6, stream, mtime=0) if is_packed else nullcontext(stream) as target,
    ):
        for piece in pieces:
            target.write(piece)
