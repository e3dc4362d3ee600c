"""What a user's own operator is built from. Each is called for every child, so it is compiled."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from edgebias._errors import InputError, counted, excerpt
from edgebias._graph import Graph
from edgebias._kernels import INDEX, join_ends, kernel
from edgebias.runtime._gsemo import new_nodes, peel_tree


def cycle_of(graph: Graph, tree: ArrayLike, edge: int) -> np.ndarray:
    """Return the edges of a tree on the cycle that `edge` closes, in O(n).

    Putting `edge` in place of any one of them gives a spanning tree again.

    Parameters
    ----------
    graph : Graph
    tree : array of int
        The edge numbers of a spanning tree.
    edge : int
        If the tree holds it already, the result is this edge alone.

    Returns
    -------
    array of int
        The path from the first end of `edge` to its second.

    Examples
    --------
    >>> from edgebias import Graph
    >>> ring = Graph(4, [(0, 1), (1, 2), (2, 3), (3, 0), (0, 2)], [1, 2, 3, 4, 5])
    >>> cycle_of(ring, [0, 1, 2], 4).tolist()
    [0, 1]
    """
    _check_graph("cycle_of", graph)
    if not isinstance(edge, int | np.integer) or not 0 <= edge < graph.edges:
        raise InputError(
            f"cycle_of was given {excerpt(edge)} as the edge. Give one edge number, from 0 to "
            f"{graph.edges - 1}."
        )
    edges = spanning_tree(graph, tree, "cycle_of was given")
    path = np.empty(len(edges), np.int64)
    length = _find_path(graph.ends, edges, int(edge), new_nodes(graph.nodes), path)
    return path[:length]


def minimum_tree(graph: Graph, costs: ArrayLike, among: ArrayLike | None = None) -> np.ndarray:
    """Return the sorted edge numbers of a spanning tree of least cost, by Kruskal's algorithm.

    Parameters
    ----------
    graph : Graph
    costs : array of shape (m,)
        A cost for each edge of the graph, such as `graph.weights @ direction`.
    among : array of int, optional
        The edges that may be used, which may repeat. The default is all. Of edges with equal
        costs, the earlier one is taken.

    Examples
    --------
    >>> from edgebias import Graph
    >>> ring = Graph(4, [(0, 1), (1, 2), (2, 3), (3, 0), (0, 2)], [1, 2, 3, 4, 5])
    >>> minimum_tree(ring, ring.weights[:, 0], among=[1, 2, 3, 4]).tolist()
    [1, 2, 3]
    """
    _check_graph("minimum_tree", graph)
    costs = np.asarray(costs)
    if costs.shape != (graph.edges,) or costs.dtype.kind not in "biuf":
        raise InputError(
            f"minimum_tree needs a number for each of the graph's {graph.edges:,} edges, such as "
            f"graph.weights @ direction. Its costs have the shape {costs.shape}."
        )
    edges = np.arange(graph.edges)
    if among is not None:
        edges = _edge_numbers(graph, among, "minimum_tree was given")
    costs = costs[edges]
    if np.isnan(costs).any():
        raise InputError(f"minimum_tree: edge {edges[np.isnan(costs)][0]} has the cost NaN.")
    order = edges[np.argsort(costs, kind="stable")]
    size = _keep_forest(graph.ends, order, np.arange(graph.nodes, dtype=INDEX))
    if size < graph.nodes - 1:
        raise InputError(
            f"minimum_tree: the edges of `among` leave the nodes in {graph.nodes - size:,} parts. "
            "Include a spanning tree, such as the parent."
        )
    return np.sort(order[:size])


def spanning_tree(graph: Graph, tree: Any, source: str) -> np.ndarray:
    """Return a user's tree as an array of edges, or name its fault after the words `source`."""
    edges, size = _edge_numbers(graph, tree, source), graph.nodes - 1
    if len(edges) != size:
        raise InputError(
            f"{source} {counted(len(edges), 'edge')}, and a spanning tree of this graph has "
            f"{size:,}."
        )
    place = _first_redundant(graph.ends, edges, np.arange(graph.nodes, dtype=INDEX))
    if place == size:
        return edges
    edge = edges[place]
    if edge in edges[:place]:
        raise InputError(f"{source} no spanning tree: edge {edge} stands in it twice.")
    u, v = (excerpt(graph.labels[node]) for node in graph.ends[edge])
    raise InputError(
        f"{source} no spanning tree: edge {edge}, between {u} and {v}, closes a cycle. An edge "
        "that is dropped must lie on the cycle of the one that is added."
    )


def _edge_numbers(graph: Graph, edges: Any, source: str) -> np.ndarray:
    """Return a flat array of numbers of the graph's edges, or say why these are none."""
    if not isinstance(edges, np.ndarray):
        try:
            edges = np.array(list(edges))
        except (TypeError, ValueError):
            raise InputError(f"{source} {excerpt(edges)}, and no list of edge numbers.") from None
    if edges.ndim != 1:
        raise InputError(
            f"{source} an array of shape {edges.shape}, and no flat list of edge numbers. An "
            "edge's number is its row in graph.ends."
        )
    if edges.dtype.kind == "b":
        raise InputError(f"{source} a mask, and no edge numbers. np.flatnonzero(mask) gives them.")
    if edges.dtype.kind not in "iuf":
        raise InputError(f"{source} {excerpt(edges)}, and no list of edge numbers.")
    valid = (edges >= 0) & (edges < graph.edges)
    if edges.dtype.kind == "f":
        valid &= edges == np.floor(edges)
    if not valid.all():
        raise InputError(
            f"{source} the edge {edges[~valid][0]}, and the graph's edges have the numbers 0 to "
            f"{graph.edges - 1}."
        )
    return edges.astype(np.int64)


def _check_graph(function: str, graph: Any) -> None:
    if not isinstance(graph, Graph):
        raise InputError(f"{function} takes a Graph first, and not a {type(graph).__name__}.")


@kernel
def _first_redundant(ends: np.ndarray, edges: np.ndarray, groups: np.ndarray) -> int:
    """Return the place of the first edge that closes a cycle, or else the number of edges."""
    for place in range(len(edges)):
        if not join_ends(groups, ends, edges[place]):
            return place
    return len(edges)


@kernel
def _keep_forest(ends: np.ndarray, edges: np.ndarray, groups: np.ndarray) -> int:
    """Move the edges that close no cycle to the front, and return their number."""
    size = 0
    for place in range(len(edges)):
        if join_ends(groups, ends, edges[place]):
            edges[size] = edges[place]
            size += 1
    return size


@kernel
def _find_path(
    ends: np.ndarray, tree: np.ndarray, edge: int, nodes: np.ndarray, path: np.ndarray
) -> int:
    """Fill `path` with the tree's edges between the ends of `edge`, and return their number."""
    node, root = INDEX(ends[edge, 0]), INDEX(ends[edge, 1])
    peel_tree(ends, tree, nodes, root)
    length = 0
    while node != root:
        path[length] = tree[nodes[node].place]
        node = nodes[node].parent
        length += 1
    return length
