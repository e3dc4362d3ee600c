"""Models of p(r) as scikit-learn regressors."""

import math
from dataclasses import replace
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, RegressorMixin, clone
from sklearn.utils.validation import check_is_fitted

from edgebias._checks import one_of, whole_number
from edgebias._errors import InputError
from edgebias._graph import as_numbers
from edgebias._output import PathLike
from edgebias.estimation._models.families import FAMILIES
from edgebias.estimation._models.fitted_curve import Fitted
from edgebias.estimation._models.measured_curve import STATISTICS, Key
from edgebias.estimation._models.points import Points, fit_figures
from edgebias.estimation._ranks import RANKINGS


class CurveModel(RegressorMixin, BaseEstimator):
    """The base of the regressors from an edge's rank r to p(r). Below, t = r/n.

    Parameters
    ----------
    nodes : int
        The number of nodes n of the graphs that the ranks belong to.
    ranking : {"order", "count", "level"}
        Mutation ranks a graph's edges in this way before it applies the model.
    statistic : {"share", "membership"}

    Attributes
    ----------
    parameters_ : dict
    beta_ : float
        The curve's height. It cancels in edge selection: only the shape changes a search.
    r2_, rmse_ : float
        On the data of the fit.
    metadata_ : dict
        The content of the model's JSON file.

    Examples
    --------
    >>> import numpy as np
    >>> ranks = np.arange(1, 46)
    >>> model = PaperModel(nodes=10).fit(ranks, 0.8 * 0.9**ranks)
    >>> round(model.beta_, 6), model.for_nodes(100).predict([1]).round(3).tolist()
    (0.8, [0.792])
    """

    family: ClassVar[str]

    def __init__(self, nodes: int, ranking: str = "order", statistic: str = "share") -> None:
        self.nodes = nodes
        self.ranking = ranking
        self.statistic = statistic

    def fit(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Self:
        """Fit p(r) = y at the ranks X, a vector or one column, by least squares."""
        ranks, values = _checked_ranks(X), as_numbers("y", y).ravel()
        weights = np.ones(len(ranks))
        if sample_weight is not None:
            weights = as_numbers("sample_weight", sample_weight)
        if values.shape != ranks.shape or not np.isfinite(values).all():
            raise InputError(f"y must be {len(ranks)} finite numbers, one for each rank.")
        if weights.shape != ranks.shape or not (weights.min() >= 0 and 0 < weights.max() < np.inf):
            raise InputError("sample_weight must be a number from 0 for each rank, not all 0.")
        key = Key(
            "",
            whole_number("nodes", self.nodes, 2),
            one_of("ranking", self.ranking, RANKINGS),
            one_of("statistic", self.statistic, STATISTICS),
        )
        order = np.argsort(ranks)
        order = order[weights[order] > 0]
        points, family = Points(ranks[order], values[order], weights[order]), FAMILIES[self.family]
        parameters = family.fit(points, key.nodes, key.ranking)
        figures = fit_figures(
            points, family.curve(parameters, points.ranks, key.nodes, key.ranking)
        )
        return self._adopt(Fitted(self.family, parameters, key, figures))

    def predict(self, X: ArrayLike) -> np.ndarray:
        """Return p(r) at the ranks X, for graphs of `nodes` nodes."""
        check_is_fitted(self)
        return self._fitted.curve(_checked_ranks(X), self.nodes)

    def for_nodes(self, nodes: int) -> Self:
        """Return a copy that predicts for graphs of another size. Mutation does this itself."""
        check_is_fitted(self)
        key = self._fitted.key._replace(nodes=whole_number("nodes", nodes, 2))
        carried = {"fitted_nodes": self._fitted.key.nodes, **self._fitted.figures}
        return (
            clone(self)
            .set_params(nodes=key.nodes)
            ._adopt(replace(self._fitted, key=key, figures=carried))
        )

    def save(self, path: PathLike) -> None:
        """Write the model as JSON, for `load_model` and `--model`."""
        check_is_fitted(self)
        self._fitted.save(path)

    def __fitted_curve__(self) -> Fitted:
        """What `as_fitted` asks for."""
        check_is_fitted(self)
        return self._fitted

    def _adopt(self, fitted: Fitted) -> Self:
        self._fitted = fitted
        self.n_features_in_ = 1
        self.parameters_ = dict(fitted.parameters)
        self.beta_ = fitted.parameters.get("beta", math.nan)
        self.r2_, self.rmse_ = (fitted.figures.get(name, math.nan) for name in ("r2", "rmse"))
        self.metadata_ = fitted.content()
        return self


class PaperModel(CurveModel):
    """β·((n-1)/n)^r, from Roostapour, Bossek and Neumann (2020). See `CurveModel`."""

    family = "paper"


class ExponentialModel(CurveModel):
    """β·exp(-rate·t). See `CurveModel`."""

    family = "exponential"


class StretchedModel(CurveModel):
    """The stretched exponential β·exp(-(t/scale)^shape). See `CurveModel`."""

    family = "stretched"


class LogisticModel(CurveModel):
    """β / (1 + exp((t - midpoint)/scale)). See `CurveModel`."""

    family = "logistic"


class EmpiricalModel(CurveModel):
    """Means over bins a tenth of their rank wide, joined by lines. See `CurveModel`."""

    family = "empirical"


def as_model(fitted: Fitted) -> CurveModel:
    kind = next(kind for kind in CurveModel.__subclasses__() if kind.family == fitted.family)
    return kind(fitted.key.nodes, fitted.key.ranking, fitted.key.statistic)._adopt(fitted)


def _checked_ranks(X: Any) -> np.ndarray:
    ranks = as_numbers("The ranks", X)
    if ranks.ndim == 2 and ranks.shape[1] == 1:
        ranks = ranks[:, 0]
    if ranks.ndim != 1 or not ranks.size or not ((ranks > 0) & (ranks < np.inf)).all():
        raise InputError("The ranks must be one column of positive numbers.")
    return ranks
