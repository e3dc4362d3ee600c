"""Weights that are chances. A tree's total is their product, so solvers add up −log(chance)."""

import decimal
import math
from decimal import Decimal

import numpy as np

from edgebias._errors import InputError, excerpt
from edgebias._graph import Graph
from edgebias.fronts.problem.obstacles import edge_name
from edgebias.fronts.trees import Trees

SMALLEST_PRODUCT = 1e-300  # a little below this, floats lose their digits
# So many digits that a product's error is lost in rounding it to a float.
_PRECISE = decimal.Context(prec=50, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)


def chance_costs(graph: Graph, name: str, forbidden: np.ndarray) -> np.ndarray:
    """Check a column of chances, and return −log of each. Forbidden edges may hold anything."""
    chances = np.where(forbidden, 1.0, graph.weights[:, graph.weight_names.index(name)])
    if (wrong := np.flatnonzero((chances <= 0) | (chances > 1))).size:
        value = chances[wrong[0]]
        if value == 0:
            advice = f'Leave out the edges that never work, with --forbid "{name}<=0".'
        else:
            advice = "A chance lies between 0 and 1, so write 95% as 0.95."
        raise InputError(
            f"--product: {excerpt(name)} is {value:g} for the edge {edge_name(graph, wrong[0])}. "
            f"{advice}"
        )
    costs = -np.log(chances) + 0.0
    least = np.sort(costs[~forbidden])[: graph.nodes - 1].sum()
    if least > -math.log(SMALLEST_PRODUCT):
        raise _too_small(name)
    return costs


def products(trees: Trees, chances: np.ndarray, name: str) -> np.ndarray:
    """Multiply each tree's chances as the decimals that were typed, so that 0.9 · 0.9 is 0.81."""
    changes = trees.changes
    steps = zip(changes.tree.tolist(), chances[changes.edge].tolist(), changes.enters.tolist())
    running = Decimal(1)
    after_changes = {}
    for tree, chance, enters in steps:
        apply = _PRECISE.multiply if enters else _PRECISE.divide
        running = apply(running, Decimal(repr(chance)))
        after_changes[tree] = running
    totals = np.empty(len(trees))
    for tree in range(len(trees)):
        totals[tree] = float(after_changes[tree]) if tree in after_changes else totals[tree - 1]
    if totals.min() < SMALLEST_PRODUCT:
        raise _too_small(name)
    return totals


def _too_small(name: str) -> InputError:
    return InputError(
        f"--product: the product of {excerpt(name)} over a tree falls below "
        f"{SMALLEST_PRODUCT:g}, which is too small to compute with. Add a column of the chances' "
        "logarithms, and use --maximize on that."
    )
