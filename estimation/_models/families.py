"""The families of curves for p(r), and their least-squares fits.

A family describes log p as a function of t = r/n, which carries it from one n to another.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeGuard

import numpy as np

Parameters = Mapping[str, Any]
_LARGEST_LOG = 50.0  # keeps a wild trial step from overflowing


def rank_unit(nodes: int, ranking: str) -> float:
    """An edge with d dominators lies near level 2√d, so levels grow as √n rather than n."""
    return math.sqrt(nodes) if ranking == "level" else nodes


@dataclass(frozen=True)
class Points:
    """Values at rising ranks. A point with a weight stands for that many ranks."""

    ranks: np.ndarray
    values: np.ndarray
    weights: np.ndarray

    def binned(self, growth: float, start: int = 0) -> "Points":
        """From position `start` on, average over bins that are `growth` times their rank wide."""
        bins = np.floor(np.log(self.ranks[start:]) / math.log1p(growth))
        cuts = np.append(np.arange(start), start + np.flatnonzero(np.diff(bins, prepend=-np.inf)))
        weights = np.add.reduceat(self.weights, cuts)
        ranks, values = (np.add.reduceat(x * self.weights, cuts) for x in (self.ranks, self.values))
        return Points(ranks / weights, values / weights, weights)

    def mean(self, values: np.ndarray) -> float:
        # Not a dot product, whose rounding would depend on the number of threads.
        return float((values * self.weights).sum() / self.weights.sum())

    def squared_error(self, predicted: np.ndarray | float) -> float:
        return self.mean((self.values - predicted) ** 2)

    def variance(self) -> float:
        return self.squared_error(self.mean(self.values))


def r_squared(squared_error: float, variance: float) -> float:
    return 1 - squared_error / variance if variance > 1e-24 else math.nan


class Family:
    """`signs` names the parameters, and says which must be positive."""

    label: str
    signs: Mapping[str, bool]

    def log_curve(
        self, parameters: Parameters, ranks: np.ndarray, nodes: int, ranking: str
    ) -> np.ndarray:
        raise NotImplementedError

    def fit(
        self, points: Points, nodes: int, ranking: str, start: Parameters | None = None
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


class _Paper(Family):
    label, signs = "paper", {"beta": True}

    def log_curve(
        self, parameters: Parameters, ranks: np.ndarray, nodes: int, ranking: str
    ) -> np.ndarray:
        return math.log(parameters["beta"]) + ranks * math.log1p(-1 / nodes)

    def fit(
        self, points: Points, nodes: int, ranking: str, start: Parameters | None = None
    ) -> Parameters:
        shape = self.curve({"beta": 1}, points.ranks, nodes, ranking)
        beta = points.mean(shape * points.values) / max(points.mean(shape**2), 1e-300)
        return {"beta": max(beta, 1e-300)}


@dataclass(frozen=True)
class _Nonlinear(Family):
    """β·exp(shape(t)). `guess` starts the shape's parameters from the data's mean t."""

    label: str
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
        self, points: Points, nodes: int, ranking: str, start: Parameters | None = None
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

        with np.errstate(over="ignore"):
            best = leastsq(residuals, origin, full_output=True, maxfev=400, ftol=1e-7)[0]
        return dict(zip(self.signs, natural(best)))


class _Empirical(Family):
    """Means over bins a tenth of their rank wide, joined by straight lines."""

    label, signs = "empirical", {}

    def log_curve(
        self, parameters: Parameters, ranks: np.ndarray, nodes: int, ranking: str
    ) -> np.ndarray:
        values = np.interp(ranks / rank_unit(nodes, ranking), parameters["t"], parameters["p"])
        with np.errstate(divide="ignore"):
            return np.log(values)

    def fit(
        self, points: Points, nodes: int, ranking: str, start: Parameters | None = None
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


FAMILIES: dict[str, Family] = {
    "paper": _Paper(),
    "exponential": _Nonlinear(
        "exponential",
        {"beta": True, "rate": False},
        lambda t, rate: -rate * t,
        lambda mean: (1 / mean,),
    ),
    "stretched": _Nonlinear(
        "stretched exponential",
        {"beta": True, "scale": True, "shape": True},
        lambda t, scale, shape: -((t / scale) ** shape),
        lambda mean: (1.5 * mean, 1.3),
    ),
    "logistic": _Nonlinear(
        "logistic",
        {"beta": True, "midpoint": False, "scale": True},
        lambda t, midpoint, scale: -np.logaddexp(0, (t - midpoint) / scale),
        lambda mean: (mean, mean / 2),
    ),
    "empirical": _Empirical(),
}
