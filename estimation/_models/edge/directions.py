"""Which directions stand for a whole sweep, and how many of its trees each stands for."""

from collections.abc import Iterable

import numpy as np

from edgebias._graph import Graph, minimised
from edgebias.estimation._fronts import lattice

_ALONG_A_LINE = 33  # directions for two weights
_IN_A_SIMPLEX = 96  # and for more
_LARGEST_EXPONENT = 400  # keeps every cost finite


def direction_units(graph: Graph) -> np.ndarray:
    """A power of two for each weight. Directions λ·units with even λ cover the front evenly.

    A weight's unit is how much it typically rises when each node, instead of its lightest edge
    in that weight, takes its lightest edge in another. No spanning tree is needed for that.
    """
    weights = minimised(graph).weights
    lightest = np.array([_lightest_edges(graph, column) for column in weights.T])
    spreads = []
    for column, own in zip(weights.T, lightest):
        rises = column[lightest] - column[own]
        if not rises.any():
            rises = column - column.min()
        # The median ignores a few prohibitive weights.
        spreads.append(np.median(rises[rises > 0]) if rises.any() else 1.0)
    exponents = np.rint(np.log2(max(spreads)) - np.log2(spreads))
    return np.exp2(exponents - max(0, exponents.max() - _LARGEST_EXPONENT)).clip(1e-300)


def _lightest_edges(graph: Graph, column: np.ndarray) -> np.ndarray:
    order, first = np.argsort(column, kind="stable"), np.full(graph.nodes, graph.edges)
    for end in graph.ends[order].T:
        np.minimum.at(first, end, np.arange(graph.edges))
    return order[first]


def stand_ins(graph: Graph, steps: int) -> np.ndarray:
    """Some of the sweep's directions, as rows of whole numbers that sum to `steps`."""
    if graph.objectives != 2:
        every = lattice(steps, graph.objectives)
        # Steps of the golden ratio spread out evenly, and never fall in with the lattice's rows.
        places = np.arange(1, _IN_A_SIMPLEX + 1) * (5**0.5 - 1) / 2 % 1
        return every if len(every) <= _IN_A_SIMPLEX else every[(places * len(every)).astype(int)]
    even, units = np.linspace(0, 1, _ALONG_A_LINE), direction_units(graph)
    # Where the units differ, the trees change fast near one end, and slowly on all other steps.
    dense = even * units[0] / (even * units[0] + (1 - even) * units[1])
    first = np.unique(np.rint(steps * np.append(dense, even[::4])))
    return np.column_stack([first, steps - first])


def mean_over_trees(directions: np.ndarray, chances: Iterable[np.ndarray]) -> np.ndarray:
    """Average the `chances` of the `stand_ins`, counting each distinct tree of the sweep once."""
    chances = iter(chances)
    total = before = next(chances)
    if directions.shape[1] != 2:  # nearly every direction has a tree of its own
        return np.asarray(sum(chances, total) / len(directions))
    trees = 1.0
    for steps, after in zip(np.diff(directions[:, 0]), chances):
        exchanges = np.abs(after - before).sum() / 2
        # Exchanges that fall on one step of the sweep make only one new tree.
        new = -steps * np.expm1(-exchanges / steps)
        earlier = (steps - 1) / (2 * steps)  # after a single step, the new tree is `after` itself
        total = total + new * (earlier * before + (1 - earlier) * after)
        trees, before = trees + new, after
    return np.asarray(total / trees)
