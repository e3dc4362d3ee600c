"""Powers of two that bring weights in unlike units to one scale, for the sweep.

Dominance does not depend on units, but λ = k/steps does. A weight is measured by its spread: how
far its total varies over the trees that are best in one weight each.
"""

import numpy as np

from edgebias._checks import one_of
from edgebias._graph import Graph, unchecked_graph

SCALES = ("auto", "none")
ALIKE = 24  # in the paper's graphs, the spreads differ by up to about 20 times
_PROHIBITIVE = 200  # times the usual difference between two trees' edges
_LARGEST_EXPONENT = 900  # leaves room for any direction's cost
_SMALLEST_EXPONENT = -1074  # of any float


def checked_scale(scale: object) -> str:
    """Return the scale that is named. None stands for the default."""
    return "auto" if scale is None else one_of("scale", scale, SCALES)


def balancing_factors(graph: Graph, optima: np.ndarray) -> np.ndarray:
    """Return a power of two for each weight, given each one's best tree; 1 if none is needed."""
    # A minimum tree's k-th lightest edge is no heavier than any other tree's. So the sorted edges
    # differ by amounts that are never negative, and a common offset cancels before the sum.
    lightest_first = np.sort(graph.weights[optima], axis=1).transpose(2, 0, 1)  # weight, tree, edge
    best = lightest_first[np.diag_indices(graph.objectives)][:, None]
    excess = lightest_first - best
    spreads = excess.sum(axis=2).max(axis=1)
    if not _alike(spreads):
        for weight in range(graph.objectives):
            spreads[weight] = max(_usual_sum(tree, best[weight, 0]) for tree in excess[weight])
    if _alike(spreads):
        return np.ones(graph.objectives)

    sizes = np.log2(np.where(spreads > 0, spreads, spreads.max()))
    ordinary = sizes[np.abs(sizes - 12).argmin()]  # this weight stays as it is
    exponents = np.rint(ordinary - sizes).astype(int)
    largest = exponents + np.maximum(np.frexp(np.abs(graph.weights).max(axis=0))[1], 0)
    exponents -= max(0, largest.max() - _LARGEST_EXPONENT)
    return np.ldexp(1.0, np.maximum(exponents, _SMALLEST_EXPONENT))


def _alike(spreads: np.ndarray) -> bool:
    """Say whether the spreads are of one size. A spread of 0 says nothing about units."""
    return bool(spreads.max() < ALIKE * spreads.min(where=spreads > 0, initial=np.inf))


def _usual_sum(excess: np.ndarray, best: np.ndarray) -> float:
    """Sum the excess without prohibitive weights, which would squeeze the rest into one step."""
    real = np.sort(excess[excess > 1e-12 * np.abs(best)])  # more than rounding noise
    if not len(real):
        return float(excess.sum())
    return float(excess[excess <= _PROHIBITIVE * real[(len(real) - 1) // 2]].sum())


def rescaled(graph: Graph, factors: np.ndarray) -> Graph:
    """Return the graph to sweep, without any large offset that would round the rest away."""
    low, high = graph.weights.min(axis=0), graph.weights.max(axis=0)
    exactly = high - low <= np.minimum(np.abs(low), np.abs(high))  # by Sterbenz's lemma
    offsets = np.where(exactly, low, 0.0)
    return unchecked_graph(graph.nodes, graph.ends, (graph.weights - offsets) * factors)


def rescaling_note(graph: Graph, factors: np.ndarray) -> str:
    """Tell the user by what the sweep multiplies the weights."""
    changes = [
        f"{name!r} by 2^{np.frexp(factor)[1] - 1}"
        for name, factor in zip(graph.weight_names, factors)
        if factor != 1
    ]
    return (
        f"The weights are on very different scales, so the sweep multiplies {', '.join(changes)}. "
        "Results are in your own units. Use --scale none to sweep the weights as they are."
    )
