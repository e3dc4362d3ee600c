"""Uniformly random spanning trees, by Wilson's loop-erased random walks."""

from typing import NamedTuple

import numpy as np
from numba import TypingError, types
from numba.extending import overload, register_jitable

from edgebias._formats import GraphLike, as_graph
from edgebias._graph import Graph
from edgebias._kernels import kernel, scale_word
from edgebias._seeds import generator
from edgebias.runtime._gsemo.random_numbers import Word, draw, new_counter


def random_tree(graph: GraphLike, seed: int | np.random.Generator = 0) -> np.ndarray:
    """Return the edge indices of a spanning tree, with every tree equally likely.

    An operator under `numba.njit` may call this too, with its `rng`.

    Examples
    --------
    >>> from edgebias.generators import generate
    >>> len(random_tree(generate("CEG-RNDRND", 10), seed=1))
    9
    """
    return np.sort(uniform_tree(as_graph(graph), generator(seed, "start")))


@overload(random_tree)
def _compiled_random_tree(graph, seed):  # type: ignore[no-untyped-def]
    if not isinstance(seed, types.NumPyRandomGeneratorType):
        raise TypingError("in compiled code, random_tree takes the graph and the operator's rng")
    return lambda graph, seed: np.sort(uniform_tree(graph, seed))


class _Incidence(NamedTuple):
    """The edges at node v are `edges[first[v] :][: degree[v]]`."""

    edges: np.ndarray
    first: np.ndarray
    degree: np.ndarray


@register_jitable
def uniform_tree(graph: Graph, rng: np.random.Generator) -> np.ndarray:
    """Return the edges of a uniformly random spanning tree, in no particular order."""
    at = _Incidence(
        edges=np.empty(2 * graph.edges, np.int32),
        first=np.zeros(graph.nodes, np.int64),
        degree=np.zeros(graph.nodes, np.int64),
    )
    _list_edges(graph.ends, at)
    root = at.degree.argmax()  # any root is uniform, and walks find this one soonest
    reached = np.arange(graph.nodes) == root
    exit_edge = np.empty(graph.nodes, np.int32)
    _walk(graph.ends, at, new_counter(rng), reached, exit_edge)
    return np.concatenate((exit_edge[:root], exit_edge[root + 1 :]))


@kernel
def _list_edges(ends: np.ndarray, at: _Incidence) -> None:
    """Fill an incidence of zeros, with each node's edges in rising order."""
    for edge in range(len(ends)):
        at.degree[ends[edge, 0]] += 1
        at.degree[ends[edge, 1]] += 1
    total = 0
    for node in range(len(at.degree)):
        at.first[node] = total = total + at.degree[node]
    for edge in range(len(ends) - 1, -1, -1):
        for node in (ends[edge, 0], ends[edge, 1]):
            at.first[node] -= 1
            at.edges[at.first[node]] = edge


@kernel
def _walk(
    ends: np.ndarray, at: _Incidence, counter: Word, reached: np.ndarray, exit_edge: np.ndarray
) -> None:
    """Walk at random from each node to those reached before, and fill `exit_edge`.

    Remembering only the last exit from each node erases the loops.
    """
    for origin in range(len(reached)):
        node = origin
        while not reached[node]:
            counter, word = draw(counter)
            exit_edge[node] = edge = at.edges[at.first[node] + scale_word(word, at.degree[node])]
            node ^= ends[edge, 0] ^ ends[edge, 1]
        node = origin
        while not reached[node]:
            reached[node] = True
            node ^= ends[exit_edge[node], 0] ^ ends[exit_edge[node], 1]
