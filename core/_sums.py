"""Objective vectors: one tree has one vector, in whatever order its edges are added."""

import math
from dataclasses import dataclass

import numpy as np

from edgebias._graph import Graph
from edgebias._kernel import inlined, step

PARTIALS = 48  # doubles that hold any sum of doubles exactly


@dataclass(frozen=True)
class Summands:
    """Weights in the units in which they are summed: `values = weights * scale`.

    Short decimals become whole numbers, so that 0.1 + 0.2 is 0.3 and sums are exact. Other
    weights stay as they are, and their sums are correctly rounded.
    """

    values: np.ndarray
    scale: np.ndarray
    whole: np.ndarray

    @classmethod
    def of(cls, graph: Graph) -> "Summands":
        found = [_decimal_scale(column, graph.nodes) for column in graph.weights.T]
        whole = np.array([scale is not None for scale in found])
        scale = np.array([scale or 1.0 for scale in found])
        values = np.where(whole, np.rint(graph.weights * scale), graph.weights) + 0.0
        return cls(values, scale, whole)

    def sums(self, trees: np.ndarray) -> np.ndarray:
        """The vector of each row of edges, in these units."""
        result = np.empty((len(trees), len(self.scale)))
        for i, column in enumerate(self.values.T):
            if self.whole[i]:
                result[:, i] = column[trees].sum(axis=1)
            else:
                result[:, i] = [math.fsum(column[tree].tolist()) for tree in trees]
        return result

    def vectors(self, trees: np.ndarray) -> np.ndarray:
        """The vector of each row of edges, in the user's units."""
        return self.sums(trees) / self.scale


def _decimal_scale(column: np.ndarray, nodes: int) -> float | None:
    largest_sum = np.abs(column).max() * (nodes - 1)
    for digits in range(13):
        scale = 10.0**digits
        # Below 2**50, dividing by the scale keeps distinct sums distinct.
        if largest_sum * scale >= (2**50 if digits else 2**53):
            return None
        if all((np.rint(part * scale) / scale == part).all() for part in (column[:16], column)):
            return scale
    return None


@inlined
def _two_sum(a: float, b: float) -> tuple[float, float]:
    """The rounded sum, and exactly what the rounding lost."""
    total = a + b
    virtual = total - a
    return total, (a - (total - virtual)) + (b - virtual)


@step
def rounded_sum(
    values: np.ndarray, objective: int, tree: np.ndarray, partials: np.ndarray
) -> float:
    """What `math.fsum` gives for one objective of a tree."""
    total = lost = size = 0.0
    for edge in tree:
        total, error = _two_sum(total, values[edge, objective])
        lost, size = lost + error, size + abs(error)
    doubt = 5e-16 * len(tree) * size  # more than the rounding in `lost` itself
    if total + (lost - doubt) == total + (lost + doubt):
        return total + lost

    # The sum is close to a tie between two floats. Shewchuk's expansions (1997) decide it.
    count = 0
    for edge in tree:
        # partials[:count] rise in magnitude, do not overlap, and add up to the exact sum so far.
        total = values[edge, objective]
        kept = 0
        for i in range(count):
            total, error = _two_sum(total, partials[i])
            partials[kept] = error
            kept += error != 0.0
        partials[kept] = total
        count = kept + 1

    total, error, rest = partials[count - 1], 0.0, count - 1
    while rest > 0 and error == 0.0:
        rest -= 1
        total, error = _two_sum(total, partials[rest])
    # An error of exactly half a last digit is tipped over by the partials below it.
    tipped = rest > 0 and error != 0.0 and (error < 0.0) == (partials[rest - 1] < 0.0)
    if tipped and (total + 2.0 * error) - total == 2.0 * error:
        total += 2.0 * error
    return total
