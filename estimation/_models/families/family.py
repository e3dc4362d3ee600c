"""What a family of curves provides, and least squares for one that is given by a formula."""

import math
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeGuard

import numpy as np

from edgebias.estimation._models.points import CurvePoints

Parameters = Mapping[str, Any]
_LARGEST_LOG = 50.0  # keeps a wild trial step from overflowing


def rank_unit(nodes: int, ranking: str) -> float:
    """Return what a rank is divided by, to give t.

    An edge with d dominators lies near level 2√d, so levels grow as √n rather than n.
    """
    return math.sqrt(nodes) if ranking == "level" else nodes


class Family:
    """A family of curves. `signs` names the parameters, and says which must be positive.

    `expression` is the curve for a model's file, in the syntax of R. In it, {t} stands for the
    rank in its unit.
    """

    label: str
    expression: str
    signs: Mapping[str, bool]
    fits_bins = True  # whether a fit to narrow bins of ranks is nearly the fit to all ranks

    def log_curve(
        self, parameters: Parameters, ranks: np.ndarray, nodes: int, ranking: str
    ) -> np.ndarray:
        raise NotImplementedError

    def fit(
        self, points: CurvePoints, nodes: int, ranking: str, start: Parameters | None = None
    ) -> Parameters:
        raise NotImplementedError

    def curve(
        self, parameters: Parameters, ranks: np.ndarray, nodes: int, ranking: str
    ) -> np.ndarray:
        return np.exp(np.minimum(self.log_curve(parameters, ranks, nodes, ranking), _LARGEST_LOG))

    def fault(self, parameters: Parameters) -> str | None:
        """Say what is wrong with parameters read from a file."""
        for name, positive in self.signs.items():
            value = parameters.get(name)
            if not is_real(value) or (positive and value <= 0):
                return f"'{name}' must be a {'positive' if positive else 'finite'} number"
        return None


def is_real(value: Any) -> TypeGuard[float]:
    return type(value) in (int, float) and abs(value) < 1e300


@dataclass(frozen=True)
class Formula(Family):
    """β·exp(shape(t)). `guess` starts the shape's parameters from the data's mean t."""

    label: str
    expression: str
    signs: Mapping[str, bool]
    shape: Callable[..., np.ndarray]
    guess: Callable[[float], tuple[float, ...]]

    def log_curve(
        self, parameters: Parameters, ranks: np.ndarray, nodes: int, ranking: str
    ) -> np.ndarray:
        beta, *others = (parameters[name] for name in self.signs)
        with np.errstate(over="ignore"):
            return math.log(beta) + self.shape(ranks / rank_unit(nodes, ranking), *others)

    def fit(
        self, points: CurvePoints, nodes: int, ranking: str, start: Parameters | None = None
    ) -> Parameters:
        from scipy.optimize import leastsq

        t, positive = points.ranks / rank_unit(nodes, ranking), list(self.signs.values())
        if start is None:
            mass = np.maximum(points.values, 1e-12)
            guess = mass.max(), *self.guess(points.mean(mass * t) / points.mean(mass))
        else:
            guess = tuple(start[name] for name in self.signs)
        # Positive parameters are searched as logarithms.
        origin = np.array([math.log(x) if log else x for x, log in zip(guess, positive)])
        root_weights = np.sqrt(points.weights)

        def natural(free: np.ndarray) -> list[float]:
            values = zip(free.tolist(), positive)
            return [math.exp(min(max(x, -30), 30)) if log else x for x, log in values]

        def residuals(free: np.ndarray) -> np.ndarray:
            beta, *others = natural(free)
            curve = beta * np.exp(np.minimum(self.shape(t, *others), _LARGEST_LOG))
            # The faint pull to the start decides what too few ranks leave open.
            return np.concatenate([(curve - points.values) * root_weights, 1e-8 * (free - origin)])

        # SciPy warns when it stops at `maxfev`, where the fit is as good as the data allow.
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            best = leastsq(residuals, origin, maxfev=400, ftol=1e-7)[0]
        return dict(zip(self.signs, natural(best)))
