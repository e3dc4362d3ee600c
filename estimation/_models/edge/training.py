"""Examples for the edge model, and the logistic regression on them.

An example is an edge under one direction. Its features are rounded to eighths, and equal examples
are counted together. The counts are whole numbers, so they add up the same in any order, and they
take little memory however many graphs there are.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from edgebias._errors import InputError
from edgebias._graph import Graph, minimised
from edgebias._kernels import minimum_trees
from edgebias.estimation._models.edge.directions import direction_units
from edgebias.estimation._models.edge.edge_fit import EdgeFit
from edgebias.estimation._models.edge.features import FEATURES, EdgeOrders, feature_slices

DIRECTIONS = 8  # for each graph
_MOST_WAITING = 10**6  # examples, before equal ones are counted together
_GRAIN = 8
_SHAPE = (20 * _GRAIN,) * len(FEATURES)  # no feature reaches 20


class Examples(NamedTuple):
    """Counts of examples. `codes` number the distinct rows of rounded features."""

    codes: np.ndarray
    seen: np.ndarray
    in_tree: np.ndarray

    @classmethod
    def joined(cls, parts: Iterable["Examples"]) -> "Examples":
        codes, seen, in_tree = map(np.concatenate, zip(_NO_EXAMPLES, *parts))
        codes, row = np.unique(codes, return_inverse=True)
        return cls(codes, *(np.bincount(row, part).astype(np.int64) for part in (seen, in_tree)))


_NO_EXAMPLES = Examples(*np.zeros((3, 0), np.int64))


def examples_of(
    graph: Graph, rng: np.random.Generator, directions: int, chosen: list[np.ndarray]
) -> list[Examples]:
    """Draw directions, and return the examples of each mask of edges in `chosen`."""
    graph = minimised(graph)
    orders = EdgeOrders(graph)
    found: list[list[Examples]] = [[] for _ in chosen]
    lambdas = rng.dirichlet(np.ones(graph.objectives), directions if graph.objectives > 1 else 1)
    for factors in lambdas * direction_units(graph):
        order = orders.under(factors)
        codes, in_tree = _codes(graph, order), _minimum_tree(graph, order)
        for parts, mask in zip(found, chosen):
            parts.append(Examples(codes[mask], np.ones(mask.sum()), in_tree[mask]))
            if len(parts) * graph.edges > _MOST_WAITING:
                parts[:] = [Examples.joined(parts)]
    return list(map(Examples.joined, found))


def _codes(graph: Graph, order: np.ndarray) -> np.ndarray:
    codes = np.empty(graph.edges, np.int64)
    for edges, features in feature_slices(graph, order):
        rounded = np.rint(np.array(features) * _GRAIN).astype(np.int64)
        codes[edges] = np.ravel_multi_index(tuple(rounded), _SHAPE)
    return codes


def _minimum_tree(graph: Graph, order: np.ndarray) -> np.ndarray:
    """Return the answers to learn from: 1 for each edge of the minimum tree."""
    (tree,) = minimum_trees(graph.nodes, graph.ends, [order.astype(np.uint32)])
    return np.bincount(tree, minlength=graph.edges)


def fit_examples(examples: Examples, C: float = 1.0) -> EdgeFit:
    """Minimise the log loss. `C` is the inverse strength of the penalty, as in scikit-learn."""
    from sklearn.linear_model import LogisticRegression

    counts = np.append(examples.seen - examples.in_tree, examples.in_tree)
    inside, occurs = np.repeat([False, True], len(examples.codes)), counts > 0
    if len(set(inside[occurs])) < 2:
        raise InputError(
            "There is nothing to learn: these graphs leave too little choice of edges. "
            "Give more graphs, or ones with more cycles."
        )
    features = np.column_stack(np.unravel_index(np.tile(examples.codes, 2)[occurs], _SHAPE))
    regression = LogisticRegression(C=C, solver="newton-cholesky", tol=1e-10, max_iter=200)
    regression.fit(features / _GRAIN, inside[occurs], counts[occurs])
    # Rounding hides the last bits, which depend on the number of threads.
    coefficients = dict(zip(FEATURES, regression.coef_[0].round(4).tolist()))
    return EdgeFit(round(float(regression.intercept_[0]), 4), coefficients)
