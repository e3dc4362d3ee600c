"""The edge model as a scikit-learn estimator, whose samples are graphs."""

from dataclasses import replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.metrics import r2_score
from sklearn.utils.validation import check_is_fitted

from edgebias._checks import as_numbers, real_number, whole_number
from edgebias._errors import InputError
from edgebias._formats import GraphLike, as_graph
from edgebias._graph import Graph, minimised
from edgebias._output import PathLike
from edgebias._runs import progress_bar
from edgebias._seeds import checked_seed, stream
from edgebias.estimation._models.display import DisplayedModel
from edgebias.estimation._models.edge.edge_fit import EdgeFit
from edgebias.estimation._models.edge.features import FEATURES
from edgebias.estimation._models.edge.training import (
    DIRECTIONS,
    Examples,
    examples_of,
    fit_examples,
)
from edgebias.estimation._models.graph_lists import is_several
from edgebias.fronts.sweep import Sweep, checked_scale


class EdgeModel(DisplayedModel):
    """The chance that an edge is in the minimum tree of a direction, and from that its share.

    It is a logistic regression on the edge's ranks, in the graph and at its ends, and on the
    lighter edges close by. One model serves for any size, units and number of weights. A sample
    is a whole graph, so `cross_val_score` and `GridSearchCV` take a list of graphs. `learn` fits
    it in parallel and scores it.

    Parameters
    ----------
    directions : int
        The number of random directions to learn from in each graph.
    C : float
        The inverse strength of the penalty on the coefficients, as in `LogisticRegression`.
    random_state : int
        The seed of the directions.

    Attributes
    ----------
    coef_, intercept_ : ndarray, float
    features_ : tuple of str
        The names of the entries of `coef_`.
    metadata_ : dict
        The content of the model's JSON file.

    Examples
    --------
    >>> from edgebias.generators import generate
    >>> model = EdgeModel().fit([generate("DEG-RNDRND", 30, seed=i) for i in range(5)])
    >>> larger = generate("DEG-RNDRND", 120)
    >>> round(float(model.predict(larger).sum())), model.score(larger) > 0.9
    (119, True)
    """

    def __init__(self, directions: int = DIRECTIONS, C: float = 1.0, random_state: int = 0) -> None:
        self.directions = directions
        self.C = C
        self.random_state = random_state

    def fit(self, X: GraphLike, y: None = None) -> Self:
        """Learn from the graph or graphs X. The answers are computed, so there is no `y`."""
        settings: dict[str, Any] = {
            "directions": whole_number("directions", self.directions, 1, 10**6),
            "C": real_number("C", self.C, 1e-9, 1e9),
            "seed": checked_seed(self.random_state),
        }
        graphs, examples = _graphs(X, y), Examples.joined([])
        with progress_bar("Learning from graphs", len(graphs)) as advance:
            for i, graph in enumerate(graphs):
                rng, every = stream(settings["seed"], "directions", i), np.ones(graph.edges, bool)
                new = examples_of(graph, rng, settings["directions"], [every])
                examples = Examples.joined([examples, *new])
                advance(1)
        fit = fit_examples(examples, settings["C"])
        return self._adopt(replace(fit, training={"graphs": len(graphs), **settings}))

    def predict(self, X: GraphLike, *, steps: int | None = None, scale: str = "auto") -> np.ndarray:
        """Return each edge's predicted share of the trees of a sweep with `steps` and `scale`.

        The edges of several graphs follow one another.
        """
        fit, scale = self.__edge_fit__(), checked_scale(scale)
        return np.concatenate([fit.shares(graph, steps, scale, quiet=True) for graph in _graphs(X)])

    def predict_direction(self, graph: GraphLike, direction: ArrayLike) -> np.ndarray:
        """Return each edge's chance to be in the best tree for one weighted sum of the weights.

        `direction` has a factor from 0 for each weight, in the weights' own units.
        """
        fit = self.__edge_fit__()
        graph = as_graph(graph)
        factors = as_numbers("direction", direction)
        usable = np.isfinite(factors).all() and factors.any() and factors.min() >= 0
        if factors.shape != (graph.objectives,) or not usable:
            raise InputError(f"direction must be {graph.objectives} numbers from 0, not all 0.")
        # A power of two keeps costs finite and leaves their ties alone.
        return fit.chances(graph, np.ldexp(factors, -np.frexp(factors.max())[1]))

    def score(self, X: GraphLike, y: None = None) -> float:
        """Return R² over the single edges of the graph or graphs X, against their true shares."""
        graphs = _graphs(X, y)
        shares = [Sweep(minimised(graph), quiet=True).shares() for graph in graphs]
        return float(r2_score(np.concatenate(shares), self.predict(graphs)))

    def save(self, path: PathLike) -> None:
        """Write the model as JSON, for `load_model` and `--model`."""
        self.__edge_fit__().save(path)

    def __edge_fit__(self) -> EdgeFit:
        """Return the fit as plain data, for `as_edge_fit`."""
        check_is_fitted(self)
        return self._fit

    def _fitted_rows(self) -> dict[str, Any]:
        return {
            "chance": "1 / (1 + exp(-(intercept + the sum of coefficient * feature)))",
            "intercept": self.intercept_,
            **self._fit.coefficients,
        }

    def _adopt(self, fit: EdgeFit) -> Self:
        self._fit = fit
        self.features_ = FEATURES
        self.coef_ = np.array([fit.coefficients[name] for name in FEATURES])
        self.intercept_ = fit.intercept
        self.metadata_ = fit.content()
        return self


def as_edge_model(fit: EdgeFit) -> EdgeModel:
    names = {"directions": "directions", "C": "C", "seed": "random_state"}
    settings = {names[name]: value for name, value in fit.training.items() if name in names}
    return EdgeModel(**settings)._adopt(fit)


def _graphs(X: Any, y: None = None) -> list[Graph]:
    if y is not None:
        raise InputError("An EdgeModel computes the true trees itself. Give graphs, and no y.")
    X = list(X) if hasattr(X, "__next__") else X
    graphs = list(map(as_graph, X if is_several(X) else [X]))
    if not graphs:
        raise InputError("There are no graphs. Give at least one.")
    return graphs
