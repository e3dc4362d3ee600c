"""What every mutation is: a strategy that makes an operator for the engine."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from edgebias._graph import Graph
from edgebias.estimation._models import as_fitted
from edgebias.fronts.problem import DegreeLimit, Problem
from edgebias.fronts.sweep import Sweep
from edgebias.runtime._gsemo import (
    BatchedExchanges,
    LimitedExchanges,
    Operator,
    Selection,
    alias_table,
)
from edgebias.runtime._mutations.given import check_for_all, identity_of


@dataclass(frozen=True)
class Setting:
    """The graph of one run. Its sweep is computed only if asked for, and `rng` breaks ties.

    `problem` says how that graph came from the user's, if it is not the user's own.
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
    takes: ClassVar[tuple[str, ...]] = ()  # of model, temper and probabilities

    model: Any = None
    temper: float | None = None
    given: Any = None

    @staticmethod
    def checked_model(model: Any) -> Any:
        return as_fitted(model)

    @abstractmethod
    def probabilities(self, setting: Setting) -> np.ndarray:
        """How likely each edge is to be selected for adding."""

    def selection(self, setting: Setting) -> Selection:
        return Selection(alias_table(self.probabilities(setting)), always=True)

    def operator(self, setting: Setting) -> Operator:
        if setting.limit is not None:
            return LimitedExchanges(setting.graph, setting.limit, self.selection(setting))
        return BatchedExchanges(setting.graph, self.selection(setting))

    def check(self, graphs: Iterable[Graph]) -> None:
        """Refuse now what would fail in a worker, or would mean nothing on some of the graphs."""
        if self.given is not None:
            check_for_all(self.given, graphs)

    def notes(self) -> list[str]:
        """For the summary of a run."""
        return []

    def record(self) -> dict[str, Any]:
        """For run.json."""
        model = self.model and self.model.record()
        given = None if self.given is None else identity_of(self.given)
        return {
            "mutation": self.name,
            "model": model,
            "temper": self.temper,
            "probabilities": given,
        }
