"""A user's function or scikit-learn regressor, as a family of curves."""

import inspect
import numbers
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from edgebias._checks import as_numbers
from edgebias._errors import InputError, excerpt
from edgebias.estimation._models.families import FAMILIES
from edgebias.estimation._models.families.family import Family, Parameters, rank_unit
from edgebias.estimation._models.own_code import labelled, own_name
from edgebias.estimation._models.points import CurvePoints

_EVERY_RANK = 5000  # of a regressor's table; beyond it, the ranks are 1% apart
_TRIAL_RANKS, _TRIAL_NODES = np.arange(1.0, 401), 50


class OwnFamily(Family):
    """A family that the user gave as `source`. Its values below 0 count as 0."""

    def __init__(self, source: Any, label: str) -> None:
        self.source, self.label, self.signs = source, label, {}

    def values(self, parameters: Parameters, ranks: np.ndarray, unit: float) -> Any:
        raise NotImplementedError

    def curve(
        self, parameters: Parameters, ranks: np.ndarray, nodes: int, ranking: str
    ) -> np.ndarray:
        values = self.numbers(parameters, ranks, rank_unit(nodes, ranking))
        if not np.isfinite(values).all():
            bad = np.argmin(np.isfinite(values))
            raise InputError(
                f"The model {self.label!r} gives {values[bad]} at rank {ranks[bad]:g} of a graph "
                f"with {nodes:,} nodes. It must give a finite number at every rank."
            )
        return np.maximum(values, 0)

    def log_curve(
        self, parameters: Parameters, ranks: np.ndarray, nodes: int, ranking: str
    ) -> np.ndarray:
        with np.errstate(divide="ignore"):
            return np.log(self.curve(parameters, ranks, nodes, ranking))

    def trial(self) -> Iterator[np.ndarray]:
        """Yield values that show what the family does, whatever a study measures."""
        raise NotImplementedError

    def numbers(self, parameters: Parameters, ranks: np.ndarray, unit: float) -> np.ndarray:
        with np.errstate(all="ignore"):
            values = as_numbers(f"The model {self.label!r}", self.values(parameters, ranks, unit))
        if values.ndim and values.size != len(ranks):
            raise InputError(f"The model {self.label!r} must give one number for each rank.")
        return np.broadcast_to(values.ravel(), len(ranks))


class OwnFormula(OwnFamily):
    """A function f(t, a, b, ...) as SciPy's curve_fit takes it. Its defaults start the fit."""

    def __init__(self, source: Callable[..., Any], label: str) -> None:
        super().__init__(source, label)
        try:
            _, *others = inspect.signature(source).parameters.values()
        except (TypeError, ValueError):
            raise InputError(f"The model {label!r} must be a function f(t, a, b, ...).") from None
        if any(other.kind is other.VAR_POSITIONAL for other in others):
            raise InputError(f"Name each parameter of the model {label!r}, as in f(t, a, b).")
        free = [
            other
            for other in others
            if other.kind is other.POSITIONAL_OR_KEYWORD
            and (other.default is other.empty or _is_number(other.default))
        ]
        self.signs = {other.name: False for other in free}
        self.defaults = {p.name: float(p.default) for p in free if p.default is not p.empty}

    def values(self, parameters: Parameters, ranks: np.ndarray, unit: float) -> Any:
        return self.source(ranks / unit, **parameters)

    def trial(self) -> Iterator[np.ndarray]:
        # Not at 1 or at the defaults, where a changed term may happen to vanish.
        parameters = {name: 1.1 * self.defaults.get(name, 1.0) + 0.01 for name in self.signs}
        yield self.numbers(parameters, _TRIAL_RANKS, _TRIAL_NODES)

    def fit(
        self, points: CurvePoints, nodes: int, ranking: str, start: Parameters | None = None
    ) -> Parameters:
        from scipy.optimize import least_squares

        start = start or dict.fromkeys(self.signs, 1.0) | self.defaults
        self.curve(start, points.ranks, nodes, ranking)  # a start that fails gets our message
        if not start:
            return {}

        def residuals(free: np.ndarray) -> np.ndarray:
            values = self.numbers(dict(zip(start, free)), points.ranks, rank_unit(nodes, ranking))
            errors = np.nan_to_num(values - points.values, nan=1e6).clip(-1e6, 1e6)
            return np.asarray(errors * np.sqrt(points.weights))

        return dict(zip(start, least_squares(residuals, list(start.values())).x.tolist()))


def _is_number(value: object) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


class OwnRegressor(OwnFamily):
    """A regressor from one column of ranks to p(r).

    Its parameters are the fitted `regressor`, and, if it was fitted here, the `unit` and the
    `range` of the ranks. Those carry it to another size, and keep it from extrapolating.
    """

    fits_bins = False

    def __init__(self, source: Any, label: str, seed: int = 0) -> None:
        super().__init__(source, label)
        self.seed = seed

    def values(self, parameters: Parameters, ranks: np.ndarray, unit: float) -> Any:
        if "unit" in parameters:
            ranks = (ranks * (parameters["unit"] / unit)).clip(*parameters["range"])
        regressor, column = parameters["regressor"], ranks[:, None]
        if hasattr(regressor, "feature_names_in_"):
            import pandas as pd

            return regressor.predict(pd.DataFrame(column, columns=regressor.feature_names_in_))
        return regressor.predict(column)

    def fit(
        self, points: CurvePoints, nodes: int, ranking: str, start: Parameters | None = None
    ) -> Parameters:
        from sklearn.base import clone
        from sklearn.utils.validation import has_fit_parameter

        regressor = clone(self.source, safe=False)
        for name, value in getattr(regressor, "get_params", dict)().items():
            if name.rpartition("__")[2] == "random_state" and value is None:
                regressor.set_params(**{name: self.seed % 2**32})
            elif name == "nodes":
                regressor.set_params(nodes=nodes)
        weighted = has_fit_parameter(regressor, "sample_weight")
        options = {"sample_weight": points.weights} if weighted else {}
        regressor.fit(points.ranks[:, None].astype(float), points.values, **options)
        span = float(points.ranks[0]), float(points.ranks[-1])
        return {"regressor": regressor, "unit": rank_unit(nodes, ranking), "range": span}

    def trial(self) -> Iterator[np.ndarray]:
        values = 0.99**_TRIAL_RANKS * (1 + np.sin(_TRIAL_RANKS) / 4)
        points = CurvePoints(_TRIAL_RANKS, values, np.ones(len(values)))
        fitted = self.fit(points, _TRIAL_NODES, "order")
        # An iterative fit may end a little elsewhere with other threads or another processor.
        yield self.numbers(fitted, _TRIAL_RANKS[::20] + 0.25, fitted["unit"]).round(4)

    def table(self, parameters: Parameters) -> Parameters:
        """Return its predictions as the parameters of an empirical curve, which JSON can hold."""
        last = parameters["range"][1]
        far = _EVERY_RANK * 1.01 ** np.arange(1500)
        ranks = np.concatenate([np.arange(1, min(last, _EVERY_RANK)), far[far < last], [last]])
        values = np.maximum(self.numbers(parameters, ranks, parameters["unit"]), 0)
        return {"t": (ranks / parameters["unit"]).tolist(), "p": np.nan_to_num(values).tolist()}


def own_family(source: Any, label: str, seed: int = 0) -> OwnFamily:
    if isinstance(source, type):
        raise InputError(f"Give an instance as the model: {source.__name__}(), not the class.")
    if (
        hasattr(source, "fit")
        and hasattr(source, "predict")
        and not hasattr(source, "__edge_fit__")
    ):
        return OwnRegressor(source, label, seed)
    if not callable(source):
        raise InputError(
            f"The model {excerpt(source)} is neither a function f(t, a, b, ...) nor a "
            "scikit-learn regressor of the rank."
        )
    return OwnFormula(source, label)


def own_families(model: Any, seed: int) -> dict[str, OwnFamily]:
    """Return the families that a study's `model` adds to ours, by name."""
    families: dict[str, OwnFamily] = {}
    if model is None:
        return families
    for given, item in labelled("model", model):
        source = getattr(item, "curve", item) if hasattr(item, "__fitted_curve__") else item
        ours = source if isinstance(source, str) else getattr(source, "family", None)
        if str(ours).lower() not in FAMILIES:  # those are fitted in any case
            name = own_name(source, [*FAMILIES, "formula", *families], given)
            families[name] = own_family(source, name, seed)
    return families
