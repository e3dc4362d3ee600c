"""Edge exchanges on a tree that is never copied or changed until a child is kept.

A tree's n - 1 edges stand in numbered places, and a cycle is a bit set of places. With each
node's path to the root as a bit set too, the cycle of edge (u, v) is path[u] xor path[v]. After
an exchange, the new edge takes the dropped one's place, and any later cycle through that place
is corrected by one more xor with the earlier cycle.

Children are made in batches: first everyone's first exchange, then the second ones, and so on.
That leaves the processor few branches to guess, and lets it wait for many loads at once.

`paths` holds those bit sets for trees of up to TABLE_NODES nodes. For larger trees, where they
would take memory quadratic in n, it holds each node's parent and place, and paths are walked.
"""

from typing import NamedTuple

import numpy as np

from edgebias._graph import Graph
from edgebias._kernels import choose, count_ones, inlined, kernel, scale_word, signed, with_shape
from edgebias.runtime._gsemo.random import (
    MOST_EXCHANGES,
    Word,
    draw,
    exchange_count,
    new_counter,
    pick_edge,
    substream,
)

TABLE_NODES = 257
UNIFORM, BIASED, MIXED = range(3)
BATCH = 64
# Rows of `batch`, which has a column for each child. ACTIVE lists those with exchanges to come.
SLOT, COUNTER, EXCHANGES, IS_BIASED, CHANGED, ACTIVE = range(6)
PLACE, ADDED, DROPPED, GOES = range(4)  # of log[exchange, child]; GOES says that DROPPED leaves
_ONE, _BYTES, _HIGH_BITS = Word(1), Word(0x0101010101010101), Word(0x8080808080808080)
_NTH_BIT = np.array(
    [([bit for bit in range(8) if byte >> bit & 1] + [0] * 8)[:8] for byte in range(256)], np.uint8
)


class Selection(NamedTuple):
    """An alias table, empty for uniform selection, and how often to sample from it."""

    table: np.ndarray
    mode: int


def word_count(nodes: int) -> int:
    return max(2, (nodes + 62) // 64)


def wide_words(nodes: int) -> int | None:
    """None selects the code compiled for exactly two words, which is much faster."""
    return None if word_count(nodes) == 2 else word_count(nodes)


def new_paths(trees: int, nodes: int) -> np.ndarray:
    return np.empty((trees, nodes, word_count(nodes) if nodes <= TABLE_NODES else 1), Word)


def new_exchange_space(nodes: int) -> tuple[np.ndarray, ...]:
    """The `batch`, `cycles` and `log` of `mutate`, and the `work` of `index_tree`."""
    return (
        np.zeros((6, BATCH), Word),
        np.zeros((MOST_EXCHANGES, BATCH, word_count(nodes)), Word),
        np.zeros((MOST_EXCHANGES, BATCH, 4), np.uint32),
        np.empty((4, nodes + 1), np.uint32),
    )


@kernel
def index_tree(
    ends: np.ndarray, trees: np.ndarray, paths: np.ndarray, slot: int, work: np.ndarray
) -> None:
    """Fill paths[slot] from trees[slot], rooting the tree by peeling off leaves."""
    # Rows of `work`. Link and above are xors over a node's edges.
    degree, link, above, peeled = 0, 1, 2, 3
    nodes = paths.shape[1]
    for node in range(nodes):
        work[degree, node] = work[link, node] = work[above, node] = 0
    for place in range(nodes - 1):
        edge = trees[slot, place]
        for side in range(2):
            end = np.uint32(ends[edge, side])
            work[degree, end] += 1
            work[link, end] ^= place
            work[above, end] ^= ends[edge, 1 - side]
    leaves = 0
    for node in range(nodes):
        work[peeled, leaves] = node
        leaves += work[degree, node] == 1
    for i in range(nodes - 1):
        leaf = work[peeled, i]
        parent = work[above, leaf]
        work[link, parent] ^= work[link, leaf]
        work[above, parent] ^= leaf
        work[degree, parent] -= 1
        work[peeled, leaves] = parent
        leaves += work[degree, parent] == 1

    root = work[peeled, nodes - 1]
    for word in range(paths.shape[2]):
        paths[slot, root, word] = 0
    for i in range(nodes - 2, -1, -1):
        leaf = work[peeled, i]
        parent, upward = work[above, leaf], Word(work[link, leaf])
        if nodes > TABLE_NODES:
            paths[slot, leaf, 0] = (upward + _ONE) << Word(32) | parent
        else:
            for word in range(paths.shape[2]):
                paths[slot, leaf, word] = paths[slot, parent, word]
            paths[slot, leaf, upward >> Word(6)] |= _ONE << (upward & Word(63))


@inlined
def _nth_bit(word: Word, n: Word) -> Word:
    """The position of set bit number n, from 0, by counting in all bytes at once."""
    counts = word - ((word >> _ONE) & Word(0x5555555555555555))
    counts = (counts & Word(0x3333333333333333)) + ((counts >> Word(2)) & Word(0x3333333333333333))
    running = ((counts + (counts >> Word(4))) & Word(0x0F0F0F0F0F0F0F0F)) * _BYTES
    passed = (((n * _BYTES) | _HIGH_BITS) - running) & _HIGH_BITS
    shift = Word(8 * count_ones(passed)) & Word(63)
    before = ((running << Word(8)) >> shift) & Word(255)
    return shift + _NTH_BIT[(word >> shift) & Word(255), (n - before) & Word(7)]


@inlined
def _mask_of(places: np.ndarray, place: Word) -> Word:
    """All ones if the bit set holds the place, else zero."""
    return Word(0) - ((places[place >> Word(6)] >> (place & Word(63))) & _ONE)


@inlined
def _find_cycle(
    paths: np.ndarray, slot: Word, u: Word, v: Word, wide: int | None, cycle: np.ndarray
) -> None:
    words = 2 if wide is None else wide
    if wide is None or paths.shape[1] <= TABLE_NODES:
        for word in range(words):
            cycle[word] = paths[slot, u, word] ^ paths[slot, v, word]
        return
    for word in range(words):
        cycle[word] = 0
    for end in (u, v):
        upward = paths[slot, end, 0]
        while upward:
            place = (upward >> Word(32)) - _ONE
            cycle[place >> Word(6)] ^= _ONE << (place & Word(63))
            upward = paths[slot, np.uint32(upward), 0]


@inlined
def _drop_from_cycle(
    cycles: np.ndarray, log: np.ndarray, turn: int, child: Word, wide: int | None, chance: Word
) -> tuple[Word, bool]:
    """Return a place on the cycle, and whether its edge goes rather than the new one."""
    words, cycle = 2 if wide is None else wide, cycles[turn, child]
    for earlier in range(turn):
        through = _mask_of(cycle, Word(log[earlier, child, PLACE]))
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
    bit = _nth_bit(cycle[holder], rest)
    # What remains is the correction for later cycles: none if the tree stays as it was.
    for word in range(words):
        cycle[word] = choose(goes, cycle[word] ^ (Word(holder == Word(word)) << bit), 0)
    return holder * Word(64) + bit, goes


@inlined
def mutate(
    ends: np.ndarray,
    weights: np.ndarray,
    table: np.ndarray,
    selection: int,
    wide: int | None,
    trees: np.ndarray,
    paths: np.ndarray,
    batch: np.ndarray,
    count: int,
    cycles: np.ndarray,
    log: np.ndarray,
    children: np.ndarray,
) -> None:
    """Log 1 + Poisson(1) exchanges for the first `count` children, given their SLOT and COUNTER.

    Their change in weight is added to the columns of `children`. An edge of the tree closes a
    cycle with itself, so it needs no case of its own.
    """
    # Shapes known at compile time spare the multiplications and the registers for indexing.
    words = 2 if wide is None else wide
    batch, log = with_shape(batch, (6, BATCH)), with_shape(log, (MOST_EXCHANGES, BATCH, 4))
    cycles = with_shape(cycles, (MOST_EXCHANGES, BATCH, words))
    ends, table = with_shape(ends, (len(ends), 2)), with_shape(table, (len(table), 2))
    children = with_shape(children, (len(children), BATCH))
    for i in range(count):
        batch[COUNTER, i], chance = draw(batch[COUNTER, i])
        batch[EXCHANGES, i], batch[CHANGED, i], batch[ACTIVE, i] = exchange_count(chance), 0, i
        batch[IS_BIASED, i] = _ONE if selection == BIASED else chance & _ONE
    turn = 0
    while count:  # each step has a short loop of its own, so that its cache misses overlap
        for i in range(count):
            child = batch[ACTIVE, i]
            batch[COUNTER, child], chance = draw(batch[COUNTER, child])
            is_biased = batch[IS_BIASED, child] > 0
            log[turn, child, ADDED] = pick_edge(table, len(ends), is_biased, chance)
        for i in range(count):
            child = batch[ACTIVE, i]
            edge = log[turn, child, ADDED]
            u, v = Word(ends[edge, 0]), Word(ends[edge, 1])
            _find_cycle(paths, batch[SLOT, child], u, v, wide, cycles[turn, child])
        for i in range(count):
            child = batch[ACTIVE, i]
            batch[COUNTER, child], chance = draw(batch[COUNTER, child])
            log[turn, child, PLACE], goes = _drop_from_cycle(cycles, log, turn, child, wide, chance)
            log[turn, child, GOES] = goes
        for i in range(count):
            child = batch[ACTIVE, i]
            log[turn, child, DROPPED] = trees[batch[SLOT, child], log[turn, child, PLACE]]
        for i in range(count):
            child = batch[ACTIVE, i]
            place, dropped = log[turn, child, PLACE], Word(log[turn, child, DROPPED])
            for earlier in range(turn):
                same = log[earlier, child, PLACE] == place
                dropped = choose(same, log[earlier, child, ADDED], dropped)
            added = choose(log[turn, child, GOES] > 0, log[turn, child, ADDED], dropped)
            log[turn, child, ADDED] = added
            batch[CHANGED, child] |= added ^ dropped
            children[0, child] += weights[added, 0] - weights[dropped, 0]
            children[1, child] += weights[added, 1] - weights[dropped, 1]
            for objective in range(2, len(children)):
                children[objective, child] += (
                    weights[added, objective] - weights[dropped, objective]
                )
        remaining = Word(0)
        for i in range(count):
            batch[ACTIVE, remaining] = child = batch[ACTIVE, i]
            remaining += Word(batch[EXCHANGES, child] > Word(turn + 1))
        count, turn = signed(remaining), turn + 1


@inlined
def write_child(
    trees: np.ndarray, batch: np.ndarray, log: np.ndarray, child: int, slot: int
) -> None:
    source, target = trees[batch[SLOT, child]], trees[slot]
    for place in range(len(source)):
        target[place] = source[place]
    for turn in range(batch[EXCHANGES, child]):
        target[log[turn, child, PLACE]] = log[turn, child, ADDED]


@inlined
def write_paths(
    paths: np.ndarray,
    batch: np.ndarray,
    cycles: np.ndarray,
    log: np.ndarray,
    wide: int | None,
    child: int,
    slot: int,
) -> None:
    """Fill a child's table of paths: they are corrected just as cycles are."""
    words = 2 if wide is None else wide
    source = with_shape(paths[batch[SLOT, child]], (paths.shape[1], words))
    target = with_shape(paths[slot], (paths.shape[1], words))
    for turn in range(batch[EXCHANGES, child]):
        place = Word(log[turn, child, PLACE])
        for node in range(len(source)):
            through = _mask_of(source[node], place)
            for word in range(words):
                target[node, word] = source[node, word] ^ (cycles[turn, child, word] & through)
        source = target


def mutated(
    graph: Graph, selection: Selection, trees: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Return a child of each row of edges."""
    children = np.array(trees, np.uint32, order="C")
    paths, space = new_paths(len(trees), graph.nodes), new_exchange_space(graph.nodes)
    weightless, changes = np.zeros((graph.edges, 2)), np.zeros((2, BATCH))
    _mutate_each(
        graph.ends, weightless, *selection, wide_words(graph.nodes), children, paths, *space,
        changes, new_counter(rng),
    )  # fmt: skip
    return children.astype(np.int32)


@kernel
def _mutate_each(
    ends: np.ndarray,
    weights: np.ndarray,
    table: np.ndarray,
    selection: int,
    wide: int | None,
    trees: np.ndarray,
    paths: np.ndarray,
    batch: np.ndarray,
    cycles: np.ndarray,
    log: np.ndarray,
    work: np.ndarray,
    changes: np.ndarray,
    state: np.ndarray,
) -> None:
    for first in range(0, len(trees), BATCH):
        count = min(BATCH, len(trees) - first)
        for i in range(count):
            index_tree(ends, trees, paths, first + i, work)
            batch[SLOT, i], batch[COUNTER, i] = first + i, substream(state[0], first + i)
        mutate(
            ends, weights, table, selection, wide, trees, paths, batch, count, cycles, log, changes
        )
        for i in range(count):
            write_child(trees, batch, log, i, first + i)
