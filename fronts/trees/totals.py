"""Objective vectors: one tree has one vector, in whatever order its edges are added."""

import math
from dataclasses import dataclass

import numpy as np

from edgebias._graph import Graph
from edgebias.fronts.trees.differences import Trees


@dataclass(frozen=True)
class Summands:
    """Weights in the units in which they are summed: `values = weights * scale`.

    Short decimals become whole numbers, so that 0.1 + 0.2 is 0.3. Where `whole` is set, floats
    add them exactly. Other weights stay as they are. Every sum is correctly rounded.
    """

    values: np.ndarray
    scale: np.ndarray
    whole: np.ndarray

    @classmethod
    def of(cls, graph: Graph) -> "Summands":
        """Find the units in which each weight of a minimised graph is best summed."""
        if graph.maximized:
            raise ValueError("Solvers take only minimised graphs.")
        found = [_decimal_scale(column, graph.nodes) for column in graph.weights.T]
        decimal = np.array([scale is not None for scale in found])
        scale = np.array([scale or 1.0 for scale in found])
        values = np.where(decimal, np.rint(graph.weights * scale), graph.weights) + 0.0
        largest_sums = np.array([np.abs(column).max() for column in values.T]) * (graph.nodes - 1)
        return cls(values, scale, decimal & (largest_sums < _exact_below(scale)))

    def sums(self, trees: np.ndarray | Trees) -> np.ndarray:
        """Return the vector of each tree or row of edges, in these units."""
        if isinstance(trees, Trees):
            return trees.sums(self.values)
        result = np.empty((len(trees), len(self.scale)))
        for i, column in enumerate(self.values.T):
            if self.whole[i]:
                result[:, i] = column[trees].sum(axis=1)
            else:
                result[:, i] = [math.fsum(column[tree].tolist()) for tree in trees]
        return result

    def vectors(self, trees: np.ndarray | Trees) -> np.ndarray:
        """Return the vector of each tree or row of edges, in the user's units."""
        return self.sums(trees) / self.scale

    def overflows(self, vectors: np.ndarray) -> np.ndarray:
        """Flag each weight that is a decimal with more digits in a total than a float has."""
        large = np.abs(vectors).max(axis=0) * self.scale >= _exact_below(self.scale)
        for i in np.flatnonzero(large):
            large[i] = (self.values[:, i] == np.rint(self.values[:, i])).all()
        return np.asarray(large)


def rounded_weights(
    graph: Graph, summands: Summands, vectors: np.ndarray, merged: bool = False
) -> tuple[str, ...]:
    """Name the weights whose totals have lost digits.

    `merged` says that rounding has made one of two distinct points equal or dominate the other.
    """
    rounded = summands.overflows(vectors)
    if merged and not rounded.any():
        rounded = ~summands.whole
    return tuple(name for name, flag in zip(graph.weight_names, rounded) if flag)


def _exact_below(scale: np.ndarray) -> np.ndarray:
    """Return the sums up to which floats are exact, also once divided by the scale."""
    return np.where(scale == 1, 2.0**53, 2.0**50)


def _decimal_scale(column: np.ndarray, nodes: int) -> float | None:
    """Find the least power of ten that makes the weights whole, however large a few are."""
    for digits in range(13):
        scale = 10.0**digits
        if _is_whole(column[:16], scale) and _is_whole(column, scale):
            if digits == 0:
                return scale
            # Any float with enough digits would pass for a decimal.
            fractions = np.abs(column[column != np.rint(column)]) * scale
            short = max(fractions.max(), np.median(fractions) * (nodes - 1)) < 2**50
            return scale if short else None
    return None


def _is_whole(values: np.ndarray, scale: float) -> bool:
    """Say whether all values are whole multiples of 1/scale, as far as a float can tell."""
    return bool(((np.rint(values * scale) / scale == values) | (np.abs(values) >= 2**53)).all())
