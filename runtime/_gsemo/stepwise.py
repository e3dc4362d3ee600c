"""GSEMO with one child at a time, for mutations that choose what to drop or make large steps.

Such a mutation's loop is `begin_child`, its own edits, and `offer_child`. In the population, entry
v - 1 of a tree is the edge from node v to its parent.
"""

import numpy as np

from edgebias._graph import Graph
from edgebias._kernels import PARTIALS, inlined, kernel
from edgebias.fronts.problem import DegreeLimit
from edgebias.fronts.trees import Summands
from edgebias.runtime._gsemo.child import INDEX, Child, new_child, random_below
from edgebias.runtime._gsemo.moves import Degrees, count_edge
from edgebias.runtime._gsemo.population import (
    Population,
    count_within,
    is_dominated,
    new_population,
)
from edgebias.runtime._gsemo.random import MOST_EXCHANGES, draw, new_counter, substream
from edgebias.runtime._gsemo.rooting import new_nodes, root_tree
from edgebias.runtime._gsemo.run import COUNTS, Candidate, Progress, Run, offer
from edgebias.runtime._gsemo.search import Operator, summed_edges, two_or_more


@inlined
def begin_child(
    population: Population, counts: np.record, child: Child, degrees: Degrees | None
) -> None:
    """Count an iteration, and make the child a copy of a uniform member."""
    child.state[0].counter = draw(substream(counts.seed, counts.iterations))[1]
    child.state[0].exchanges = 0
    counts.iterations += 1
    parent = INDEX(random_below(child.state, population.size[0]))
    slot = population.slots[parent]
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
def offer_child(run: Run, child: Child) -> bool:
    """Nearly all children are rejected on the vector that they took from their parent."""
    population, vector, exchanges = run.population, run.candidate.vector, child.state[0].exchanges
    for i in range(len(vector)):
        vector[i] = child.vector[i] - run.edges.error[i] * (1 + exchanges // MOST_EXCHANGES)
    if not exchanges or is_dominated(population.vectors, population.size[0], vector):
        return False
    if _is_member(population, child.link, vector[0] + 2 * run.edges.error[0]):
        return False
    slot = population.slots[population.size[0]]
    for place in range(population.trees.shape[1]):
        population.trees[slot, INDEX(place)] = child.link[INDEX(place + 1)]
    return offer(run)


@inlined
def _is_member(population: Population, link: np.ndarray, first: float) -> bool:
    """A quick look at one likely twin. Late in a run, many children are members already."""
    place = max(count_within(population.vectors, population.size[0], first) - 1, 0)
    slot, differences = population.slots[place], INDEX(0)
    for i in range(population.trees.shape[1]):
        differences |= population.trees[slot, INDEX(i)] ^ link[INDEX(i + 1)]
    return not differences


@kernel
def link_tree(ends: np.ndarray, tree: np.ndarray, nodes: np.ndarray, link: np.ndarray) -> None:
    """Fill `link` from a tree's edges in any order. `nodes` is room for `root_tree`."""
    root_tree(ends, tree, nodes)
    for node in range(1, len(link)):
        link[node] = tree[nodes[node].place]


class Stepwise(Operator):
    """A subclass adds `evolve`, which calls its kernel with `child` and `degrees`."""

    def __init__(self, graph: Graph, limit: DegreeLimit | None) -> None:
        self.graph, self.summands = graph, Summands.of(graph)
        self.child = new_child(graph.nodes, graph.ends, max(2, graph.objectives))
        self.degrees = None if limit is None else Degrees(*limit, left=limit.room.copy())
        self.nodes = new_nodes(graph.nodes)
        self._nursery: Run | None = None

    def engine_directions(self, directions: np.ndarray) -> np.ndarray:
        """From factors on the graph's weights to factors on those that the engine sums."""
        return two_or_more(directions / self.summands.scale)

    def adopt(self, run: Run, slot: int) -> None:
        tree = run.population.trees[slot]
        link_tree(self.graph.ends, tree, self.nodes, self.child.link)
        tree[:] = self.child.link[1:]

    def children(self, trees: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Each child is one iteration on a population that holds only its parent."""
        run = self._nursery = self._nursery or self._new_nursery()
        population, counts = run.population, run.progress.counts
        counts["seed"], children = new_counter(rng), np.empty(trees.shape, np.int32)
        for child, tree, vector in zip(children, trees, two_or_more(self.summands.sums(trees))):
            slot, population.size[0] = int(population.slots[0]), 1
            population.trees[slot] = tree
            population.vectors[:, 0] = run.candidate.vector[:] = vector
            self.adopt(run, slot)
            self.evolve(run, int(counts["iterations"][0]) + 1)
            child[:] = self.child.link[1:]
        return children

    def _new_nursery(self) -> Run:
        objectives = len(self.child.vector)
        return Run(
            summed_edges(self.graph, self.summands),
            new_population(2, self.graph.nodes, objectives),
            Progress(np.zeros(1, COUNTS), np.empty((0, objectives))),
            Candidate(np.empty(objectives), np.empty(PARTIALS)),
        )
