"""Objective vectors: one tree has one vector, in whatever order its edges are added."""

import math
from dataclasses import dataclass

import numpy as np

from edgebias._graph import Graph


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
