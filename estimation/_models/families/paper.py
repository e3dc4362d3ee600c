"""β·((n-1)/n)^r, the family of Roostapour, Bossek and Neumann (2020)."""

import math

import numpy as np

from edgebias.estimation._models.families.family import Family, Parameters
from edgebias.estimation._models.points import CurvePoints


class _Paper(Family):
    label, signs = "paper", {"beta": True}
    expression = "beta * ((n - 1) / n)^r"

    def log_curve(
        self, parameters: Parameters, ranks: np.ndarray, nodes: int, ranking: str
    ) -> np.ndarray:
        return math.log(parameters["beta"]) + ranks * math.log1p(-1 / nodes)

    def fit(
        self, points: CurvePoints, nodes: int, ranking: str, start: Parameters | None = None
    ) -> Parameters:
        shape = self.curve({"beta": 1}, points.ranks, nodes, ranking)
        beta = points.mean(shape * points.values) / max(points.mean(shape**2), 1e-300)
        return {"beta": max(beta, 1e-300)}


FAMILY = _Paper()
