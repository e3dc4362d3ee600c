"""Guided mutation: an edge model chooses the edge to add, and a direction the edge to drop.

The direction is one in which the parent is among the population's best, so it follows the
parent's place on the front. Nothing here computes a minimum spanning tree.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from edgebias._graph import Graph
from edgebias._kernels import choose, inlined, kernel, signed
from edgebias._runs import progress_bar
from edgebias.estimation._models import as_edge_fit, direction_units
from edgebias.runtime._gsemo import (
    INDEX,
    Child,
    Degrees,
    Operator,
    Run,
    Stepwise,
    add_edge,
    begin_child,
    cost_of,
    exchange_count,
    goes_on,
    holds,
    offer_child,
    random_below,
    random_share,
    random_word,
)
from edgebias.runtime._mutations.directions import affordable, even_directions, large_step
from edgebias.runtime._mutations.strategy import Setting, Strategy

_DIRECTIONS = 64  # for each weight after the first
_PLAIN = 0.02  # the share of children by plain exchanges, which keep every tree reachable
_ROAMING = 0.4  # the share with a random direction, which reaches into dents of the front
_NOISE = 0.2  # the width of the random factor on each weight
_LARGE_AT_LAST = 0.002  # the share of large steps, once it has fallen from 1
_SETTLING = 250  # iterations for each node, over which it falls
_TEMPER = 0.25  # the model is sure of itself, and most points need an edge that it doubts
_ENTRIES = 48  # of a row of `favourites`, for each node
_DRAWS = 16  # to find an edge that the child lacks


class _Guide(NamedTuple):
    """A row for each direction."""

    directions: np.ndarray  # factors on the weights
    favourites: np.ndarray  # edges, each repeated in proportion to its chance of being selected
    best: np.ndarray  # the least cost of any member so far


class _Steps(NamedTuple):
    large: int  # the most exchanges of a large step, which tries twice as many edges
    settled: int  # the iteration from which large steps are rare
    compared: int  # how many directions are compared for a parent


@kernel
def _evolve(
    run: Run, guide: _Guide, steps: _Steps, child: Child, degrees: Degrees | None, stop: int
) -> None:
    """A step keeps the exchanges that lower the cost. If none does, it makes its last one."""
    counts, ends = run.progress.counts[0], run.edges.ends
    while goes_on(run.population, run.progress, stop):
        begin_child(run.population, counts, child, degrees)
        plain = random_share(child.state) < _PLAIN
        row = _choose_direction(guide, child, steps.compared, plain)
        left, within = _step_size(steps, counts.iterations, child.state, plain), True
        while left and within and (plain or child.state[0].exchanges < steps.large):
            left -= 1
            added = _select_edge(guide.favourites, row, ends, child, plain)
            if added >= 0:
                forced = plain or not (left or child.state[0].exchanges)
                within = add_edge(run.edges, child, degrees, INDEX(added), forced)
        if within and offer_child(run, child):
            _note_member(guide.directions, guide.best, run.candidate.vector)


@inlined
def _choose_direction(guide: _Guide, child: Child, compared: int, plain: bool) -> int:
    """Of some random directions, take the one in which the parent is least behind the best."""
    row, least = INDEX(0), np.inf
    for _ in range(1 if random_share(child.state) < _ROAMING else compared):
        tried = INDEX(random_below(child.state, len(guide.best)))
        behind = cost_of(guide.directions, tried, child.vector) - guide.best[tried]
        row, least = INDEX(choose(behind < least, tried, row)), behind if behind < least else least
    for i in range(len(child.direction)):
        noise = 1 + _NOISE * (random_share(child.state) - 0.5)
        child.direction[i] = 0.0 if plain else guide.directions[row, i] * noise
    return row


@inlined
def _step_size(steps: _Steps, iteration: int, state: np.ndarray, plain: bool) -> int:
    """Large steps carry a random tree to the front, and single exchanges fill the front in."""
    if plain:
        return exchange_count(random_word(state))
    chance = random_share(state)
    if chance < _LARGE_AT_LAST or chance * steps.settled > iteration:
        return 2 * steps.large
    return 1 + (chance < 0.2)


@inlined
def _select_edge(
    favourites: np.ndarray, row: int, ends: np.ndarray, child: Child, plain: bool
) -> int:
    """An edge that the child lacks, or -1."""
    for _ in range(_DRAWS):
        drawn = INDEX(random_below(child.state, len(ends) if plain else favourites.shape[1]))
        edge = drawn if plain else favourites[row, drawn]
        if not holds(child.link, ends, edge):
            return signed(edge)
    return -1


@kernel
def _note_member(directions: np.ndarray, best: np.ndarray, vector: np.ndarray) -> None:
    for row in range(len(best)):
        cost = cost_of(directions, INDEX(row), vector)
        best[row] = cost if cost < best[row] else best[row]


class _Guiding(Stepwise):
    def __init__(self, setting: Setting, model: Any) -> None:
        super().__init__(graph := setting.graph, setting.limit)
        directions, entries = _directions(setting), min(_ENTRIES * graph.nodes, 4 * graph.edges)
        selections = _selections(graph, model, directions)
        self._guide = _Guide(
            directions=self.engine_directions(directions),
            favourites=np.array([_repeated(q, entries, setting.rng) for q in selections]),
            best=np.full(len(directions), np.inf),
        )
        compared = min(8 * (graph.objectives - 1) ** 2, len(directions)) or 1
        self._steps = _Steps(large_step(graph.nodes), _SETTLING * graph.nodes, compared)

    def adopt(self, run: Run, slot: int) -> None:
        super().adopt(run, slot)
        _note_member(self._guide.directions, self._guide.best, run.candidate.vector)

    def evolve(self, run: Run, stop: int) -> None:
        _evolve(run, self._guide, self._steps, self.child, self.degrees, stop)


def _directions(setting: Setting) -> np.ndarray:
    """Squares crowd them toward the ends of the front, where trees change fastest."""
    graph = setting.graph
    count = affordable(graph, _DIRECTIONS * min(graph.objectives - 1, 4))
    squares = even_directions(count, graph.objectives, setting.rng) ** 2
    return squares / squares.sum(axis=1, keepdims=True) * direction_units(graph)


def _selections(graph: Graph, model: Any, directions: np.ndarray) -> Iterator[np.ndarray]:
    """For each direction, how likely each edge is to be drawn."""
    fit, at_once = as_edge_fit(model), max(1, 2_000_000 // graph.edges)
    with progress_bar("Predicting edges", len(directions)) as advance:
        for first in range(0, len(directions), at_once):
            for chances in fit.chances(graph, directions[first : first + at_once]):
                merit = chances**_TEMPER
                yield merit / merit.sum()
                advance(1)


def _repeated(q: np.ndarray, entries: int, rng: np.random.Generator) -> np.ndarray:
    """Systematic sampling: unlike an alias table, this takes no memory for hopeless edges."""
    places = (np.arange(entries) + rng.random()) / entries
    return np.searchsorted(q.cumsum()[:-1], places).astype(INDEX)


class Guided(Strategy):
    name, takes = "guided", ("model",)

    @staticmethod
    def checked_model(model: Any) -> Any:
        return as_edge_fit(model)

    def probabilities(self, setting: Setting) -> np.ndarray:
        directions = _directions(setting)
        guided = sum(_selections(setting.graph, self.model, directions)) / len(directions)
        return np.asarray((1 - _PLAIN) * guided + _PLAIN / setting.graph.edges)

    def operator(self, setting: Setting) -> Operator:
        return _Guiding(setting, self.model)
