"""What every mutation is: a strategy that makes an operator for the engine."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from edgebias._graph import Graph
from edgebias.estimation._fronts import Sweep
from edgebias.runtime._gsemo import BatchedExchanges, Operator, Selection, alias_table
from edgebias.runtime._mutations.given import digest_of, for_edges


@dataclass(frozen=True)
class Setting:
    """The graph of one run. Its sweep is computed only if asked for, and `rng` breaks ties."""

    sweep: Sweep
    rng: np.random.Generator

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

    @abstractmethod
    def probabilities(self, setting: Setting) -> np.ndarray:
        """How likely each edge is to be selected for adding."""

    def selection(self, setting: Setting) -> Selection:
        return Selection(alias_table(self.probabilities(setting)), always=True)

    def operator(self, setting: Setting) -> Operator:
        return BatchedExchanges(setting.graph, self.selection(setting))

    def check(self, graph: Graph) -> None:
        """Refuse now a graph that would fail in a worker."""
        if self.given is not None:
            for_edges(self.given, graph)

    def notes(self) -> list[str]:
        """For the summary of a run."""
        return []

    def record(self) -> dict[str, Any]:
        """For run.json."""
        model = self.model and self.model.record()
        given = None if self.given is None else digest_of(self.given)
        return {
            "mutation": self.name,
            "model": model,
            "temper": self.temper,
            "probabilities": given,
        }
