"""Models of p(r) as scikit-learn regressors."""

import copy
import math
from dataclasses import replace
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import RegressorMixin
from sklearn.utils.validation import check_is_fitted

from edgebias._checks import as_numbers, one_of, whole_number
from edgebias._errors import InputError, announce
from edgebias._output import PathLike
from edgebias.estimation._models.curve_file import file_content, write_curve
from edgebias.estimation._models.curve_forms import OwnCurve
from edgebias.estimation._models.display import DisplayedModel
from edgebias.estimation._models.explanation import formula_of
from edgebias.estimation._models.families import FAMILIES
from edgebias.estimation._models.fitted_curve import Fitted
from edgebias.estimation._models.measured_curve import STATISTICS, Key
from edgebias.estimation._models.own_code import Scorer, own_name
from edgebias.estimation._models.own_curves import OwnFamily, own_family
from edgebias.estimation._models.points import CurvePoints, fit_figures
from edgebias.fronts.ranks import RANKINGS


class CurveModel(RegressorMixin, DisplayedModel):
    """The base of the regressors from an edge's rank r to p(r). Below, t = r/n.

    Parameters
    ----------
    nodes : int
        The number of nodes n of the graphs that the ranks belong to.
    ranking : {"order", "count", "level"} or function
        Mutation ranks a graph's edges in this way before it applies the model. A function takes
        a Graph and scores its edges; the lowest score has rank 1.
    statistic : {"share", "membership"}

    Attributes
    ----------
    parameters_ : dict
    beta_ : float
        The curve's height. It has no effect on a search, whose probabilities are normalised.
    r2_, rmse_ : float
        On the data of the fit.
    max_degree_ : int, str or None
        The degree limit, or the column of limits, under which `estimate` measured the data.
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

    def __init__(
        self, nodes: int, ranking: str | Scorer = "order", statistic: str = "share"
    ) -> None:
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
            raise InputError(
                "sample_weight must hold one number for each rank, zero or greater. "
                "At least one must be positive."
            )
        key, order = self._key(), np.argsort(ranks, kind="stable")
        order = order[weights[order] > 0]
        points = CurvePoints(ranks[order], values[order], weights[order])
        name, own = self._family()
        fitted = Fitted(
            family=name,
            parameters=(own or FAMILIES[name]).fit(points, key.nodes, key.ranking),
            key=key,
            own_family=own,
            scorer=self.ranking if callable(self.ranking) else None,
        )
        return self._adopt(replace(fitted, figures=fit_figures(points, fitted.curve(points.ranks))))

    def predict(self, X: ArrayLike) -> np.ndarray:
        """Return p(r) at the ranks X, for graphs of `nodes` nodes."""
        return self._current().curve(_checked_ranks(X))

    def for_nodes(self, nodes: int) -> Self:
        """Return a copy that predicts for graphs of another size. Mutation does this itself."""
        carried = self._current().carried(whole_number("nodes", nodes, 2))
        return copy.copy(self).set_params(nodes=carried.key.nodes)._adopt(carried)

    def save(self, path: PathLike) -> None:
        """Write the model as JSON, for `load_model` and `--model`.

        The file holds no code. Functions of your own must be given to `load_model` again, and a
        regressor is saved as a table of its predictions.
        """
        write_curve(self._current(), path)
        if needs := self.metadata_.get("needs"):
            call = ", ".join(f"{name}={function}" for name, function in needs.items())
            announce(f"{path} holds no code. Open it with load_model(path, {call}).")

    @property
    def max_degree_(self) -> int | str | None:
        return self._current().max_degree

    @property
    def metadata_(self) -> dict[str, Any]:
        return file_content(self._current())

    def __fitted_curve__(self) -> Fitted | None:
        """Return the fit for `as_fitted`, or None if a subclass predicts in its own way."""
        return self._current() if type(self).predict is CurveModel.predict else None

    def _fitted_rows(self) -> dict[str, Any]:
        content = self.metadata_
        return {
            "p(r)": formula_of(self._current()),
            **content["parameters"],
            "ranking": content["ranking"],
            "statistic": content["statistic"],
            "R²": self.r2_,
            "RMSE": self.rmse_,
        }

    def _key(self) -> Key:
        if callable(self.ranking):
            ranking = own_name(self.ranking, RANKINGS)
        else:
            ranking = one_of("ranking", self.ranking, RANKINGS)
        statistic = one_of("statistic", self.statistic, STATISTICS)
        return Key("", whole_number("nodes", self.nodes, 2), ranking, statistic)

    def _family(self) -> tuple[str, OwnFamily | None]:
        if getattr(self, "family", None) not in FAMILIES:
            raise InputError(
                f"{type(self).__name__} has none of the families {', '.join(FAMILIES)}. For a "
                "family of your own, use CustomModel(function, nodes)."
            )
        return self.family, None

    def _current(self) -> Fitted:
        """Return the fit under the present parameters, of which only `nodes` may have changed."""
        check_is_fitted(self)
        fitted = self._fitted
        for name, was in (
            ("ranking", fitted.scorer or fitted.key.ranking),
            ("statistic", fitted.key.statistic),
        ):
            now = getattr(self, name)
            if was not in (now, str(now).strip().lower()):
                raise InputError(
                    f"The model's {name} has changed since it was fitted. Fit it again."
                )
        return fitted.carried(whole_number("nodes", self.nodes, 2))

    def _adopt(self, fitted: Fitted) -> Self:
        self._fitted = fitted
        self.n_features_in_ = 1
        self.parameters_ = dict(fitted.parameters)
        self.beta_ = fitted.parameters.get("beta", math.nan)
        self.r2_, self.rmse_ = (fitted.figures.get(name, math.nan) for name in ("r2", "rmse"))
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
    """A moving average: around rank 200, the mean of 20 ranks. See `CurveModel`."""

    family = "empirical"


class CustomModel(CurveModel):
    """A curve of your own, which works wherever the other `CurveModel`s do.

    Parameters
    ----------
    curve : function or regressor
        A function `f(t, a, b, ...)` of t = r/n, whose defaults start the fit, or a scikit-learn
        regressor, which is fitted to one column of ranks. Values below 0 count as 0.
    nodes, ranking, statistic
        See `CurveModel`.

    Examples
    --------
    >>> def hill(t, half=1.0, power=2.0):
    ...     return 1 / (1 + (t / half) ** power)
    >>> model = CustomModel(hill, nodes=10).fit([5, 20, 40], hill(np.array([0.5, 2, 4]), 2, 3))
    >>> {name: round(value, 3) for name, value in model.parameters_.items()}
    {'half': 2.0, 'power': 3.0}
    """

    def __init__(
        self,
        curve: OwnCurve | str,
        nodes: int,
        ranking: str | Scorer = "order",
        statistic: str = "share",
    ) -> None:
        super().__init__(nodes, ranking, statistic)
        self.curve = curve

    def _family(self) -> tuple[str, OwnFamily | None]:
        if isinstance(self.curve, str):
            return one_of("curve", self.curve, FAMILIES), None
        name = own_name(self.curve, FAMILIES)
        return name, own_family(self.curve, name)


_CLASSES = (PaperModel, ExponentialModel, StretchedModel, LogisticModel, EmpiricalModel)


def as_model(fitted: Fitted) -> CurveModel:
    """Wrap a fit as a regressor. A family without a class of its own becomes a CustomModel."""
    setting = fitted.key.nodes, fitted.scorer or fitted.key.ranking, fitted.key.statistic
    for kind in _CLASSES:
        if kind.family == fitted.family:
            return kind(*setting)._adopt(fitted)
    curve = fitted.family if fitted.own_family is None else fitted.own_family.source
    return CustomModel(curve, *setting)._adopt(fitted)


def _checked_ranks(X: Any) -> np.ndarray:
    ranks = as_numbers("The ranks", X)
    if ranks.ndim == 2 and ranks.shape[1] == 1:
        ranks = ranks[:, 0]
    if ranks.ndim != 1 or not ranks.size or not ((ranks > 0) & (ranks < np.inf)).all():
        raise InputError("The ranks must be one column of positive numbers.")
    return ranks
