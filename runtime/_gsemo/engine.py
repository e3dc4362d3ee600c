"""One run of GSEMO or the (1+1) EA: its memory, and the Python side of the compiled loops."""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from edgebias._graph import Graph
from edgebias._kernels import now
from edgebias.fronts.trees import Summands, Trees
from edgebias.runtime._gsemo.population import enlarged
from edgebias.runtime._gsemo.random_numbers import new_counter
from edgebias.runtime._gsemo.state import EPSILON, GsemoState, new_state, offer, sum_candidate

_SLICE_SECONDS = 0.05  # how long Ctrl-C and the clock may have to wait
_SPARE_SLOTS = 16
MOST_EDGES = 2**30  # in all the trees of a population together, which takes 4 GB or more


class Mutator(ABC):
    """A mutation as the engine takes it, prepared for one graph and one run.

    Each has a compiled loop of its own, so none pays for what another needs.
    """

    exchanges = 0  # that all calls of `children` have weighed
    first_slice = 256  # iterations that are sure to take little time

    @property
    def mended(self) -> int:
        """The number of children that broke the degree limit, and were mended."""
        return 0

    @property
    def rejected(self) -> int:
        """The number of those that were not."""
        return 0

    def make_room(self, capacity: int) -> None:  # noqa: B027 - most keep nothing for each slot
        """Prepare for a population with this many slots."""

    @abstractmethod
    def adopt(self, state: GsemoState, slot: int) -> None:
        """Prepare the starting tree in this slot, which has just been admitted as the candidate."""

    @abstractmethod
    def evolve(self, state: GsemoState, stop: int) -> None:
        """Make children, and offer them to the population, while `goes_on` holds."""

    @abstractmethod
    def children(self, trees: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Return a child of each row of edges, for algorithms other than GSEMO.

        In place of a child that breaks the degree limit comes its parent.
        """

    def notes(self) -> list[str]:
        """Return sentences for the summary of a run that has ended."""
        return []


class Gsemo:
    """A population that starts as the rows of `start`, and may have `targets` to reach.

    It stops growing, and the run ends, at `most_members`.
    """

    def __init__(
        self,
        graph: Graph,
        mutator: Mutator,
        start: Trees | np.ndarray,
        rng: np.random.Generator,
        targets: np.ndarray | None = None,
    ) -> None:
        self._graph, self._mutator = graph, mutator
        self._summands = Summands.of(graph)
        self._slice = mutator.first_slice
        self.most_members = MOST_EDGES // graph.nodes
        capacity = len(start) + _SPARE_SLOTS
        self._state = new_state(graph, self._summands, capacity, self._scaled(targets))
        self._state.counts["seed"] = new_counter(rng)
        mutator.make_room(capacity)
        for tree in start:
            add_start(self._state, mutator, tree)
        mutator.evolve(self._state, 0)  # loads the loop, which is no part of a slice

    def __len__(self) -> int:
        return int(self._state.population.size[0])

    @property
    def iterations(self) -> int:
        """The number of children made."""
        return int(self._state.counts["iterations"][0])

    @property
    def exchanges(self) -> int:
        """The number of exchanges that were weighed for them."""
        return int(self._state.counts["exchanges"][0])

    @property
    def mended(self) -> int:
        return self._mutator.mended

    @property
    def rejected(self) -> int:
        return self._mutator.rejected

    @property
    def unreached(self) -> int:
        """The number of targets that no member is as good as."""
        return int(self._state.counts["unreached"][0])

    @property
    def reached(self) -> bool:
        """Whether there are targets, and all are reached."""
        return len(self._state.targets) > 0 and self.unreached == 0

    def vectors(self) -> np.ndarray:
        """Return a row of totals for each member, in the graph's units."""
        scaled = self._state.population.vectors[: self._graph.objectives, : len(self)]
        return scaled.T / self._summands.scale

    def trees(self, members: np.ndarray | slice = slice(None)) -> np.ndarray:
        """Return a row of edges for each of these members."""
        population = self._state.population
        slots = population.slots[: len(self)]
        return population.trees[slots[members]].view(np.int32)

    def notes(self) -> list[str]:
        """Return what the mutation has to say about the run so far."""
        return self._mutator.notes()

    def run_to(
        self,
        stop: int,
        deadline: float = np.inf,
        advance: Callable[[float], None] | None = None,
        clock: Callable[[], float] = now,
    ) -> None:
        """Go on until `stop` children are made in all, or until `clock` shows the `deadline`.

        The run is made in short slices, which have no effect on it.
        """
        while self.iterations < stop and not self.reached and len(self) < self.most_members:
            began, before = clock(), self.iterations
            if began >= deadline:
                return
            if len(self) == len(self._state.population.slots):
                self._grow(min(len(self) + len(self) // 2, self.most_members))
            self._mutator.evolve(self._state, min(stop, before + self._slice))
            ended, made = clock(), self.iterations - before
            rate = made / max(ended - began, 1e-6)
            affordable = rate * min(_SLICE_SECONDS, deadline - ended)
            self._slice = int(max(1, min(affordable, 8 * self._slice)))
            if advance is not None:
                advance(made)

    def _scaled(self, targets: np.ndarray | None) -> np.ndarray:
        """Put targets into the summed units, with slack for a user who has added in floats."""
        if targets is None:
            return np.empty((0, self._graph.objectives))
        scaled = targets * self._summands.scale
        slack = np.abs(scaled) * EPSILON * min(self._graph.nodes, 64)
        return scaled + np.where(self._summands.whole, np.minimum(slack, 0.5), slack)

    def _grow(self, capacity: int) -> None:
        self._mutator.make_room(capacity)
        self._state = self._state._replace(population=enlarged(self._state.population, capacity))


def add_start(state: GsemoState, mutator: Mutator, tree: np.ndarray) -> None:
    """Offer the population a tree that has no parent in it."""
    population = state.population
    slot = int(population.slots[population.size[0]])
    population.trees[slot] = tree
    sum_candidate(state.edges, population)
    if offer(state):
        mutator.adopt(state, slot)
