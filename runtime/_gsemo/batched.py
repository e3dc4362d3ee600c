"""GSEMO with the paper's exchanges, a batch of children at a time."""

from typing import NamedTuple

import numpy as np

from edgebias._graph import Graph
from edgebias._kernels import choose, inlined, kernel, scale_word, signed
from edgebias.runtime._gsemo.cycles import TABLE_NODES, index_tree, new_paths, words_of
from edgebias.runtime._gsemo.exchange import (
    BATCH,
    Batch,
    Selection,
    mutate,
    new_batch,
    write_paths,
    write_tree,
)
from edgebias.runtime._gsemo.population import Population, is_dominated
from edgebias.runtime._gsemo.random import Word, draw, new_counter, substream
from edgebias.runtime._gsemo.rooting import new_nodes
from edgebias.runtime._gsemo.run import Edges, Run, goes_on, offer
from edgebias.runtime._gsemo.search import Operator


class Index(NamedTuple):
    """What finds cycles quickly in each slot's tree."""

    paths: np.ndarray  # (capacity, n, words)
    nodes: np.ndarray  # room for `index_tree`


@kernel
def _evolve(run: Run, selection: Selection, index: Index, batch: Batch, stop: int) -> None:
    """Few children are kept, so a batch of them is made from the same population.

    When one is kept, those after it are discarded and made again. Each iteration has its own
    random numbers, so the run is exactly the one that making children one by one would give.
    """
    population, counts = run.population, run.progress.counts[0]
    streak = 8  # follows the number of children between two that are kept
    while goes_on(population, run.progress, stop):
        count = min(stop - counts.iterations, BATCH, streak // 3 + 1)
        _pick_parents(population, run.edges.error, counts, batch, count)
        mutate(run.edges, selection, population.trees, index.paths, batch, count)
        _find_rivals(population, batch, count)
        streak += count // 4 + 1

        # Admit the first child that survives.
        child = _next_hopeful(population, batch, signed(0), count, run.candidate.vector)
        while child < count:
            free = signed(population.slots[population.size[0]])
            write_tree(population.trees, batch, child, free)
            if offer(run):
                if words_of(batch.wide) == 2 or len(index.nodes) <= TABLE_NODES:
                    write_paths(index.paths, batch, child, free)
                else:
                    tree = population.trees[free]
                    index_tree(run.edges.ends, tree, index.paths[free], index.nodes)
                count, streak = child + 1, min(streak, 4 * BATCH) * 2 // 3
            child = _next_hopeful(population, batch, child + 1, count, run.candidate.vector)
        counts.iterations += count


@inlined
def _pick_parents(
    population: Population, error: np.ndarray, counts: np.record, batch: Batch, count: int
) -> None:
    """Start each child at a uniform member's vector, less the error that its sum may have."""
    size, seed, first = population.size[0], counts.seed, counts.iterations
    error_x, error_y = error[0], error[1]
    for i in range(count):
        batch.children[i].counter, chance = draw(substream(seed, first + i))
        parent = Word(scale_word(chance, size))
        batch.children[i].slot = population.slots[parent]
        batch.vectors[0, i] = population.vectors[0, parent] - error_x
        batch.vectors[1, i] = population.vectors[1, parent] - error_y
        for objective in range(2, len(error)):
            batch.vectors[objective, i] = population.vectors[objective, parent] - error[objective]


@inlined
def _find_rivals(population: Population, batch: Batch, count: int) -> None:
    """Put in `batch.active` the last member no worse than each child in the first objective.

    The binary searches go in step, so that none waits for its own loads.
    """
    rivals, size = batch.active, population.size[0]
    for i in range(count):
        rivals[i] = 0
    while size > 1:
        half = size >> 1
        for i in range(count):
            probe = rivals[i] + Word(half)
            within = population.vectors[0, probe] <= batch.vectors[0, i]
            rivals[i] = choose(within, probe, rivals[i])
        size -= half


@inlined
def _next_hopeful(
    population: Population, batch: Batch, first: int, count: int, vector: np.ndarray
) -> int:
    """The next child that differs from its parent and seems undominated, with its `vector`."""
    members, rivals = population.vectors, batch.active
    for i in range(Word(first), Word(count)):
        x, y = batch.vectors[0, i], batch.vectors[1, i]
        rival_x, rival_y = members[0, rivals[i]], members[1, rivals[i]]
        beaten = (rival_x <= x) & (rival_y <= y) & ((rival_x < x) | (rival_y < y))
        if choose(batch.children[i].changed == 0, 1, beaten & (len(vector) == 2)):
            continue
        for objective in range(len(vector)):
            vector[objective] = batch.vectors[objective, i]
        if len(vector) == 2 or not is_dominated(members, population.size[0], vector):
            return signed(i)
    return count


@kernel
def _mutate_each(
    edges: Edges, selection: Selection, trees: np.ndarray, index: Index, batch: Batch, seed: Word
) -> None:
    for first in range(0, len(trees), BATCH):
        count = min(BATCH, len(trees) - first)
        for i in range(count):
            index_tree(edges.ends, trees[first + i], index.paths[first + i], index.nodes)
            batch.children[i].slot = first + i
            batch.children[i].counter = substream(seed, first + i)
        mutate(edges, selection, trees, index.paths, batch, count)
        for i in range(count):
            write_tree(trees, batch, i, first + i)


class BatchedExchanges(Operator):
    def __init__(self, graph: Graph, selection: Selection) -> None:
        self._graph, self._selection = graph, selection
        self._batch = new_batch(graph.nodes, max(2, graph.objectives))
        self._index = Index(new_paths(0, graph.nodes), new_nodes(graph.nodes))

    def make_room(self, capacity: int) -> None:
        paths = new_paths(capacity, self._graph.nodes)
        paths[: len(self._index.paths)] = self._index.paths
        self._index = self._index._replace(paths=paths)

    def adopt(self, run: Run, slot: int) -> None:
        tree = run.population.trees[slot]
        index_tree(run.edges.ends, tree, self._index.paths[slot], self._index.nodes)

    def evolve(self, run: Run, stop: int) -> None:
        _evolve(run, self._selection, self._index, self._batch, stop)

    def children(self, trees: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        graph, objectives = self._graph, len(self._batch.vectors)
        children = np.array(trees, np.uint32, order="C")
        weightless = Edges(graph.ends, np.zeros((graph.edges, objectives)), np.zeros(objectives))
        index = self._index._replace(paths=new_paths(len(trees), graph.nodes))
        seed = new_counter(rng)[0]
        _mutate_each(weightless, self._selection, children, index, self._batch, seed)
        return children.astype(np.int32)
