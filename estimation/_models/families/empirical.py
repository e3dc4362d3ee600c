"""The estimates themselves, smoothed by a moving average."""

import numpy as np

from edgebias.estimation._models.families.family import Family, Parameters, is_real, rank_unit
from edgebias.estimation._models.points import CurvePoints


class _Empirical(Family):
    """Around rank 200, the mean of 20 ranks. Straight lines join these means."""

    label, signs = "empirical", {}
    expression = "approx(t, p, {t}, rule = 2)$y"

    def log_curve(
        self, parameters: Parameters, ranks: np.ndarray, nodes: int, ranking: str
    ) -> np.ndarray:
        values = np.interp(ranks / rank_unit(nodes, ranking), parameters["t"], parameters["p"])
        with np.errstate(divide="ignore"):
            return np.log(values)

    def fit(
        self, points: CurvePoints, nodes: int, ranking: str, start: Parameters | None = None
    ) -> Parameters:
        knots = points.binned(0.1)
        t = knots.ranks / rank_unit(nodes, ranking)
        return {"t": t.tolist(), "p": np.maximum(knots.values, 0).tolist()}

    def fault(self, parameters: Parameters) -> str | None:
        t, p = parameters.get("t"), parameters.get("p")
        if not (isinstance(t, list) and isinstance(p, list) and len(t) == len(p) > 0):
            return "'t' and 'p' must be lists of one length"
        if not all(map(is_real, t + p)) or min(p) < 0 or max(p) == 0 or t != sorted(t):
            return "'t' must be rising numbers, and 'p' numbers from 0 that are not all 0"
        return None


FAMILY = _Empirical()
