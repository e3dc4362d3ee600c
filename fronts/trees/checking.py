"""Checking a tree that comes from a user: from a file, an operator or another library."""

from typing import Any

import numpy as np

from edgebias._errors import InputError, counted, excerpt
from edgebias._graph import Graph, components
from edgebias._kernels import INDEX, join_ends, kernel


def edge_numbers(graph: Graph, edges: Any, subject: str) -> np.ndarray:
    """Return a flat array of numbers of the graph's edges, or say why the `subject` is none."""
    try:
        numbers = edges if isinstance(edges, np.ndarray) else np.array(list(edges))
        if numbers.dtype == object:
            numbers = np.array(numbers.tolist())
    except (TypeError, ValueError):
        numbers = np.array([None])
    if numbers.dtype.kind not in "biuf":
        raise InputError(f"{subject} is {excerpt(edges)}, and no list of edge numbers.")
    if numbers.ndim != 1:
        raise InputError(
            f"{subject} is an array of shape {numbers.shape}, and no flat list of edge numbers. "
            "An edge's number is its row in graph.ends."
        )
    if numbers.dtype.kind == "b":
        raise InputError(
            f"{subject} is a mask, and no list of edge numbers. np.flatnonzero(mask) gives them."
        )
    valid = (numbers >= 0) & (numbers < graph.edges)
    if numbers.dtype.kind == "f":
        valid &= numbers == np.floor(numbers)
    if not valid.all():
        raise InputError(
            f"{subject} has the edge {numbers[~valid][0]}, but the edges are numbered from 0 to "
            f"{graph.edges - 1}."
        )
    return numbers.astype(np.int64)


def checked_tree(
    graph: Graph, tree: Any, subject: str, limits: np.ndarray | None = None, rings: int = 0
) -> np.ndarray:
    """Return the edge numbers of a spanning tree within the degree `limits`, or name its fault.

    It has one edge more for each of the `rings` that required edges form.
    """
    edges, size = edge_numbers(graph, tree, subject), graph.nodes - 1 + rings
    if len(edges) != size:
        fault = f"it has {counted(len(edges), 'edge')}, and needs {size:,}"
        raise InputError(f"{subject} is no spanning tree: {fault}.")
    if not _spans(graph.ends, edges, np.empty(graph.nodes, INDEX)):
        raise InputError(f"{subject} is no spanning tree: {_why_apart(graph, edges)}.")
    if limits is not None:
        degrees = np.bincount(graph.ends[edges].ravel(), minlength=graph.nodes)
        if (degrees > limits).any():
            node = int(np.argmax(degrees > limits))
            raise InputError(
                f"{subject} has {degrees[node]:,} edges at {excerpt(graph.labels[node])}, where "
                f"the limit is {limits[node]:,}."
            )
    return edges


def checked_trees(
    graph: Graph, rows: np.ndarray, subject: str, limits: np.ndarray | None
) -> np.ndarray:
    """Do what `checked_tree` does for each row of an array, at once if none has a fault."""
    if rows.dtype.kind in "iu" and rows.shape[1:] == (graph.nodes - 1,):
        trees, room = rows.astype(np.int64), np.empty((2, graph.nodes), INDEX)
        most = np.full(graph.nodes, graph.nodes) if limits is None else limits.astype(np.int64)
        if _all_sound(graph.ends, trees, most, *room):
            return trees
    return np.array([checked_tree(graph, row, subject, limits) for row in rows])


def edge_words(graph: Graph, edge: int) -> str:
    """Name an edge for a message, by its number and its ends."""
    u, v = (excerpt(graph.labels[node]) for node in graph.ends[edge])
    return f"edge {edge} between {u} and {v}"


def _why_apart(graph: Graph, edges: np.ndarray) -> str:
    """Say why enough edges fail to join all nodes."""
    distinct, counts = np.unique(edges, return_counts=True)
    if counts.max() > 1:
        return f"it holds {edge_words(graph, distinct[counts.argmax()])} twice"
    part = components(graph.nodes, graph.ends[edges])[1]
    first, other = graph.labels[0], graph.labels[int(np.argmax(part != part[0]))]
    return f"it has a cycle, and no path from {excerpt(first)} to {excerpt(other)}"


@kernel
def _spans(ends: np.ndarray, edges: np.ndarray, groups: np.ndarray) -> bool:
    """Say whether these are numbers of edges that join all nodes. `groups` is room for each."""
    for node in range(len(groups)):
        groups[node] = node
    parts = len(groups)
    for edge in edges:
        if not 0 <= edge < len(ends):
            return False
        parts -= join_ends(groups, ends, INDEX(edge))
    return parts == 1


@kernel
def _all_sound(
    ends: np.ndarray, trees: np.ndarray, limits: np.ndarray, groups: np.ndarray, degrees: np.ndarray
) -> bool:
    """Say whether each row spans the graph within the limits. The last two arrays are room."""
    for tree in trees:
        if not _spans(ends, tree, groups):
            return False
        for node in range(len(degrees)):
            degrees[node] = 0
        for edge in tree:
            for node in (ends[edge, 0], ends[edge, 1]):
                degrees[node] += 1
                if degrees[node] > limits[node]:
                    return False
    return True
