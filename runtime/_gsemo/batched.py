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
        count = min(stop - counts.iterations, BATCH, streak // 5 + 1)
        _pick_parents(population, run.edges.error, counts, batch, count)
        mutate(run.edges, selection, population.trees, index.paths, batch, count)
        hopefuls = _list_hopefuls(population, batch, count)
        _find_rivals(population, batch, hopefuls)
        streak += count // 4 + 1

        for i in range(hopefuls):  # admit the first that survives
            if _is_beaten(population, batch, i, run.candidate.vector):
                continue
            child, free = signed(batch.active[i]), signed(population.slots[population.size[0]])
            write_tree(population.trees, batch, child, free)
            if offer(run):
                if words_of(batch.wide) == 2 or len(index.nodes) <= TABLE_NODES:
                    write_paths(index.paths, batch, child, free)
                else:
                    tree = population.trees[free]
                    index_tree(run.edges.ends, tree, index.paths[free], index.nodes)
                count, streak = child + 1, min(streak, 4 * BATCH) * 2 // 3
                break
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
        batch.rivals[i] = parent = Word(scale_word(chance, size))
        batch.children[i].slot = population.slots[parent]
        batch.vectors[0, i] = population.vectors[0, parent] - error_x
        batch.vectors[1, i] = population.vectors[1, parent] - error_y
        for objective in range(2, len(error)):
            batch.vectors[objective, i] = population.vectors[objective, parent] - error[objective]


@inlined
def _list_hopefuls(population: Population, batch: Batch, count: int) -> int:
    """List in `batch.active` the children that differ from their parents, and may beat them."""
    hopefuls = Word(0)
    for i in range(count):
        parent = batch.rivals[i]
        gains = (batch.vectors[0, i] <= population.vectors[0, parent]) | (
            batch.vectors[1, i] <= population.vectors[1, parent]
        )
        for objective in range(2, len(batch.vectors)):
            gains |= batch.vectors[objective, i] <= population.vectors[objective, parent]
        batch.active[hopefuls] = i
        hopefuls += Word(gains & (batch.children[i].changed != 0))
    return signed(hopefuls)


@inlined
def _find_rivals(population: Population, batch: Batch, hopefuls: int) -> None:
    """Find the last member that is no worse than each hopeful in the first objective.

    The binary searches go in step, so that none waits for its own loads.
    """
    rivals, size = batch.rivals, population.size[0]
    for i in range(hopefuls):
        rivals[i] = 0
    while size > 1:
        half = size >> 1
        for i in range(hopefuls):
            probe = rivals[i] + Word(half)
            within = population.vectors[0, probe] <= batch.vectors[0, batch.active[i]]
            rivals[i] = choose(within, probe, rivals[i])
        size -= half


@inlined
def _is_beaten(population: Population, batch: Batch, hopeful: int, vector: np.ndarray) -> bool:
    """Whether a member dominates this hopeful. If none does, `vector` holds its totals."""
    members, child, rival = population.vectors, batch.active[hopeful], batch.rivals[hopeful]
    x, y = batch.vectors[0, child], batch.vectors[1, child]
    rival_x, rival_y = members[0, rival], members[1, rival]
    if (len(vector) == 2) & (rival_x <= x) & (rival_y <= y) & ((rival_x < x) | (rival_y < y)):
        return True
    for objective in range(len(vector)):
        vector[objective] = batch.vectors[objective, child]
    return len(vector) > 2 and is_dominated(members, population.size[0], vector)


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
