"""Graph files, by extension."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from edgebias._errors import InputError, excerpt
from edgebias._formats.graphml import read_graphml, write_graphml
from edgebias._formats.layout import TableOptions
from edgebias._formats.numbered import read_grapherator, read_tree, write_grapherator, write_tree
from edgebias._formats.objects import as_graph, pick_weights
from edgebias._formats.table import read_table
from edgebias._formats.text import read_utf8
from edgebias._graph import Graph, edge_columns
from edgebias._output import PathLike, write_csv

_DELIMITERS = {".csv": ",", ".tsv": "\t", ".txt": " "}
EXTENSIONS = (*_DELIMITERS, ".graph", ".tree", ".graphml")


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
    source, extension = str(path), graph_extension(path, must_exist=True)
    content = read_utf8(Path(path), encoding)
    if extension == ".graphml":
        return read_graphml(source, content, weights, parallel_edges)
    if extension in _DELIMITERS:
        options = TableOptions(weights, ends, header, delimiter, decimal, comments)
        return read_table(source, content, options, parallel_edges)
    listing = (read_tree if extension == ".tree" else read_grapherator)(source, content)
    return pick_weights(listing.to_graph(parallel_edges), weights, source)


def write_graph(graph: Any, path: PathLike) -> None:
    """Write a graph in the format of the file's extension, replacing the file atomically.

    The .graph and .tree formats number their nodes and do not name their weights; a warning
    says so if labels or names are dropped.
    """
    extension = graph_extension(path)
    graph = as_graph(graph)
    texts = set(map(str, graph.labels))
    if len(texts) < graph.nodes or "" in texts:
        raise InputError(
            f"Cannot write {path}: as text, the node labels are empty or not distinct."
        )
    if extension in _DELIMITERS:
        write_csv(path, edge_columns(graph), _DELIMITERS[extension])
    else:
        writers = {".graph": write_grapherator, ".tree": write_tree, ".graphml": write_graphml}
        writers[extension](graph, path)


def graph_extension(path: PathLike, must_exist: bool = False) -> str:
    if Path(path).is_dir():
        raise InputError(f"{path} is a folder. Name one graph file.")
    if must_exist and not Path(path).exists():
        raise InputError(f"Cannot read {path}: there is no such file or folder.")
    extension = Path(path).suffix.lower()
    if extension not in EXTENSIONS:
        raise InputError(
            f"{path}: the extension {excerpt(extension)} is no graph format. "
            f"Use one of {', '.join(EXTENSIONS)}."
        )
    return extension


def load_graph(source: Any, options: Mapping[str, Any] | None) -> Graph:
    reader: Callable[..., Graph] = read_graph if isinstance(source, str | os.PathLike) else as_graph
    return reader(source, **(options or {}))
