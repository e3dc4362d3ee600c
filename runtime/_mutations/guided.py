"""Guided mutation: an edge model chooses the edge to add, and a direction the edge to drop.

The direction is one in which the parent is among the population's best, so it follows the
parent's place on the front. A small step tries one or two edges, and a large one 2⌈ln² n⌉. A step
keeps the exchanges that lower the cost, and if there is none, it makes its last one all the same.

Without a degree limit, nothing here computes a minimum spanning tree. Under one, the cheap edges
all meet at nodes that are full, so edges are ranked by the sweep's penalised costs instead.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from edgebias._graph import unchecked_graph
from edgebias._kernels import INDEX, choose, inlined, kernel, signed
from edgebias._runs import progress_bar
from edgebias.estimation._models import as_edge_fit, direction_units
from edgebias.fronts.sweep import LimitedSweep
from edgebias.runtime._gsemo import (
    Child,
    Degrees,
    GsemoState,
    Mutator,
    Stepwise,
    SummedEdges,
    add_edge,
    begin_child,
    cost_of,
    edge_to_drop,
    exchange_and_mend,
    exchange_count,
    goes_on,
    holds,
    offer_child,
    penalised_cost,
    random_below,
    random_share,
    random_word,
)
from edgebias.runtime._mutations.directions import affordable, even_directions, large_step
from edgebias.runtime._mutations.strategy import MutationContext, Strategy

_DIRECTIONS = 64  # for each weight after the first
_PLAIN = 0.02  # the share of children by plain exchanges, which keep every tree reachable
_ROAMING = 0.4  # the share with a random direction, which reaches into dents of the front
_NOISE = 0.2  # the width of the random factor on each weight
_DOUBLE = 0.2  # the share of small steps that try two edges
_LARGE_AT_LAST = 0.002  # the share of large steps, once it has fallen from 1
_SETTLING = 250  # iterations for each node, over which it falls
_TEMPER = 0.25  # the model is sure of itself, and most points need an edge that it doubts
_ENTRIES = 48  # of a row of `favourites`, for each node
_DRAWS = 16  # to find an edge that the child lacks
_PREDICTED_AT_ONCE = 2_000_000  # edges, in all directions together
# Under a degree limit:
_SPARES = 8  # edges for each node, with which an exchange may be mended
# The share of exchanges that drop an edge at a full node if they can. The others drop the dearest
# and are mended, which is how two full hubs come to swap their branches.
_ROOM_FIRST = 0.5
_BOLD = 0.2  # the share of children that make several exchanges, even if the first ones do not pay


class Guided(Strategy):
    name, takes = "guided", ("model",)
    takes_edge_model = True
    reads_sweep = True

    def probabilities(self, context: MutationContext) -> np.ndarray:
        directions = _directions(context)
        guided = sum(_selections(context, self.model, directions)) / len(directions)
        return np.asarray((1 - _PLAIN) * guided + _PLAIN / context.graph.edges)

    def mutator(self, context: MutationContext) -> Mutator:
        if context.limit is None:
            return _Guiding(context, self.model)
        return _GuidingWithinLimit(context, self.model)


class _Guide(NamedTuple):
    """A row for each direction."""

    directions: np.ndarray  # factors on the weights
    favourites: np.ndarray  # edges, each repeated in proportion to its chance of being selected
    best: np.ndarray  # the least cost of any member so far


class _Steps(NamedTuple):
    large: int  # the most exchanges of a large step, which tries twice as many edges
    settled: int  # the iteration from which large steps are rare
    compared: int  # how many directions are compared for a parent


class _Snapshot(NamedTuple):
    """The arrays of a child and its degrees that an exchange changes."""

    link: np.ndarray
    left: np.ndarray
    vector: np.ndarray


class _Mending(NamedTuple):
    """What a degree limit adds to the guide."""

    penalties: np.ndarray  # for each direction, those of the nodes
    spares: np.ndarray  # for each direction, the edges of least penalised cost
    no_penalties: np.ndarray  # these two take their place for a plain child
    all_edges: np.ndarray
    before: _Snapshot


class _Guiding(Stepwise):
    """Guided mutation, prepared for one graph."""

    def __init__(self, context: MutationContext, model: Any) -> None:
        super().__init__(context.graph, context.limit)
        graph = context.graph
        self.directions = _directions(context)
        entries = min(_ENTRIES * graph.nodes, 4 * graph.edges)
        selections = _selections(context, model, self.directions)
        self.guide = _Guide(
            directions=self.engine_directions(self.directions),
            favourites=np.array([_repeated(q, entries, context.rng) for q in selections]),
            best=np.full(len(self.directions), np.inf),
        )
        self.steps = _Steps(
            large=large_step(graph.nodes),
            settled=_SETTLING * graph.nodes,
            compared=max(1, min(8 * (graph.objectives - 1) ** 2, len(self.directions))),
        )

    def adopt(self, state: GsemoState, slot: int) -> None:
        super().adopt(state, slot)
        _note_member(self.guide.directions, self.guide.best, state.candidate)

    def evolve(self, state: GsemoState, stop: int) -> None:
        _evolve(state, self.guide, self.steps, self.child, stop)


class _GuidingWithinLimit(_Guiding):
    """The same under a degree limit, with the penalties of the sweep."""

    def __init__(self, context: MutationContext, model: Any) -> None:
        super().__init__(context, model)
        sweep, degrees = context.sweep, self.degrees
        assert isinstance(sweep, LimitedSweep)
        assert degrees is not None
        count = min(_SPARES * self.graph.nodes, self.graph.edges)
        spares = np.empty((len(self.directions), count), INDEX)
        for row, direction in zip(spares, self.directions):
            row[:] = np.sort(np.argsort(sweep.penalised_costs(direction), kind="stable")[:count])
        self._mending = _Mending(
            penalties=np.array([sweep.penalties_for(direction) for direction in self.directions]),
            spares=spares,
            no_penalties=np.zeros(len(degrees.room)),
            all_edges=np.arange(self.graph.edges, dtype=INDEX),
            before=_Snapshot(self.child.link.copy(), degrees.left.copy(), self.child.vector.copy()),
        )

    def adopt(self, state: GsemoState, slot: int) -> None:
        super().adopt(state, slot)
        if state.population.size[0] > 1:
            # The start is a front already, and with mending, large steps cost more than they gain.
            self.steps = self.steps._replace(settled=0)

    def evolve(self, state: GsemoState, stop: int) -> None:
        _evolve_within_limit(
            state,
            guide=self.guide,
            steps=self.steps,
            mending=self._mending,
            child=self.child,
            degrees=self.degrees,
            stop=stop,
        )


# Preparing the guide


def _directions(context: MutationContext) -> np.ndarray:
    """Return directions that crowd toward the ends of the front, where trees change fastest."""
    graph = context.graph
    count = affordable(graph, _DIRECTIONS * min(graph.objectives - 1, 4))
    squares = even_directions(count, graph.objectives, context.rng) ** 2
    return squares / squares.sum(axis=1, keepdims=True) * direction_units(graph)


def _selections(
    context: MutationContext, model: Any, directions: np.ndarray
) -> Iterator[np.ndarray]:
    """Yield, for each direction, how likely each edge is to be drawn."""
    with progress_bar("Predicting edges", len(directions)) as advance:
        for chances in _chances(context, model, directions):
            merit = chances**_TEMPER
            yield merit / merit.sum()
            advance(1)


def _chances(context: MutationContext, model: Any, directions: np.ndarray) -> Iterator[np.ndarray]:
    """Yield, for each direction, the model's chance that each edge is in the best tree."""
    graph, fit = context.graph, as_edge_fit(model)
    if context.limit is None:
        at_once = max(1, _PREDICTED_AT_ONCE // graph.edges)
        for first in range(0, len(directions), at_once):
            yield from fit.chances(graph, directions[first : first + at_once])
    else:
        for direction in directions:
            costs = context.sweep.penalised_costs(direction)
            yield fit.chances(unchecked_graph(graph.nodes, graph.ends, costs[:, None]), np.ones(1))


def _repeated(q: np.ndarray, entries: int, rng: np.random.Generator) -> np.ndarray:
    """Sample edges systematically. Unlike an alias table, this takes no room for hopeless ones."""
    places = (np.arange(entries) + rng.random()) / entries
    return np.searchsorted(q.cumsum()[:-1], places).astype(INDEX)


# Making children


@kernel
def _evolve(state: GsemoState, guide: _Guide, steps: _Steps, child: Child, stop: int) -> None:
    """Make children where there is no degree limit."""
    counts, status = state.counts[0], child.status[0]
    while goes_on(state, stop):
        begin_child(state.population, counts, child, None)
        plain = random_share(child.status) < _PLAIN
        row = _choose_direction(guide, child, steps.compared, plain)
        left = _step_size(steps, counts.iterations, child.status, plain)
        while left and (plain or status.exchanges < steps.large):
            left -= 1
            counts.exchanges += 1
            added = _select_edge(guide.favourites, row, state.edges.ends, child, plain)
            if added >= 0:
                forced = plain or (left == 0 and status.exchanges == 0)
                add_edge(state.edges, child, INDEX(added), forced)
        if offer_child(state, child):
            _note_member(guide.directions, guide.best, state.candidate)


@kernel
def _evolve_within_limit(
    state: GsemoState,
    guide: _Guide,
    steps: _Steps,
    mending: _Mending,
    child: Child,
    degrees: Degrees,
    stop: int,
) -> None:
    """Make children under a degree limit. An exchange counts together with its mending."""
    counts = state.counts[0]
    while goes_on(state, stop):
        begin_child(state.population, counts, child, degrees)
        plain = random_share(child.status) < _PLAIN
        row = _choose_direction(guide, child, steps.compared, plain)
        penalties = mending.no_penalties if plain else mending.penalties[row]
        spares = mending.all_edges if plain else mending.spares[row]
        left, made = _step_size(steps, counts.iterations, child.status, plain), 0
        bold = plain
        if random_share(child.status) < _BOLD:
            bold, left = True, 1 + exchange_count(random_word(child.status))
        while left and (bold or made < steps.large):
            left -= 1
            counts.exchanges += 1
            added = _select_edge(guide.favourites, row, state.edges.ends, child, plain)
            if added >= 0:
                forced = bold or (left == 0 and made == 0)
                made += _try_edge(
                    state.edges, child, degrees, penalties, spares, mending.before, added, forced
                )
        if made and offer_child(state, child):
            _note_member(guide.directions, guide.best, state.candidate)


@inlined
def _try_edge(
    edges: SummedEdges,
    child: Child,
    degrees: Degrees,
    penalties: np.ndarray,
    spares: np.ndarray,
    before: _Snapshot,
    added: int,
    forced: bool,
) -> bool:
    """Add an edge, if the child can be mended and then costs less or is `forced`. Say if it was."""
    room_first = random_share(child.status) < _ROOM_FIRST
    drop = edge_to_drop(edges, child, degrees, penalties, INDEX(added), room_first)
    if not forced and drop.score < penalised_cost(edges, child, degrees, penalties, added):
        return False
    now = _Snapshot(child.link, degrees.left, child.vector)
    _copy(now, before)
    was_mended = child.status[0].is_mended
    within = exchange_and_mend(edges, child, degrees, spares, INDEX(added), drop)
    if within and (forced or _is_cheaper(child, before.vector)):
        return True
    _copy(before, now)
    child.status[0].is_mended = was_mended
    return False


@inlined
def _copy(source: _Snapshot, target: _Snapshot) -> None:
    for node in range(len(source.link)):
        target.link[node] = source.link[node]
    for node in range(len(source.left)):
        target.left[node] = source.left[node]
    for i in range(len(source.vector)):
        target.vector[i] = source.vector[i]


@inlined
def _is_cheaper(child: Child, vector: np.ndarray) -> bool:
    """Say whether the child costs less than this vector, in its own direction."""
    change = 0.0
    for i in range(len(vector)):
        change += child.direction[i] * (child.vector[i] - vector[i])
    return change < 0


@inlined
def _choose_direction(guide: _Guide, child: Child, compared: int, plain: bool) -> int:
    """Of some random directions, take the one in which the parent is least behind the best."""
    row, least = INDEX(0), np.inf
    for _ in range(1 if random_share(child.status) < _ROAMING else compared):
        tried = INDEX(random_below(child.status, len(guide.best)))
        behind = cost_of(guide.directions, tried, child.vector) - guide.best[tried]
        row = INDEX(choose(behind < least, tried, row))
        least = behind if behind < least else least
    for i in range(len(child.direction)):
        noise = 1 + _NOISE * (random_share(child.status) - 0.5)
        child.direction[i] = 0.0 if plain else guide.directions[row, i] * noise
    return row


@inlined
def _step_size(steps: _Steps, iteration: int, status: np.ndarray, plain: bool) -> int:
    """Draw how many edges to try. Large steps reach the front, and small ones fill it in."""
    if plain:
        return exchange_count(random_word(status))
    chance = random_share(status)
    if chance < _LARGE_AT_LAST or chance * steps.settled > iteration:
        return 2 * steps.large
    return 2 if chance < _DOUBLE else 1


@inlined
def _select_edge(
    favourites: np.ndarray, row: int, ends: np.ndarray, child: Child, plain: bool
) -> int:
    """Draw an edge that the child lacks, or return -1."""
    for _ in range(_DRAWS):
        drawn = INDEX(random_below(child.status, len(ends) if plain else favourites.shape[1]))
        edge = drawn if plain else favourites[row, drawn]
        if not holds(child.link, ends, edge):
            return signed(edge)
    return -1


@kernel
def _note_member(directions: np.ndarray, best: np.ndarray, vector: np.ndarray) -> None:
    """Lower the best cost of each direction to that of a new member."""
    for row in range(len(best)):
        cost = cost_of(directions, INDEX(row), vector)
        best[row] = cost if cost < best[row] else best[row]
