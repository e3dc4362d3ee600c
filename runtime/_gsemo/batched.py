"""GSEMO with the paper's mutation: 1 + Poisson(1) exchanges, each dropping a uniform cycle edge.

The parent's tree is never copied or changed until a child is kept. After an exchange, the new
edge takes the dropped one's place, and any later cycle through that place is corrected by one
more xor with the earlier cycle.

Children are made in batches: first everyone's first exchange, then the second ones, and so on.
Each step is a short loop, which leaves the processor few branches to guess, and lets it wait for
many loads at once.
"""

from typing import NamedTuple

import numpy as np

from edgebias._graph import Graph
from edgebias._kernels import (
    Forest,
    choose,
    count_ones,
    inlined,
    kernel,
    new_forest,
    scale_word,
    signed,
    with_shape,
)
from edgebias.runtime._gsemo.cycles import (
    CycleFinder,
    fetch_tree,
    find_cycle,
    index_tree,
    mask_of,
    new_finder,
    nth_bit,
    rehang,
    word_count,
    words_of,
)
from edgebias.runtime._gsemo.engine import Mutator
from edgebias.runtime._gsemo.population import Population, copy_slot, free_slot, is_dominated
from edgebias.runtime._gsemo.random_numbers import (
    MOST_EXCHANGES,
    Selection,
    Word,
    draw,
    exchange_count,
    new_counter,
    pick_edge,
    substream,
)
from edgebias.runtime._gsemo.state import GsemoState, SummedEdges, add_to_totals, goes_on, offer

_BATCH = 64
_ONE = Word(1)
_CHILD = np.dtype(
    [
        ("slot", Word),  # the parent's
        ("counter", Word),  # the state of the child's own random numbers
        ("exchanges", Word),
        ("biased", Word),
        ("changed", Word),  # 0 if no exchange has changed the tree
    ]
)
# If the new edge is itself dropped, nothing `goes`, and `added` becomes the edge that stays.
_EXCHANGE = np.dtype([(name, np.uint32) for name in ("place", "added", "dropped", "goes")])


class _Batch(NamedTuple):
    children: np.ndarray  # _BATCH records of _CHILD
    parents: np.ndarray  # their numbers among the members
    fetched: np.ndarray  # see `fetch_tree`
    active: np.ndarray  # the children with exchanges to come, and later the hopeful ones
    rivals: np.ndarray  # with two objectives, the one member that can dominate each
    vectors: np.ndarray  # (objectives, _BATCH), never above the children's true totals
    log: np.ndarray  # (MOST_EXCHANGES, _BATCH) records of _EXCHANGE
    cycles: np.ndarray  # (MOST_EXCHANGES, _BATCH, words)


class BatchedExchanges(Mutator):
    """The paper's mutation where there is no degree limit."""

    def __init__(self, graph: Graph, selection: Selection) -> None:
        self._graph, self._selection = graph, selection
        self._finder = new_finder(0, graph.nodes)
        self._forest = new_forest(graph.nodes)
        self._batch = _Batch(
            children=np.zeros(_BATCH, _CHILD),
            parents=np.zeros(_BATCH, Word),
            fetched=np.zeros(_BATCH, Word),
            active=np.zeros(_BATCH, Word),
            rivals=np.zeros(_BATCH, Word),
            vectors=np.zeros((max(2, graph.objectives), _BATCH)),
            log=np.zeros((MOST_EXCHANGES, _BATCH), _EXCHANGE),
            cycles=np.zeros((MOST_EXCHANGES, _BATCH, word_count(graph.nodes)), Word),
        )

    def make_room(self, capacity: int) -> None:
        old, new = self._finder, new_finder(capacity, self._graph.nodes)
        new.paths[: len(old.paths)] = old.paths
        if old.upward is not None and new.upward is not None:
            new.upward[: len(old.upward)] = old.upward
        self._finder = new

    def adopt(self, state: GsemoState, slot: int) -> None:
        tree, finder = state.population.trees[slot], self._finder
        index_tree(state.edges.ends, tree, self._forest, finder.paths, finder.upward, slot)

    def evolve(self, state: GsemoState, stop: int) -> None:
        _evolve(state, self._selection, self._finder, self._batch, stop)

    def children(self, trees: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        graph, objectives = self._graph, len(self._batch.vectors)
        children = np.array(trees, np.uint32, order="C")
        zeros = np.zeros((graph.edges, objectives))
        weightless = SummedEdges(graph.ends, weights=zeros, error=zeros[0])
        finder = new_finder(len(trees), graph.nodes)
        self.exchanges += _mutate_each(
            children,
            edges=weightless,
            selection=self._selection,
            finder=finder,
            batch=self._batch,
            forest=self._forest,
            seed=new_counter(rng),
        )
        return children.astype(np.int32)


@kernel
def _evolve(
    state: GsemoState, selection: Selection, finder: CycleFinder, batch: _Batch, stop: int
) -> None:
    """Make batches of children from the same population, as few of them are kept.

    When one is kept, those after it are discarded and made again. Each iteration has its own
    random numbers, so the run is exactly the one that making children one by one would give.
    """
    population, counts = state.population, state.counts[0]
    streak = 8  # follows the number of children between two that are kept
    while goes_on(state, stop):
        count = min(stop - counts.iterations, _BATCH, streak // 5 + 1)
        _pick_parents(population, state.edges.error, counts, batch, count)
        exchanges = _mutate(state.edges, selection, population.trees, finder, batch, count)
        hopefuls = _list_hopefuls(population, batch, count)
        if len(state.candidate) == 2:
            _find_rivals(population, batch, hopefuls)
        streak += count // 4 + 1

        for i in range(hopefuls):  # admit the first that survives
            child = signed(batch.active[i])
            if _is_beaten(population, batch, i, state.candidate):
                continue
            if _offer_child(state, finder, batch, child):
                count, exchanges = child + 1, _count_exchanges(batch, child + 1)
                streak = min(streak, 4 * _BATCH) * 2 // 3
                break
        counts.iterations += count
        counts.exchanges += exchanges


@kernel
def _mutate_each(
    trees: np.ndarray,
    edges: SummedEdges,
    selection: Selection,
    finder: CycleFinder,
    batch: _Batch,
    forest: Forest,
    seed: Word,
) -> int:
    """Replace each tree by a child, and return the number of exchanges."""
    exchanges = 0
    for first in range(0, len(trees), _BATCH):
        count = min(_BATCH, len(trees) - first)
        for i in range(count):
            slot = first + i
            index_tree(edges.ends, trees[slot], forest, finder.paths, finder.upward, slot)
            batch.children[i].slot, batch.children[i].counter = slot, substream(seed, slot)
        exchanges += _mutate(edges, selection, trees, finder, batch, count)
        for i in range(count):
            _write_tree(trees[first + i], batch, i)
    return exchanges


@inlined
def _count_exchanges(batch: _Batch, count: int) -> int:
    """Count the exchanges of the first children of a batch."""
    total = 0
    for i in range(count):
        total += signed(batch.children[i].exchanges)
    return total


# Making the children


@inlined
def _pick_parents(
    population: Population, error: np.ndarray, counts: np.record, batch: _Batch, count: int
) -> None:
    """Start each child at a uniform member's vector, less the error that its sum may have."""
    size, seed, first = population.size[0], counts.seed, counts.iterations
    error_x, error_y = error[0], error[1]
    for i in range(count):
        child = batch.children[i]
        child.counter, chance = draw(substream(seed, first + i))
        batch.parents[i] = parent = Word(scale_word(chance, size))
        child.slot = population.slots[parent]
        batch.vectors[0, i] = population.vectors[0, parent] - error_x
        batch.vectors[1, i] = population.vectors[1, parent] - error_y
        for objective in range(2, len(error)):
            batch.vectors[objective, i] = population.vectors[objective, parent] - error[objective]


@inlined
def _mutate(
    edges: SummedEdges,
    selection: Selection,
    trees: np.ndarray,
    finder: CycleFinder,
    batch: _Batch,
    count: int,
) -> int:
    """Log the first `count` children's exchanges, add them to `batch.vectors`, and count them.

    An edge of the tree closes a cycle with itself, so it needs no case of its own.
    """
    # Shapes known at compile time spare the multiplications and the registers for indexing.
    children, active, words = batch.children, batch.active, words_of(finder.wide)
    log = with_shape(batch.log, (MOST_EXCHANGES, _BATCH))
    cycles = with_shape(batch.cycles, (MOST_EXCHANGES, _BATCH, words))
    vectors = with_shape(batch.vectors, (len(batch.vectors), _BATCH))
    paths = with_shape(finder.paths, (len(finder.paths), finder.paths.shape[1], words))
    ends = with_shape(edges.ends, (len(edges.ends), 2))
    for i in range(count):
        child, active[i] = children[i], i
        child.counter, chance = draw(child.counter)
        child.exchanges, child.changed = exchange_count(chance), 0
        child.biased = _ONE if selection.always else chance & _ONE
        fetch_tree(finder.upward, child.slot, batch.fetched, i)
    turn, exchanges = signed(0), 0
    while count:
        exchanges += count
        for i in range(count):  # select an edge
            child, exchange = children[active[i]], log[turn, active[i]]
            child.counter, chance = draw(child.counter)
            exchange.added = pick_edge(selection.table, len(ends), child.biased > 0, chance)
        for i in range(count):  # find its cycle
            added, slot = log[turn, active[i]].added, children[active[i]].slot
            u, v = Word(ends[added, 0]), Word(ends[added, 1])
            find_cycle(paths, finder.upward, slot, u, v, words, cycles[turn, active[i]])
        for i in range(count):  # choose a place on the cycle
            number = active[i]
            children[number].counter, chance = draw(children[number].counter)
            _choose_place(cycles, log, turn, number, chance)
        for i in range(count):  # see which edge the parent has there
            exchange = log[turn, active[i]]
            exchange.dropped = trees[children[active[i]].slot, exchange.place]
        remaining = Word(0)
        for i in range(count):  # swap the two
            active[remaining] = number = active[i]
            children[number].changed |= _swap(edges.weights, vectors, log, turn, number)
            remaining += Word(children[number].exchanges > Word(turn + 1))
        count, turn = signed(remaining), turn + 1
    return exchanges


@inlined
def _choose_place(
    cycles: np.ndarray, log: np.ndarray, turn: int, child: Word, chance: Word
) -> None:
    """Log a uniform place on the cycle, and whether its edge goes rather than the new one."""
    words, cycle = cycles.shape[2], cycles[turn, child]
    for earlier in range(turn):
        through = mask_of(cycle, Word(log[earlier, child].place))
        for word in range(words):
            cycle[word] ^= cycles[earlier, child, word] & through
    length = 0
    for word in range(words):
        length += count_ones(cycle[word])
    choice = scale_word(chance, length + 1)
    goes = choice < length
    n = rest = choose(goes, choice, 0)
    holder, passed = Word(0), Word(0)
    for word in range(words - 1):
        passed += Word(count_ones(cycle[word]))
        holder += Word(passed <= n)
        rest = choose(passed <= n, n - passed, rest)
    bit = nth_bit(cycle[holder], rest)
    # What remains is the correction for later cycles: none if the tree stays as it was.
    for word in range(words):
        cycle[word] = choose(goes, cycle[word] ^ (Word(holder == Word(word)) << bit), 0)
    log[turn, child].place, log[turn, child].goes = holder * Word(64) + bit, goes


@inlined
def _swap(
    weights: np.ndarray, vectors: np.ndarray, log: np.ndarray, turn: int, child: Word
) -> Word:
    """Add an exchange's effect to the child's vector. Return 0 if it left the tree as it was."""
    exchange = log[turn, child]
    dropped = Word(exchange.dropped)
    for earlier in range(turn):
        same = log[earlier, child].place == exchange.place
        dropped = choose(same, log[earlier, child].added, dropped)
    added = choose(exchange.goes > 0, exchange.added, dropped)
    exchange.added, exchange.dropped = added, dropped
    vectors[0, child] += weights[added, 0] - weights[dropped, 0]
    vectors[1, child] += weights[added, 1] - weights[dropped, 1]
    for objective in range(2, len(vectors)):
        vectors[objective, child] += weights[added, objective] - weights[dropped, objective]
    return added ^ dropped


# Judging them


@inlined
def _list_hopefuls(population: Population, batch: _Batch, count: int) -> int:
    """List in `batch.active` the children that differ from their parents, and may beat them."""
    hopefuls = Word(0)
    for i in range(count):
        parent = batch.parents[i]
        gains = batch.vectors[0, i] <= population.vectors[0, parent]
        gains |= batch.vectors[1, i] <= population.vectors[1, parent]
        for objective in range(2, len(batch.vectors)):
            gains |= batch.vectors[objective, i] <= population.vectors[objective, parent]
        batch.active[hopefuls] = i
        hopefuls += Word(gains & (batch.children[i].changed != 0))
    return signed(hopefuls)


@inlined
def _find_rivals(population: Population, batch: _Batch, hopefuls: int) -> None:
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
def _is_beaten(population: Population, batch: _Batch, hopeful: int, vector: np.ndarray) -> bool:
    """Say whether a member dominates this hopeful. `vector` is room for its totals."""
    members, child, rival = population.vectors, batch.active[hopeful], batch.rivals[hopeful]
    if len(vector) == 2:
        x, y = batch.vectors[0, child], batch.vectors[1, child]
        rival_x, rival_y = members[0, rival], members[1, rival]
        return bool((rival_x <= x) & (rival_y <= y) & ((rival_x < x) | (rival_y < y)))
    for objective in range(len(vector)):
        vector[objective] = batch.vectors[objective, child]
    return is_dominated(members, population.size[0], vector)


# Keeping one


@inlined
def _offer_child(state: GsemoState, finder: CycleFinder, batch: _Batch, child: int) -> bool:
    """Write a child into the free slot, offer it, and say whether it was admitted."""
    population, weights = state.population, state.edges.weights
    parent, source = batch.parents[child], signed(batch.children[child].slot)
    if _replaces_parent(population, state.edges.error, batch, child):
        # It takes over the parent's slot, so that nothing has to be copied.
        population.slots[parent] = free_slot(population)
        population.slots[population.size[0]] = source
    slot = signed(free_slot(population))
    copy_slot(population.trees, source, slot)
    copy_slot(population.totals, source, slot)
    _write_tree(population.trees[slot], batch, child)
    for turn in range(batch.children[child].exchanges):
        add_to_totals(population.totals[slot], weights, batch.log[turn, child].added, 1.0)
        add_to_totals(population.totals[slot], weights, batch.log[turn, child].dropped, -1.0)
    if not offer(state):
        return False
    _write_paths(finder.paths, words_of(finder.wide), batch, child, slot)
    _write_upward(finder.upward, state.edges.ends, batch, child, slot)
    return True


@inlined
def _replaces_parent(population: Population, error: np.ndarray, batch: _Batch, child: int) -> bool:
    """Say whether a child is surely no worse than its parent, whatever the error of its vector."""
    parent, no_worse = batch.parents[child], True
    for i in range(len(error)):
        no_worse &= batch.vectors[i, child] + 2 * error[i] <= population.vectors[i, parent]
    return no_worse


@inlined
def _write_tree(tree: np.ndarray, batch: _Batch, child: int) -> None:
    """Make a child's exchanges in a copy of its parent's tree."""
    for turn in range(batch.children[child].exchanges):
        tree[batch.log[turn, child].place] = batch.log[turn, child].added


@inlined
def _write_paths(paths: np.ndarray, words: int, batch: _Batch, child: int, slot: int) -> None:
    """Fill a child's table of paths, if it has one: they are corrected just as cycles are."""
    copy_slot(paths, signed(batch.children[child].slot), slot)
    table = with_shape(paths[slot], (paths.shape[1], words))
    for turn in range(batch.children[child].exchanges):
        exchange, cycle = batch.log[turn, child], batch.cycles[turn, child]
        if exchange.added != exchange.dropped:
            for node in range(len(table)):
                through = mask_of(table[node], Word(exchange.place))
                for word in range(words):
                    table[node, word] ^= cycle[word] & through


@inlined
def _write_upward(
    upward: np.ndarray | None, ends: np.ndarray, batch: _Batch, child: int, slot: int
) -> None:
    """Root a large child as its parent is rooted, with one path turned for each exchange."""
    if upward is None:
        return
    copy_slot(upward, signed(batch.children[child].slot), slot)
    for turn in range(batch.children[child].exchanges):
        exchange = batch.log[turn, child]
        if exchange.added != exchange.dropped:
            u, v = Word(ends[exchange.added, 0]), Word(ends[exchange.added, 1])
            rehang(upward[slot], u, v, Word(exchange.place))
