"""A fitted edge model as plain data: its predictions, and its JSON file."""

import copy
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from edgebias._errors import InputError, warn
from edgebias._graph import Graph, minimised
from edgebias._output import PathLike, read_json, write_json
from edgebias._version import __version__
from edgebias.estimation._models.edge.directions import mean_over_trees
from edgebias.estimation._models.edge.features import FEATURES, MEANINGS, EdgeOrders, feature_slices
from edgebias.estimation._models.families.family import is_real
from edgebias.estimation._models.model_paths import (
    EDGE_KIND,
    SHIPPED_EDGE_MODEL,
    holds_edge_model,
    model_path,
)
from edgebias.fronts.sweep import balancing_factors, checked_steps, rescaled, rescaling_note

FORMAT_VERSION = 1
_LARGEST_LOGIT = 30.0  # so that a chance is never exactly 0 or 1
_TERMS = " + ".join(f"coefficients${name} * {name}" for name in FEATURES)
_EXPLANATION = {
    "formula": f"1 / (1 + exp(-(intercept + {_TERMS})))",
    "meaning": {
        "formula": "The chance that an edge is in the minimum spanning tree for one weighted sum "
        "of the weights, in the syntax of R.",
        **MEANINGS,
    },
}


@dataclass(frozen=True)
class EdgeFit:
    """A logistic regression on the FEATURES. `training` says how it came about."""

    intercept: float
    coefficients: Mapping[str, float]
    training: Mapping[str, Any] = field(default_factory=dict)
    version: str = __version__
    explained: bool = True  # False if it was read from a file that does not state its formula

    def chances(self, graph: Graph, factors: np.ndarray) -> np.ndarray:
        """Return each edge's chance to be in the minimum tree under weights @ factors, minimised.

        Several rows of `factors` give a row each, and are quicker than as many calls.
        """
        orders = EdgeOrders(minimised(graph))
        if np.ndim(factors) == 1:
            return self._chances(orders, factors)
        return np.array([self._chances(orders, row) for row in factors])

    def shares(
        self, graph: Graph, steps: int | None = None, scale: str = "auto", *, quiet: bool = False
    ) -> np.ndarray:
        """Predict each edge's share of the trees of the sweep with these `steps` and `scale`."""
        graph, steps = minimised(graph), checked_steps(steps, graph.objectives)
        if graph.edges < graph.nodes:
            return np.ones(graph.edges)
        if scale == "auto" and ((factors := self._sweep_factors(graph)) != 1).any():
            if not quiet:
                warn(rescaling_note(graph, factors))
            graph = rescaled(graph, factors)
        mean = mean_over_trees(graph, steps, partial(self._chances, EdgeOrders(graph)))
        return _with_sum(mean, graph.nodes - 1)

    def _chances(self, orders: EdgeOrders, factors: np.ndarray) -> np.ndarray:
        chances = np.empty(orders.graph.edges)
        for edges, features in feature_slices(orders.graph, orders.under(factors)):
            logits = np.full(len(edges), self.intercept, float)
            for name, column in zip(FEATURES, features):
                logits += self.coefficients[name] * column
            chances[edges] = 1 / (1 + np.exp(-_softly_bounded(logits)))
        return chances

    def _sweep_factors(self, graph: Graph) -> np.ndarray:
        """Predict the sweep's rescaling. The likeliest edges stand in for the best trees."""
        alone = self.chances(graph, np.eye(graph.objectives))
        likeliest = [_likeliest(chances, graph.nodes - 1) for chances in alone]
        return balancing_factors(graph, np.array(likeliest))

    def record(self) -> dict[str, Any]:
        """Return what tells this model from any other, for run.json."""
        return {"intercept": self.intercept, "coefficients": dict(self.coefficients)}

    def content(self) -> dict[str, Any]:
        return {
            "format": f"edgebias {EDGE_KIND}",
            "format_version": FORMAT_VERSION,
            **self.record(),
            **(copy.deepcopy(_EXPLANATION) if self.explained else {}),
            "training": dict(self.training),
            "version": self.version,
        }

    def save(self, path: PathLike) -> None:
        write_json(path, replace(self, explained=True).content())


def _likeliest(chances: np.ndarray, count: int) -> np.ndarray:
    """Return the `count` likeliest edges. Of equal ones, the first are taken on every processor."""
    (edges,) = np.nonzero(chances >= np.partition(chances, -count)[-count])
    return np.asarray(edges[np.argsort(-chances[edges], kind="stable")[:count]])


def _softly_bounded(logits: np.ndarray) -> np.ndarray:
    """Bound the logits in a way that, unlike clipping, keeps the order of the hopeless edges."""
    excess = np.maximum(np.abs(logits) - _LARGEST_LOGIT, 0)
    return np.asarray(logits - np.sign(logits) * excess * excess / (1 + excess))


def _with_sum(shares: np.ndarray, total: int) -> np.ndarray:
    """Multiply all odds by the one factor that gives shares their true sum, n - 1."""
    from scipy.optimize import brentq

    def shifted(logit: float) -> np.ndarray:
        return np.asarray(shares / (shares + (1 - shares) * np.exp(-logit)))

    shares = shares.clip(1e-16, 1 - 1e-16)
    return shifted(brentq(lambda logit: shifted(logit).sum() - total, -80, 80, xtol=1e-9))


def is_edge_model(model: Any) -> bool:
    """Whether a model, a file or a name is an edge model rather than a curve of the rank."""
    if isinstance(model, str | os.PathLike):
        return holds_edge_model(model_path(model))
    return isinstance(model, EdgeFit) or hasattr(model, "__edge_fit__")


def as_edge_fit(model: Any = None) -> EdgeFit:
    """Take an edge model in any form that users may give it. None is the shipped one."""
    model = SHIPPED_EDGE_MODEL if model is None else model
    if not is_edge_model(model):
        raise InputError(
            "This needs an edge model, which `learn` makes, and not a curve of the rank. "
            "Leave --model out for the shipped edge model, or use the curve with --mutation biased."
        )
    if isinstance(model, str | os.PathLike):
        return _read(model_path(model))
    return model if isinstance(model, EdgeFit) else model.__edge_fit__()


def _read(path: PathLike) -> EdgeFit:
    content = read_json(path, EDGE_KIND, FORMAT_VERSION)
    if fault := _fault(content):
        raise InputError(f"{path} is a damaged edge model: {fault}. Run `learn` again.")
    return EdgeFit(
        intercept=content["intercept"],
        coefficients=content["coefficients"],
        training=content["training"],
        version=str(content.get("version")),
        explained="formula" in content,
    )


def _fault(content: dict[str, Any]) -> str | None:
    coefficients = content.get("coefficients")
    if not isinstance(coefficients, dict) or set(coefficients) != set(FEATURES):
        return f"'coefficients' must name exactly {', '.join(FEATURES)}"
    for name, value in {"intercept": content.get("intercept"), **coefficients}.items():
        if not is_real(value) or abs(value) > 1e6:
            return f"'{name}' must be a number within ±1e6"
    return None if isinstance(content.get("training"), dict) else "'training' is missing"
