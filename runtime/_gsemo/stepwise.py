"""GSEMO with one child at a time, for mutations that choose what to drop or make large steps.

Such a mutation's loop is `begin_child`, its own edits, and `offer_child`. The child is a copy of
its parent's tree, rooted at node 0. In the population, entry v - 1 of a tree is the edge from node
v to its parent.
"""

from typing import NamedTuple

import numpy as np

from edgebias._graph import Graph
from edgebias._kernels import (
    INDEX,
    Forest,
    inlined,
    kernel,
    new_forest,
    root_at,
    scale_word,
    signed,
)
from edgebias.fronts.problem import DegreeLimit
from edgebias.fronts.trees import Summands
from edgebias.runtime._gsemo.engine import Mutator, add_start
from edgebias.runtime._gsemo.population import (
    Population,
    copy_slot,
    count_within,
    free_slot,
    is_dominated,
)
from edgebias.runtime._gsemo.random_numbers import (
    MOST_EXCHANGES,
    Word,
    draw,
    new_counter,
    substream,
)
from edgebias.runtime._gsemo.state import GsemoState, add_to_totals, new_state, offer, two_or_more

_STATUS = np.dtype(
    [
        ("counter", Word),  # the state of the child's random numbers
        ("source", np.int64),  # the parent's slot
        ("exchanges", np.int64),  # that were made
        ("stamp", np.int64),  # the latest mark in `seen`
        ("offered", np.bool_),  # a child that breaks the degree limit is not
        ("is_mended", np.bool_),
        # Of all the children so far:
        ("made", np.int64),
        ("offers", np.int64),
        ("mended", np.int64),
    ],
    align=True,
)


class Child(NamedTuple):
    """The tree that a mutation edits."""

    link: np.ndarray  # each node's edge to its parent; the root has the extra edge m
    across: np.ndarray  # the xor of each edge's ends, so a node's parent is node ^ across[link]
    vector: np.ndarray
    direction: np.ndarray  # the factors on the weights that make an edge's cost
    seen: np.ndarray  # marks on the nodes
    status: np.ndarray  # one record of _STATUS


class Degrees(NamedTuple):
    """A degree limit. Code that gets None in its place is compiled without any of this."""

    ends: np.ndarray  # (m, 2) the nodes that each edge counts at, before any were contracted
    room: np.ndarray  # how many edges each of those nodes may take
    left: np.ndarray  # how many more it may take in the child; below 0 if it has too many


class Stepwise(Mutator):
    """A subclass adds `evolve`, which calls its kernel with `child` and `degrees`."""

    def __init__(self, graph: Graph, limit: DegreeLimit | None) -> None:
        self.graph, self.summands = graph, Summands.of(graph)
        self.child = Child(
            link=np.full(graph.nodes, graph.edges, INDEX),
            across=np.append(graph.ends[:, 0] ^ graph.ends[:, 1], 0).astype(INDEX),
            vector=np.zeros(max(2, graph.objectives)),
            direction=np.zeros(max(2, graph.objectives)),
            seen=np.zeros(graph.nodes, np.int64),
            status=np.zeros(1, _STATUS),
        )
        self.degrees = None
        if limit is not None:
            self.degrees = Degrees(ends=limit.ends, room=limit.room, left=limit.room.copy())
        self.forest = new_forest(graph.nodes)
        self._nursery: GsemoState | None = None

    @property
    def made(self) -> int:
        """The number of children so far."""
        return int(self.child.status["made"][0])

    @property
    def mended(self) -> int:
        return int(self.child.status["mended"][0])

    @property
    def rejected(self) -> int:
        return self.made - int(self.child.status["offers"][0])

    def engine_directions(self, directions: np.ndarray) -> np.ndarray:
        """Turn factors on the graph's weights into factors on those that the engine sums."""
        return two_or_more(directions / self.summands.scale)

    def adopt(self, state: GsemoState, slot: int) -> None:
        tree = state.population.trees[slot]
        link_tree(self.graph.ends, tree, self.forest, self.child.link)
        tree[:] = self.child.link[1:]

    def children(self, trees: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Make each child by one iteration on a population that holds only its parent."""
        if self._nursery is None:
            no_targets = np.empty((0, self.graph.objectives))
            self._nursery = new_state(self.graph, self.summands, capacity=2, targets=no_targets)
        state, children = self._nursery, np.array(trees, np.int32)
        state.counts["seed"] = new_counter(rng)
        for tree in children:
            state.population.size[0] = 0
            add_start(state, self, tree)
            self.evolve(state, int(state.counts["iterations"][0]) + 1)
            if self.child.status["offered"][0]:
                tree[:] = self.child.link[1:]
        self.exchanges = int(state.counts["exchanges"][0])
        return children


@kernel
def link_tree(ends: np.ndarray, tree: np.ndarray, forest: Forest, link: np.ndarray) -> None:
    """Fill `link` from a tree's edges in any order."""
    root_at(ends, tree, forest, INDEX(0))
    for node in range(1, len(link)):
        link[node] = forest.link[node]


# The steps of a loop


@inlined
def begin_child(
    population: Population, counts: np.record, child: Child, degrees: Degrees | None
) -> None:
    """Count an iteration, and make the child a copy of a uniform member."""
    status = child.status[0]
    _, status.counter = draw(substream(counts.seed, counts.iterations))
    status.exchanges, status.offered, status.is_mended = 0, False, False
    status.made += 1
    counts.iterations += 1
    parent = INDEX(random_below(child.status, population.size[0]))
    status.source = slot = population.slots[parent]
    for place in range(population.trees.shape[1]):
        child.link[INDEX(place + 1)] = population.trees[slot, INDEX(place)]
    for i in range(len(child.vector)):
        child.vector[i] = population.vectors[i, parent]
    if degrees is not None:
        for node in range(len(degrees.room)):
            degrees.left[node] = degrees.room[node]
        for node in range(1, len(child.link)):
            count_edge(degrees, child.link[node], 1)


@inlined
def offer_child(state: GsemoState, child: Child) -> bool:
    """Offer the child to the population, and say whether it was admitted.

    Nearly all children are rejected on the vector that they took from their parent.
    """
    population, vector, status = state.population, state.candidate, child.status[0]
    status.offered = True
    status.offers += 1
    status.mended += status.is_mended
    for i in range(len(vector)):
        error = state.edges.error[i] * (1 + status.exchanges // MOST_EXCHANGES)
        vector[i] = child.vector[i] - error
    if not status.exchanges or is_dominated(population.vectors, population.size[0], vector):
        return False
    if _is_member(population, child.link, vector[0] + 2 * state.edges.error[0]):
        return False
    slot = signed(free_slot(population))
    copy_slot(population.totals, status.source, slot)
    for place in range(population.trees.shape[1]):
        old, new = population.trees[status.source, INDEX(place)], child.link[INDEX(place + 1)]
        population.trees[slot, INDEX(place)] = new
        if new != old:
            add_to_totals(population.totals[slot], state.edges.weights, new, 1.0)
            add_to_totals(population.totals[slot], state.edges.weights, old, -1.0)
    return offer(state)


@inlined
def _is_member(population: Population, link: np.ndarray, first: float) -> bool:
    """Compare a tree with its one likely twin. Late in a run, many children are members."""
    place = max(count_within(population.vectors, population.size[0], first) - 1, 0)
    slot, differences = population.slots[place], INDEX(0)
    for i in range(population.trees.shape[1]):
        differences |= population.trees[slot, INDEX(i)] ^ link[INDEX(i + 1)]
    return not differences


# What a mutation's own edits are made of


@inlined
def random_word(status: np.ndarray) -> Word:
    """Draw 64 bits from the child's random numbers."""
    status[0].counter, word = draw(status[0].counter)
    return word


@inlined
def random_below(status: np.ndarray, count: int) -> int:
    """Draw a uniform whole number from 0 to `count` - 1."""
    return scale_word(random_word(status), count)


@inlined
def random_share(status: np.ndarray) -> float:
    """Draw a uniform number from 0 to 1."""
    return scale_word(random_word(status), 2**53) * 2.0**-53


@inlined
def cost_of(weights: np.ndarray, edge: int, direction: np.ndarray) -> float:
    """Multiply row `edge` of `weights` by `direction`."""
    cost = direction[0] * weights[edge, 0] + direction[1] * weights[edge, 1]
    for i in range(2, len(direction)):
        cost += direction[i] * weights[edge, i]
    return cost


@inlined
def holds(link: np.ndarray, ends: np.ndarray, edge: int) -> bool:
    """Say whether an edge is in the child."""
    return bool((link[INDEX(ends[edge, 0])] == edge) | (link[INDEX(ends[edge, 1])] == edge))


@inlined
def parent_of(child: Child, node: int) -> int:
    """Return the node above this one. The root is its own parent."""
    return INDEX(node ^ child.across[child.link[node]])


@inlined
def meeting_point(child: Child, u: int, v: int) -> int:
    """Find where the paths from two nodes to the root join, in step, as cycles are short."""
    child.status[0].stamp = stamp = child.status[0].stamp + 2
    while True:
        child.seen[u] = stamp
        if child.seen[v] == stamp:
            return v
        child.seen[v] = stamp + 1
        u = parent_of(child, u)
        if child.seen[u] == stamp + 1:
            return u
        v = parent_of(child, v)


@inlined
def swap(weights: np.ndarray, child: Child, added: int, end: int, cut: int) -> None:
    """Drop the edge above node `cut`, and hang what was below it on the `end` of edge `added`."""
    for i in range(len(child.vector)):
        child.vector[i] += weights[added, i] - weights[child.link[cut], i]
    child.status[0].exchanges += 1
    edge, child.link[end] = child.link[end], added
    while end != cut:  # the path between the two turns round
        end = INDEX(end ^ child.across[edge])
        edge, child.link[end] = child.link[end], edge


@inlined
def count_edge(degrees: Degrees, edge: int, change: int) -> None:
    """Note that the child has gained an edge or, with a `change` of -1, lost it."""
    degrees.left[degrees.ends[edge, 0]] -= change
    degrees.left[degrees.ends[edge, 1]] -= change


@inlined
def fits(degrees: Degrees, edge: int) -> bool:
    """Say whether both ends of an edge have room for it."""
    return bool(degrees.left[degrees.ends[edge, 0]] > 0 and degrees.left[degrees.ends[edge, 1]] > 0)
