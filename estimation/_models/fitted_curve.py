"""A fitted curve of the rank as plain data, which needs no scikit-learn."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from edgebias._errors import InputError
from edgebias._graph import Graph, minimised
from edgebias._version import __version__
from edgebias.estimation._models.families import FAMILIES
from edgebias.estimation._models.families.family import Family, Parameters
from edgebias.estimation._models.measured_curve import Key, limit_column
from edgebias.estimation._models.own_code import Scorer, digest, own_identity
from edgebias.estimation._models.own_curves import OwnFamily
from edgebias.fronts.ranks import RANKINGS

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
    """A family's parameters for one curve. `figures` has those of FIGURES that are known.

    Where `family` or the key's ranking names a user's own, `own_family` or `scorer` is its code.
    """

    family: str
    parameters: Parameters
    key: Key
    figures: Mapping[str, float] = field(default_factory=dict)
    seed: int | None = None
    version: str = __version__
    own_family: OwnFamily | None = None
    scorer: Scorer | None = None
    max_degree: int | str | None = None  # the limit, or the column of limits, that trees kept to
    explained: bool = True  # False if it was read from a file that does not state its formula

    @property
    def kind(self) -> Family:
        return self.own_family or FAMILIES[self.family]

    def curve(self, ranks: np.ndarray, nodes: int | None = None) -> np.ndarray:
        return self.kind.curve(self.parameters, ranks, nodes or self.key.nodes, self.key.ranking)

    def ranks(self, graph: Graph, rng: np.random.Generator) -> np.ndarray:
        """Return each edge's rank, in the model's ranking. `rng` breaks ties."""
        from edgebias.fronts.ranks import SortedEdges, own_ranks, ranks_of

        if self.scorer is not None:
            return own_ranks(self.scorer, graph, rng).astype(float)
        if self.key.ranking not in RANKINGS:
            raise InputError(
                f"This model needs the function of its ranking {self.key.ranking!r}. Save the "
                "model, and open it with load_model(path, ranking=function)."
            )
        return ranks_of(SortedEdges(minimised(graph)), [self.key.ranking], rng)[0].astype(float)

    def log_probabilities(self, graph: Graph, rng: np.random.Generator) -> np.ndarray:
        """Return log p for each edge, up to a constant."""
        # Leaving β out, rather than letting it cancel, makes searches equal to the last bit.
        shape = self.parameters if self.own_family else {**self.parameters, "beta": 1.0}
        return self.kind.log_curve(shape, self.ranks(graph, rng), graph.nodes, self.key.ranking)

    def carried(self, nodes: int) -> "Fitted":
        """Return the same model, for graphs of another size."""
        if nodes == self.key.nodes:
            return self
        figures = {"fitted_nodes": self.key.nodes, **self.figures}
        return replace(self, key=self.key._replace(nodes=nodes), figures=figures)

    def record(self) -> dict[str, Any]:
        """Return what tells a use of this model from any other, for run.json."""
        family, parameters = self.family, dict(self.parameters)
        if (own := self.own_family) is not None:
            family = own_identity(own.source)
            if "regressor" in parameters:  # what it has learnt shows only in its predictions
                ranks = np.unique(np.geomspace(1, 1e8, 2000).round())
                values = own.numbers(parameters, ranks, self.key.nodes)
                parameters = {"predictions": digest(values.round(12).tobytes())}
        ranking = self.key.ranking if self.scorer is None else own_identity(self.scorer)
        return {"family": family, "parameters": parameters, "ranking": ranking}

    def row(self) -> dict[str, Any]:
        """Return the row of fits.csv."""
        beta = self.parameters.get("beta", math.nan)
        row = self.key.columns() | {"model": self.family, "beta": beta}
        row |= {name: self.figures.get(name, math.nan) for name in FIGURES}
        return row | limit_column(self.max_degree)


def paper_formula(nodes: int) -> Fitted:
    return Fitted("paper", {"beta": 1.0}, Key("", nodes, "order", "share"))
