"""What a user's own operator is built from, in Python and under `numba.njit`.

Each public function checks its arguments in Python. Its `overload` does the same in compiled code,
where a message cannot quote values. Both then call one function that allocates, and that one calls
kernels, so that little is left to compile with the user's operator.
"""

from typing import Any

import numpy as np
from numba import TypingError, types
from numba.extending import overload, register_jitable
from numpy.typing import ArrayLike

from edgebias._errors import InputError, excerpt
from edgebias._graph import Graph
from edgebias._kernels import INDEX, join_ends, kernel, lowest_bit
from edgebias.fronts.trees import checked_tree, edge_numbers
from edgebias.runtime._mutations.latest_tree import find_path, new_latest_tree

_Word = np.uint64


def cycle_of(graph: Graph, tree: ArrayLike, edge: int) -> np.ndarray:
    """Return the edges of a tree on the cycle that `edge` closes, in O(n).

    Putting `edge` in place of any one of them gives a spanning tree again. An operator under
    `numba.njit` may call this too, but not from a parallel loop.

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
    edges = checked_tree(graph, tree, "The tree given to cycle_of")
    return _cycle(graph.ends, edges, int(edge), new_latest_tree(graph.nodes))


@overload(cycle_of)
def _compiled_cycle_of(graph, tree, edge):  # type: ignore[no-untyped-def]
    if not lists_numbers(tree) or not isinstance(edge, types.Integer):
        raise TypingError("cycle_of takes the graph, an array of edge numbers, and one such number")

    def checking(graph, tree, edge):  # type: ignore[no-untyped-def]
        if not 0 <= edge < graph.edges:
            raise InputError("The edge given to cycle_of is not from 0 to graph.edges - 1.")
        cycle = _cycle(graph.ends, as_edges(tree), np.int64(edge), graph.latest_tree)
        if not len(cycle):
            raise InputError("The tree given to cycle_of is no spanning tree.")
        return cycle

    return checking


@register_jitable
def _cycle(ends: np.ndarray, tree: np.ndarray, edge: int, latest: np.ndarray) -> np.ndarray:
    path = np.empty(len(tree), np.int64)
    return path[: find_path(ends, tree, edge, latest, path)]


def minimum_tree(graph: Graph, costs: ArrayLike, among: ArrayLike | None = None) -> np.ndarray:
    """Return the sorted edge numbers of a spanning tree of least cost, by Kruskal's algorithm.

    It does not look at degree limits. An operator under `numba.njit` may call this too.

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
        edges = edge_numbers(graph, among, "The argument `among` of minimum_tree")
    costs = costs[edges]
    if np.isnan(costs).any():
        raise InputError(f"minimum_tree: edge {edges[np.isnan(costs)][0]} has the cost NaN.")
    forest = _minimum_forest(graph.ends, graph.nodes, edges, costs)
    if len(forest) < graph.nodes - 1:
        raise InputError(
            f"minimum_tree: the edges of `among` leave the nodes in {graph.nodes - len(forest):,} "
            "parts. Include a spanning tree, such as the parent."
        )
    return forest


@overload(minimum_tree)
def _compiled_minimum_tree(graph, costs, among=None):  # type: ignore[no-untyped-def]
    takes_all = among is None or isinstance(among, types.NoneType | types.Omitted)
    is_array = isinstance(costs, types.Array) and costs.ndim == 1
    if not is_array or not (takes_all or lists_numbers(among)):
        raise TypingError("minimum_tree takes the graph, a flat array of costs, and edge numbers")

    def checking(graph, costs, among=None):  # type: ignore[no-untyped-def]
        if len(costs) != graph.edges:
            raise InputError("minimum_tree needs a cost for each of the graph's edges.")
        edges = np.arange(graph.edges) if among is None else as_edges(among)
        chosen = np.empty(len(edges), costs.dtype)
        for place, edge in enumerate(edges):
            if not 0 <= edge < graph.edges:
                raise InputError("minimum_tree: `among` has a number that no edge has.")
            if np.isnan(costs[edge]):
                raise InputError("minimum_tree: an edge has the cost NaN.")
            chosen[place] = costs[edge]
        forest = _minimum_forest(graph.ends, graph.nodes, edges, chosen)
        if len(forest) < graph.nodes - 1:
            raise InputError(
                "minimum_tree: the edges of `among` leave the nodes in several parts. Include a "
                "spanning tree, such as the parent."
            )
        return forest

    return checking


@register_jitable
def _minimum_forest(
    ends: np.ndarray, nodes: int, edges: np.ndarray, costs: np.ndarray
) -> np.ndarray:
    """Run Kruskal's algorithm on some edges with their costs. Numba's stable sort is mergesort."""
    forest, marks = np.empty(nodes - 1, np.int64), np.zeros(len(ends) // 64 + 1, _Word)
    order = np.argsort(costs, kind="mergesort")
    return forest[: _take_forest(ends, edges, order, np.empty(nodes, INDEX), marks, forest)]


@kernel
def _take_forest(
    ends: np.ndarray,
    edges: np.ndarray,
    order: np.ndarray,
    groups: np.ndarray,
    marks: np.ndarray,
    forest: np.ndarray,
) -> int:
    """Fill `forest` with the edges that close no cycle in this order, and return their number."""
    for node in range(len(groups)):
        groups[node] = node
    size = 0
    for place in order:
        if size < len(forest) and join_ends(groups, ends, edges[place]):
            forest[size] = edges[place]
            size += 1
    sort_distinct(forest[:size], marks)
    return size


@kernel
def sort_distinct(edges: np.ndarray, marks: np.ndarray) -> None:
    """Sort distinct edge numbers. `marks` has a bit for each edge, which is 0 before and after."""
    for edge in edges:
        marks[_Word(edge) >> _Word(6)] |= _Word(1) << (_Word(edge) & _Word(63))
    place = 0
    for word in range(len(marks)):
        while marks[word]:
            edges[place] = 64 * word + lowest_bit(marks[word])
            marks[word] &= marks[word] - _Word(1)
            place += 1


def lists_numbers(numba_type: Any) -> bool:
    """Say whether this is the type of a flat array, list, set or tuple of numbers."""
    containers = types.Array | types.List | types.ListType | types.Set | types.UniTuple
    if not isinstance(numba_type, containers) or getattr(numba_type, "ndim", 1) != 1:
        return False
    return isinstance(numba_type.dtype, types.Integer | types.Float)


def as_edges(numbers: Any) -> np.ndarray:
    """In compiled code, turn what `lists_numbers` into the one type of array that kernels take."""
    raise NotImplementedError


@overload(as_edges)
def _compiled_as_edges(numbers):  # type: ignore[no-untyped-def]
    if numbers == types.int64[::1]:
        return lambda numbers: numbers

    def copying(numbers):  # type: ignore[no-untyped-def]
        edges = np.empty(len(numbers), np.int64)
        for place, number in enumerate(numbers):
            edges[place] = np.int64(number) if abs(number) < 2**31 and number % 1 == 0 else -1
        return edges

    return copying


def _check_graph(function: str, graph: Any) -> None:
    if not isinstance(graph, Graph):
        raise InputError(f"{function} takes a Graph first, and not a {type(graph).__name__}.")
