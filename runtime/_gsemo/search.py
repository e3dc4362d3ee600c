"""One run of GSEMO or the (1+1) EA: its memory, and the Python side of the compiled loops."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from edgebias._graph import Graph
from edgebias._kernels import PARTIALS
from edgebias.fronts.trees import Summands, Trees
from edgebias.runtime._gsemo.population import enlarged, new_population
from edgebias.runtime._gsemo.random import MOST_EXCHANGES, new_counter
from edgebias.runtime._gsemo.run import COUNTS, Candidate, Edges, Progress, Run, offer

_SLICE_SECONDS = 0.05  # how long Ctrl-C and the clock may have to wait
_EPSILON = np.finfo(float).eps


class Operator(ABC):
    """A mutation as the engine takes it, prepared for one graph and one run.

    Each operator has a compiled loop of its own, so none pays for what another needs.
    """

    def make_room(self, capacity: int) -> None:  # noqa: B027 - most keep nothing for each slot
        """The population is about to have this many slots."""

    @abstractmethod
    def adopt(self, run: Run, slot: int) -> None:
        """Prepare the starting tree in this slot, whose vector is the candidate's."""

    @abstractmethod
    def evolve(self, run: Run, stop: int) -> None:
        """Make children, and offer them to the population, while `goes_on` holds."""

    @abstractmethod
    def children(self, trees: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Return a child of each row of edges, for algorithms other than GSEMO."""


class Search:
    """A population that starts as the rows of `start`, and may have `targets` to reach.

    It stops growing, and the run ends, at `most_members`.
    """

    most_members = 2**31

    def __init__(
        self,
        graph: Graph,
        operator: Operator,
        start: Trees | np.ndarray,
        rng: np.random.Generator,
        targets: np.ndarray | None = None,
    ) -> None:
        self._graph, self._operator, self._summands = graph, operator, Summands.of(graph)
        edges, points = summed_edges(graph, self._summands), two_or_more(self._scaled(targets))
        counts = np.array([(new_counter(rng)[0], 0, len(points))], COUNTS)
        objectives, capacity = len(edges.error), len(start) + 16
        self._run = Run(
            edges,
            new_population(capacity, graph.nodes, objectives),
            Progress(counts, points),
            Candidate(np.empty(objectives), np.empty(PARTIALS)),
        )
        self._slice = 256
        operator.make_room(capacity)
        for tree, vector in zip(start, two_or_more(self._summands.sums(start))):
            slot = int(self._run.population.slots[len(self)])
            self._run.population.trees[slot], self._run.candidate.vector[:] = tree, vector
            operator.adopt(self._run, slot)
            offer(self._run)
        operator.evolve(self._run, 0)  # compiling is not the search's time

    def __len__(self) -> int:
        return int(self._run.population.size[0])

    @property
    def iterations(self) -> int:
        return int(self._run.progress.counts["iterations"][0])

    @property
    def unreached(self) -> int:
        return int(self._run.progress.counts["unreached"][0])

    @property
    def reached(self) -> bool:
        return len(self._run.progress.targets) > 0 and self.unreached == 0

    def vectors(self) -> np.ndarray:
        scaled = self._run.population.vectors[: self._graph.objectives, : len(self)]
        return scaled.T / self._summands.scale

    def trees(self, members: np.ndarray | slice = slice(None)) -> np.ndarray:
        population = self._run.population
        return population.trees[population.slots[: len(self)][members]].view(np.int32)

    def run_to(
        self, stop: int, deadline: float = np.inf, advance: Callable[[float], None] | None = None
    ) -> None:
        """Go on in short slices. How the run is sliced has no effect on it."""
        while self.iterations < stop and not self.reached and (now := time.monotonic()) < deadline:
            if len(self) >= self.most_members:
                return
            if len(self) == len(self._run.population.slots):
                self._grow(min(len(self) + len(self) // 2, self.most_members))
            before = self.iterations
            self._operator.evolve(self._run, min(stop, before + self._slice))
            made = self.iterations - before
            affordable = made * _SLICE_SECONDS / max(time.monotonic() - now, 1e-6)
            self._slice = int(max(16, min(affordable, 8 * self._slice)))
            if advance is not None:
                advance(made)

    def _scaled(self, targets: np.ndarray | None) -> np.ndarray:
        """Allow for the rounding in a target that the user has summed in floats."""
        if targets is None:
            return np.empty((0, self._graph.objectives))
        scaled = targets * self._summands.scale
        slack = np.abs(scaled) * _EPSILON * min(self._graph.nodes, 64)
        return scaled + np.where(self._summands.whole, np.minimum(slack, 0.5), slack)

    def _grow(self, capacity: int) -> None:
        self._operator.make_room(capacity)
        self._run = self._run._replace(population=enlarged(self._run.population, capacity))


def summed_edges(graph: Graph, summands: Summands) -> Edges:
    weights = two_or_more(summands.values)
    largest = np.abs(weights).max(axis=0) * (graph.nodes + MOST_EXCHANGES)
    exact = np.append(summands.whole, True)[: len(largest)] & (largest < 2**53)
    return Edges(graph.ends, weights, np.where(exact, 0, 2 * MOST_EXCHANGES * _EPSILON * largest))


def two_or_more(columns: np.ndarray) -> np.ndarray:
    if columns.shape[1] == 1:
        return np.column_stack([columns, np.zeros(len(columns))])
    return np.ascontiguousarray(columns)
