"""What every mutation is: a strategy that prepares a mutator for the engine."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from edgebias._graph import Graph
from edgebias.estimation._models import as_edge_fit, as_fitted
from edgebias.fronts.problem import DegreeLimit, Problem
from edgebias.fronts.sweep import Sweep
from edgebias.runtime._gsemo import (
    BatchedExchanges,
    LimitedExchanges,
    Mutator,
    Selection,
    alias_table,
)
from edgebias.runtime._mutations.given_probabilities import check_for_all, identity_of


@dataclass(frozen=True)
class MutationContext:
    """The graph of one run, with its sweep, which is computed only if a mutation asks for it.

    `rng` is the mutation's own. `problem` says how the graph came from the user's, if it is not
    the user's own. Under a degree limit, the sweep must be the one that keeps it.
    """

    sweep: Sweep
    rng: np.random.Generator
    problem: Problem | None = None

    @property
    def limit(self) -> DegreeLimit | None:
        return None if self.problem is None else self.problem.limit

    @property
    def graph(self) -> Graph:
        return self.sweep.graph


@dataclass(frozen=True, eq=False)
class Strategy(ABC):
    """A mutation with its checked options. By default it makes the paper's exchanges."""

    name: ClassVar[str]
    takes: ClassVar[tuple[str, ...]] = ()  # of model, temper, probabilities and operator
    takes_edge_model: ClassVar[bool] = False  # else its model is a curve of the rank
    reads_sweep: ClassVar[bool] = False  # under a limit, so that the sweep is part of its time

    model: Any = None
    temper: float | None = None
    given: Any = None  # probabilities
    function: Callable[..., Any] | None = None  # a user's operator
    repair: bool | None = None  # whether its children are mended; None mends, or see `as_begun`

    @classmethod
    def checked_model(cls, model: Any) -> Any:
        """Turn a model, a file or a name into the fitted model that this mutation takes."""
        return as_edge_fit(model) if cls.takes_edge_model else as_fitted(model)

    @property
    def label(self) -> str:
        """What tables and summaries call it."""
        return self.name

    @property
    def compiled(self) -> bool:
        """Whether its children are made without Python."""
        return True

    @abstractmethod
    def probabilities(self, context: MutationContext) -> np.ndarray:
        """Return how likely each edge is to be selected for adding."""

    def selection(self, context: MutationContext) -> Selection:
        """Return the table from which the paper's exchanges draw their edges."""
        return Selection(alias_table(self.probabilities(context)), always=True)

    def mutator(self, context: MutationContext) -> Mutator:
        """Prepare the mutation for one run."""
        if context.limit is not None:
            return LimitedExchanges(context.graph, context.limit, self.selection(context))
        return BatchedExchanges(context.graph, self.selection(context))

    def check(self, graphs: Iterable[Graph]) -> None:
        """Refuse now what would fail in a worker, or would mean nothing on some of the graphs."""
        if self.given is not None:
            check_for_all(self.given, graphs)

    def as_begun(self, stored: Mapping[str, Any] | None) -> Self:
        """Settle `repair` under a degree limit: as a run began that has `stored` this `record`."""
        return self

    def notes(self, max_degree: int | str | None = None, name: str | None = None) -> list[str]:
        """Return sentences for the summary of a run with this limit, as run.json records it.

        `name` is what the summary calls this mutation, if not by its label.
        """
        if self.model is None or self.takes_edge_model:
            return []
        fitted, searched = _limit_words(self.model.max_degree), _limit_words(max_degree)
        if fitted == searched:
            return []
        return [
            f"The model of {name or self.label} was fitted {fitted}, and this search runs "
            f"{searched}. `estimate` fits one for the search's own rules."
        ]

    def record(self) -> dict[str, Any]:
        """Return what tells this mutation from any other, for run.json."""
        return {
            "mutation": self.name,
            "model": None if self.model is None else self.model.record(),
            "temper": self.temper,
            "probabilities": None if self.given is None else identity_of(self.given),
        }


def _limit_words(max_degree: int | str | None) -> str:
    """Describe a degree limit."""
    if max_degree is None:
        return "with no degree limit"
    if isinstance(max_degree, str):
        return "with a degree limit for each node"
    return f"with --max-degree {max_degree}"
