"""Which directions stand for a whole sweep, and how many of its trees each stands for."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from edgebias._graph import Graph, minimised
from edgebias._runs import stage
from edgebias.fronts.sweep import lattice

_ALONG_A_LINE = 33  # directions for two weights
_IN_A_SIMPLEX = 96  # and for more
_MUCH = 0.2  # where this part of a tree changes between two directions, another goes between them
_HALVINGS = 4
_LARGEST_EXPONENT = 400  # keeps every cost finite

Chances = Callable[[np.ndarray], np.ndarray]  # from a direction to a chance for each edge


class _Stop(NamedTuple):
    direction: np.ndarray
    chances: np.ndarray


def direction_units(graph: Graph) -> np.ndarray:
    """Return a power of two for each weight, so that even λ·units cover the front evenly.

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
    exponents = _nearest_powers(np.array(spreads))
    return np.exp2(exponents - max(0, exponents.max() - _LARGEST_EXPONENT)).clip(1e-300)


def _nearest_powers(spreads: np.ndarray) -> np.ndarray:
    """Round log2(largest spread / each spread).

    The lengths of a grid have the ratio √2, which a logarithm would round by the processor.
    """
    fractions, exponents = np.frexp(spreads)
    largest = spreads.argmax()
    ratios = fractions[largest] / fractions
    return np.asarray(exponents[largest] - exponents + (ratios > 2**0.5) - (ratios < 0.5**0.5))


def _lightest_edges(graph: Graph, column: np.ndarray) -> np.ndarray:
    order, first = np.argsort(column, kind="stable"), np.full(graph.nodes, graph.edges)
    for end in graph.ends[order].T:
        np.minimum.at(first, end, np.arange(graph.edges))
    return order[first]


def _stand_ins(graph: Graph, steps: int) -> np.ndarray:
    """Return some of the sweep's directions, as rows of whole numbers that sum to `steps`."""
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


def mean_over_trees(graph: Graph, steps: int, chances: Chances) -> np.ndarray:
    """Average the `chances` over the sweep's directions, counting each distinct tree once."""
    stops = _each_stop(graph, _stand_ins(graph, steps), chances)
    before = next(stops)
    total, trees = before.chances, 1.0
    for stop in stops:
        if graph.objectives != 2:  # nearly every direction has a tree of its own
            total, trees = total + stop.chances, trees + 1
            continue
        for after in _closer_stops(before, stop, chances, _HALVINGS):
            width = after.direction[0] - before.direction[0]
            # Exchanges that fall on one step of the sweep make only one new tree.
            new = -width * np.expm1(-_exchanges(before, after) / width)
            earlier = (width - 1) / (2 * width)  # after a single step, the new tree is `after`
            total = total + new * (earlier * before.chances + (1 - earlier) * after.chances)
            trees, before = trees + new, after
    return total / trees


def _each_stop(graph: Graph, directions: np.ndarray, chances: Chances) -> Iterator[_Stop]:
    with stage("Predicting", 50 * graph.edges) as advance:
        for direction in directions:
            yield _Stop(direction, chances(direction))
            advance(1 / len(directions))


def _closer_stops(before: _Stop, after: _Stop, chances: Chances, halvings: int) -> Iterator[_Stop]:
    """Yield stops up to `after`. Opposed weights exchange most edges within a few steps."""
    half = (after.direction[0] - before.direction[0]) // 2
    if not halvings or not half or _exchanges(before, after) < _MUCH * before.chances.sum():
        yield after
        return
    direction = before.direction + np.array([half, -half])
    middle = _Stop(direction, chances(direction))
    yield from _closer_stops(before, middle, chances, halvings - 1)
    yield from _closer_stops(middle, after, chances, halvings - 1)


def _exchanges(before: _Stop, after: _Stop) -> float:
    return float(np.abs(after.chances - before.chances).sum() / 2)
