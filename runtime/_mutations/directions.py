"""Directions for the mutations that keep a table for each."""

import math

import numpy as np

from edgebias._graph import Graph

_EDGES_IN_ALL = 4_000_000  # each direction sorts all edges once, so large graphs get fewer
_FEWEST = 16


def affordable(graph: Graph, wanted: int) -> int:
    """Return how many of the `wanted` directions a graph of this size gets."""
    if graph.objectives == 1:
        return 1
    return min(wanted, max(_FEWEST, 2 * graph.objectives, _EDGES_IN_ALL // graph.edges))


def large_step(nodes: int) -> int:
    """Return Bossek and Grimme's bound on the edges that one mutation replaces."""
    return min(math.ceil(math.log(nodes) ** 2), nodes - 1)


def even_directions(count: int, objectives: int, rng: np.random.Generator) -> np.ndarray:
    """Return positive rows that sum to 1: evenly spaced for two weights, else uniform."""
    if objectives != 2:
        return rng.dirichlet(np.ones(objectives), count)
    first = (np.arange(count) + 0.5) / count
    return np.column_stack([first, 1 - first])
