"""One run of GSEMO or the (1+1) EA: its memory, and the Python side of the compiled loop."""

import time
from collections.abc import Callable

import numpy as np

from edgebias._graph import Graph
from edgebias._kernels import PARTIALS
from edgebias._summands import Summands
from edgebias.runtime._gsemo.exchange import (
    BATCH,
    Selection,
    index_tree,
    new_exchange_space,
    new_paths,
    wide_words,
)
from edgebias.runtime._gsemo.loop import evolve
from edgebias.runtime._gsemo.population import ITERATIONS, SIZE, UNREACHED, admit
from edgebias.runtime._gsemo.random import MOST_EXCHANGES, new_counter

_SLICE_SECONDS = 0.05  # how long Ctrl-C and the clock may have to wait
_EPSILON = np.finfo(float).eps


class Search:
    """A population that starts as the rows of `start`, and may have `targets` to reach."""

    def __init__(
        self,
        graph: Graph,
        selection: Selection,
        start: np.ndarray,
        rng: np.random.Generator,
        targets: np.ndarray | None = None,
    ) -> None:
        self._graph, self._summands = graph, Summands.of(graph)
        weights = _two_or_more(self._summands.values)
        largest = np.abs(weights).max(axis=0) * (graph.nodes + MOST_EXCHANGES)
        exact = np.append(self._summands.whole, True)[: len(largest)] & (largest < 2**53)
        error = np.where(exact, 0, 2 * MOST_EXCHANGES * _EPSILON * largest)
        self._problem = graph.ends, weights, error, *selection, wide_words(graph.nodes)

        self._targets = _two_or_more(self._scaled(targets))
        self._state = np.array([0, 0, len(self._targets)])
        self._random_state = new_counter(rng)
        children = np.empty((len(error), BATCH)), np.empty(len(error))
        self._space = *children, np.empty(PARTIALS), *new_exchange_space(graph.nodes)
        self._slice = 256
        self._members = self._new_members(len(start) + 16)
        vectors, slots, trees, paths = self._members
        for tree, vector in zip(start, _two_or_more(self._summands.sums(start))):
            slot = int(slots[self._state[SIZE]])
            trees[slot] = tree
            index_tree(graph.ends, trees, paths, slot, self._space[-1])
            admit(vectors, slots, self._targets, self._state, vector)

    @property
    def iterations(self) -> int:
        return int(self._state[ITERATIONS])

    @property
    def unreached(self) -> int:
        return int(self._state[UNREACHED])

    @property
    def reached(self) -> bool:
        return len(self._targets) > 0 and self.unreached == 0

    def vectors(self) -> np.ndarray:
        scaled = self._members[0][: self._graph.objectives, : self._state[SIZE]]
        return scaled.T / self._summands.scale

    def trees(self) -> np.ndarray:
        _, slots, trees, _ = self._members
        return trees[slots[: self._state[SIZE]]].astype(np.int32)

    def run_to(
        self, stop: int, deadline: float = np.inf, advance: Callable[[float], None] | None = None
    ) -> None:
        """Go on in short slices. How the run is sliced has no effect on it."""
        while self.iterations < stop and not self.reached and (now := time.monotonic()) < deadline:
            if self._state[SIZE] == len(self._members[1]):
                self._grow()
            before = self.iterations
            evolve(
                *self._problem, *self._members, self._targets, self._state, self._random_state,
                *self._space, min(stop, before + self._slice),
            )  # fmt: skip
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

    def _new_members(self, capacity: int) -> tuple[np.ndarray, ...]:
        nodes = self._graph.nodes
        return (
            np.zeros((max(2, self._graph.objectives), capacity)),
            np.arange(capacity, dtype=np.uint32),
            np.empty((capacity, nodes - 1), np.uint32),
            new_paths(capacity, nodes),
        )

    def _grow(self) -> None:
        size = len(self._members[1])
        larger = self._new_members(size + size // 2)
        larger[0][:, :size] = self._members[0]
        for new, old in zip(larger[1:], self._members[1:]):
            new[:size] = old
        self._members = larger


def _two_or_more(columns: np.ndarray) -> np.ndarray:
    """A second objective that is always 0 turns GSEMO into the (1+1) EA."""
    if columns.shape[1] == 1:
        return np.column_stack([columns, np.zeros(len(columns))])
    return np.ascontiguousarray(columns)
