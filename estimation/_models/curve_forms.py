"""The forms in which users may give a curve of the rank, to steer a search or to predict."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from edgebias._errors import InputError, announce
from edgebias._output import PathLike
from edgebias.estimation._models.curve_file import read_curve
from edgebias.estimation._models.edge.edge_fit import is_edge_model
from edgebias.estimation._models.families import FAMILIES
from edgebias.estimation._models.fitted_curve import Fitted, paper_formula
from edgebias.estimation._models.model_paths import model_path
from edgebias.estimation._models.own_code import own_name
from edgebias.estimation._models.own_curves import OwnFormula, own_family

_HOW_TO_FIT = "Fit it first: estimate(..., model=it).model(name) returns it ready for use."


class Regressor(Protocol):
    """Anything that is fitted and predicts as scikit-learn's regressors do."""

    def fit(self, X: Any, y: Any, /) -> object: ...

    def predict(self, X: Any, /) -> ArrayLike: ...


OwnCurve = Callable[..., ArrayLike] | Regressor  # the function is f(t, a, b, ...)
OwnCurves = OwnCurve | Iterable[OwnCurve] | Mapping[str, OwnCurve]
# What `model=` takes. The two estimators, CurveModel and EdgeModel, are regressors here.
ModelLike = PathLike | OwnCurve


def as_fitted(model: Any) -> Fitted:
    """Take a path, a name, a CurveModel, a fitted regressor of the rank, or a function of t."""
    if is_edge_model(model):
        raise InputError(
            "This is an edge model, and a curve of the rank is needed here. "
            "Use it with --mutation guided."
        )
    if isinstance(model, str | os.PathLike):
        return read_curve(model_path(model))
    if hasattr(model, "fit"):
        _check_is_fitted(model)
    fitted = model.__fitted_curve__() if hasattr(model, "__fitted_curve__") else None
    return fitted or _as_it_stands(model)


def _check_is_fitted(model: Any) -> None:
    from sklearn.exceptions import NotFittedError
    from sklearn.utils.validation import check_is_fitted

    try:
        if hasattr(model, "get_params") and not isinstance(model, type):
            check_is_fitted(model)
    except NotFittedError:
        raise InputError(f"The model {own_name(model)!r} is not fitted. {_HOW_TO_FIT}") from None


def _as_it_stands(model: Any) -> Fitted:
    """Wrap a function or regressor of unknown origin, with the default ranking."""
    if not callable(model) and not hasattr(model, "predict"):
        raise InputError(
            "model must be a fitted CurveModel or regressor, a function of t = rank/n, a model "
            "file or a shipped model's name."
        )
    family = own_family(model, own_name(model, FAMILIES))
    parameters: dict[str, Any] = {"regressor": model}
    if isinstance(family, OwnFormula):
        parameters = family.defaults
        if unknown := [name for name in family.signs if name not in parameters]:
            raise InputError(
                f"The model {family.label!r} has no value for {', '.join(unknown)}. {_HOW_TO_FIT}"
            )
        try:
            family.values(parameters, np.array([1.0, 2.0]), 2)
        except (AttributeError, TypeError) as error:
            raise InputError(
                f"The model {family.label!r} fails on an array of t = rank/n ({error}). If it "
                "takes a graph, use it as estimate(ranking=...) or as Mutation(probabilities=...)."
            ) from error
    elif getattr(model, "n_features_in_", 1) != 1:
        raise InputError(
            f"The model {family.label!r} was fitted to {model.n_features_in_} columns, and gets "
            "only one here: the rank. For other features, use Mutation(probabilities=function)."
        )
    else:
        announce(
            f"The model {family.label!r} is given each edge's `order` rank, 1, 2, ..., as it is. "
            "To carry it to other sizes or rankings, fit it as a CustomModel."
        )
    return replace(paper_formula(2), family=family.label, parameters=parameters, own_family=family)
