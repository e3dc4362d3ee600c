"""The way out: from a graph to a file."""

from typing import Any

from edgebias._errors import InputError
from edgebias._formats.files.registry import FORMATS, graph_extension
from edgebias._formats.reading import as_graph
from edgebias._output import PathLike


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
    FORMATS[extension].write(graph, path)
