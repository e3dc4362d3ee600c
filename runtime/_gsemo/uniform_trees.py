"""Uniformly random spanning trees, by Wilson's loop-erased random walks."""

from typing import Any, NamedTuple

import numpy as np

from edgebias._formats import as_graph
from edgebias._graph import Graph
from edgebias._kernels import kernel, scale_word
from edgebias._seeds import generator
from edgebias.runtime._gsemo.random_numbers import Word, draw, new_counter


def random_tree(graph: Any, seed: int | np.random.Generator = 0) -> np.ndarray:
    """Return the edge indices of a spanning tree, with every tree equally likely.

    Examples
    --------
    >>> from edgebias.generators import generate
    >>> len(random_tree(generate("CEG-RNDRND", 10), seed=1))
    9
    """
    return np.sort(uniform_tree(as_graph(graph), generator(seed, "start")))


class _Incidence(NamedTuple):
    """The edges at node v are `edges[first[v] :][: degree[v]]`."""

    edges: np.ndarray
    first: np.ndarray
    degree: np.ndarray


def uniform_tree(graph: Graph, rng: np.random.Generator) -> np.ndarray:
    """Return the edges of a uniformly random spanning tree, in no particular order."""
    flat = graph.ends.ravel()
    degree = np.bincount(flat, minlength=graph.nodes)
    incidence = _Incidence(
        edges=np.argsort(flat, kind="stable") // 2, first=degree.cumsum() - degree, degree=degree
    )
    root = int(degree.argmax())  # any root is uniform, and walks find this one soonest
    reached = np.arange(graph.nodes) == root
    exit_edge = np.empty(graph.nodes, np.int32)
    _walk(graph.ends, incidence, new_counter(rng), reached, exit_edge)
    return np.delete(exit_edge, root)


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
