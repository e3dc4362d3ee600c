"""A fitted curve as plain data, and its JSON file."""

import math
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from edgebias._errors import InputError, excerpt
from edgebias._graph import Graph, minimised
from edgebias._output import PathLike, read_json, write_json
from edgebias._version import __version__
from edgebias.estimation._models.families import FAMILIES
from edgebias.estimation._models.families.family import Parameters, is_real
from edgebias.estimation._models.measured_curve import STATISTICS, Key
from edgebias.estimation._models.model_paths import holds_edge_model, model_path
from edgebias.estimation._ranks import RANKINGS

FORMAT_VERSION = 1
_NOT_A_CURVE = (
    "This is an edge model, and a curve of the rank is needed here. Use it with --mutation guided."
)
FIGURES = (
    "r2",
    "rmse",
    "holdout_r2",
    "holdout_rmse",
    "beta_low",
    "beta_high",
    "instances",
    "mean_trees",
)


@dataclass(frozen=True)
class Fitted:
    """`figures` has those of FIGURES that are known."""

    family: str
    parameters: Parameters
    key: Key
    figures: Mapping[str, float] = field(default_factory=dict)
    seed: int | None = None
    version: str = __version__

    def log_curve(self, ranks: np.ndarray, nodes: int | None = None) -> np.ndarray:
        arguments = self.parameters, ranks, nodes or self.key.nodes, self.key.ranking
        return FAMILIES[self.family].log_curve(*arguments)

    def curve(self, ranks: np.ndarray, nodes: int | None = None) -> np.ndarray:
        arguments = self.parameters, ranks, nodes or self.key.nodes, self.key.ranking
        return FAMILIES[self.family].curve(*arguments)

    def ranks(self, graph: Graph, rng: np.random.Generator) -> np.ndarray:
        """Each edge's rank, in the model's ranking. `rng` breaks ties."""
        from edgebias.estimation._ranks import SortedEdges, ranks_of

        return ranks_of(SortedEdges(minimised(graph)), [self.key.ranking], rng)[0].astype(float)

    def log_probabilities(self, graph: Graph, rng: np.random.Generator) -> np.ndarray:
        """log p for each edge, up to a constant."""
        # Leaving β out, rather than letting it cancel, makes searches equal to the last bit.
        shape = replace(self, parameters={**self.parameters, "beta": 1.0})
        return shape.log_curve(self.ranks(graph, rng), graph.nodes)

    def record(self) -> dict[str, Any]:
        """What tells a search with this model from any other, for run.json."""
        return {
            "family": self.family,
            "parameters": dict(self.parameters),
            "ranking": self.key.ranking,
        }

    def row(self) -> dict[str, Any]:
        """The row of fits.csv."""
        row = self.key.columns() | {
            "model": self.family,
            "beta": self.parameters.get("beta", math.nan),
        }
        return row | {name: self.figures.get(name, math.nan) for name in FIGURES}

    def content(self) -> dict[str, Any]:
        return {
            "format": "edgebias model",
            "format_version": FORMAT_VERSION,
            "family": self.family,
            "parameters": dict(self.parameters),
            **self.key.columns(),
            "fit": {name: value for name, value in self.figures.items() if math.isfinite(value)},
            "seed": self.seed,
            "version": self.version,
        }

    def save(self, path: PathLike) -> None:
        write_json(path, self.content())


def paper_formula(nodes: int) -> Fitted:
    return Fitted("paper", {"beta": 1.0}, Key("", nodes, "order", "share"))


def as_fitted(model: Any) -> Fitted:
    """Take a model in any form that users may give it."""
    if isinstance(model, str | os.PathLike):
        return read_fitted(model)
    if hasattr(model, "__edge_fit__"):
        raise InputError(_NOT_A_CURVE)
    if not hasattr(model, "parameters_") or not hasattr(model, "__fitted_curve__"):
        raise InputError(
            "model must be a fitted CurveModel, a model file or a shipped model's name."
        )
    fitted: Fitted = model.__fitted_curve__()
    return fitted


def read_fitted(source: PathLike) -> Fitted:
    """Read a file, or a shipped model by its name."""
    path = model_path(source)
    if holds_edge_model(path):
        raise InputError(_NOT_A_CURVE)
    content = read_json(path, "model", FORMAT_VERSION)
    if fault := _fault(content):
        raise InputError(f"{path} is a damaged model: {fault}. Export it again.")
    key = Key(*(content[name] for name in ("class", "nodes", "ranking", "statistic")))
    extras = content["fit"], content.get("seed"), str(content.get("version"))
    return Fitted(content["family"], content["parameters"], key, *extras)


def _fault(content: dict[str, Any]) -> str | None:
    for name, kind in (("class", str), ("nodes", int), ("parameters", dict), ("fit", dict)):
        if type(content.get(name)) is not kind:
            return f"'{name}' is missing or of the wrong type"
    for name, choices in (("family", FAMILIES), ("ranking", RANKINGS), ("statistic", STATISTICS)):
        if str(content.get(name)) not in choices:
            return f"its {name} is {excerpt(content.get(name))}, not one of {', '.join(choices)}"
    if not 2 <= content["nodes"] < 2**53:
        return "'nodes' must be at least 2"
    if not all(map(is_real, content["fit"].values())):
        return "'fit' must hold numbers"
    return FAMILIES[content["family"]].fault(content["parameters"])


def file_names(fits: list[Fitted]) -> list[str]:
    """Names that are safe on every system, and distinct even where letter case is ignored."""
    stems: dict[str, str] = {}
    for name in dict.fromkeys(fit.key.graph_class for fit in fits):
        stem = base = re.sub(r"[^a-z0-9.-]+", "-", name.lower()).strip("-.")[:80] or "graphs"
        while stem in stems.values():
            stem = f"{base}-{len(stems)}" if stem == base else stem + "x"
        stems[name] = stem
    return [
        f"{stems[fit.key.graph_class]}_n{fit.key.nodes}_{fit.key.ranking}_{fit.key.statistic}_{fit.family}.json"
        for fit in fits
    ]
