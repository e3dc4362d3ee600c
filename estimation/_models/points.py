"""The data that a curve is fitted to, and the error of a fit."""

import math
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class CurvePoints:
    """Values at rising ranks. A point with a weight stands for that many ranks."""

    ranks: np.ndarray
    values: np.ndarray
    weights: np.ndarray

    def binned(self, growth: float, start: int = 0) -> "CurvePoints":
        """Average over bins that are `growth` times their rank wide, from position `start` on."""
        bins = np.floor(np.log(self.ranks[start:]) / math.log1p(growth))
        cuts = np.append(np.arange(start), start + np.flatnonzero(np.diff(bins, prepend=-np.inf)))
        weights = np.add.reduceat(self.weights, cuts)
        ranks, values = (np.add.reduceat(x * self.weights, cuts) for x in (self.ranks, self.values))
        return CurvePoints(ranks / weights, values / weights, weights)

    def mean(self, values: np.ndarray) -> float:
        # Not a dot product, whose rounding would depend on the number of threads.
        return float((values * self.weights).sum() / self.weights.sum())

    def squared_error(self, predicted: np.ndarray | float) -> float:
        return self.mean((self.values - predicted) ** 2)

    def variance(self) -> float:
        return self.squared_error(self.mean(self.values))


def r_squared(squared_error: float, variance: float) -> float:
    return 1 - squared_error / variance if variance > 1e-24 else math.nan


def fit_figures(points: CurvePoints, predicted: np.ndarray) -> dict[str, float]:
    error = points.squared_error(predicted)
    return {"r2": r_squared(error, points.variance()), "rmse": math.sqrt(error)}
