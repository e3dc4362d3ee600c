"""Edge exchanges on a tree that is never copied or changed until a child is kept.

A tree's n - 1 edges stand in numbered places, and a cycle is a bit set of places. With each
node's path to the root as a bit set too, the cycle of edge (u, v) is path[u] xor path[v]. After
an exchange, the new edge takes the dropped one's place, and any later cycle through that place
is corrected by one more xor with the earlier cycle.

`paths` holds those bit sets for trees of up to TABLE_NODES nodes. For larger trees, where they
would take memory quadratic in n, it holds each node's parent and place, and paths are walked.
"""

from typing import NamedTuple

import numpy as np

from edgebias._bits import count_ones, scale_word
from edgebias._graph import Graph
from edgebias._kernel import inlined, kernel
from edgebias.runtime._random import (
    MOST_EXCHANGES,
    Word,
    draw,
    exchange_count,
    new_counter,
    pick_edge,
)

TABLE_NODES = 257
UNIFORM, BIASED, MIXED = range(3)
PLACE, ADDED, DROPPED = range(3)  # columns of `log`, which has a row for each exchange
_ONE, _BYTES, _HIGH_BITS = Word(1), Word(0x0101010101010101), Word(0x8080808080808080)
_NTH_BIT = np.array(
    [([bit for bit in range(8) if byte >> bit & 1] + [0] * 8)[:8] for byte in range(256)], np.uint8
)


class Selection(NamedTuple):
    """An alias table, and whether to sample from it never, always or in half the iterations."""

    table: np.ndarray
    mode: int


def word_count(nodes: int) -> int:
    return max(2, (nodes + 62) // 64)


def wide_words(nodes: int) -> int | None:
    """None selects the code compiled for exactly two words, which is much faster."""
    return None if word_count(nodes) == 2 else word_count(nodes)


def new_paths(trees: int, nodes: int) -> np.ndarray:
    return np.empty((trees, nodes, word_count(nodes) if nodes <= TABLE_NODES else 1), Word)


def new_exchange_space(nodes: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The `cycles` and `log` of `mutate`, and the `work` of `index_tree`."""
    cycles = np.zeros((MOST_EXCHANGES, word_count(nodes)), Word)
    return cycles, np.zeros((MOST_EXCHANGES, 3), np.uint32), np.empty((4, nodes + 1), np.uint32)


@kernel
def index_tree(
    ends: np.ndarray, trees: np.ndarray, paths: np.ndarray, slot: int, work: np.ndarray
) -> None:
    """Fill paths[slot] from trees[slot], rooting the tree by peeling off leaves."""
    degree, link, above, peeled = (
        0,
        1,
        2,
        3,
    )  # rows of `work`; link and above xor over a node's edges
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
def _nth_bit(word: Word, n: int) -> Word:
    """The position of set bit number n, from 0, by counting in all bytes at once."""
    counts = word - ((word >> _ONE) & Word(0x5555555555555555))
    counts = (counts & Word(0x3333333333333333)) + ((counts >> Word(2)) & Word(0x3333333333333333))
    running = ((counts + (counts >> Word(4))) & Word(0x0F0F0F0F0F0F0F0F)) * _BYTES
    passed = (((Word(n) * _BYTES) | _HIGH_BITS) - running) & _HIGH_BITS
    shift = Word(8 * count_ones(passed)) & Word(63)
    before = ((running << Word(8)) >> shift) & Word(255)
    return shift + _NTH_BIT[(word >> shift) & Word(255), (Word(n) - before) & Word(7)]


@inlined
def _find_cycle(
    paths: np.ndarray, slot: int, u: int, v: int, wide: int | None, cycles: np.ndarray, row: int
) -> None:
    words = 2 if wide is None else wide
    if wide is None or paths.shape[1] <= TABLE_NODES:
        for word in range(words):
            cycles[row, word] = paths[slot, u, word] ^ paths[slot, v, word]
        return
    for word in range(words):
        cycles[row, word] = 0
    for end in (u, v):
        upward = paths[slot, end, 0]
        while upward:
            place = (upward >> Word(32)) - _ONE
            cycles[row, place >> Word(6)] ^= _ONE << (place & Word(63))
            upward = paths[slot, np.uint32(upward), 0]


@inlined
def mutate(
    ends: np.ndarray,
    table: np.ndarray,
    selection: int,
    trees: np.ndarray,
    paths: np.ndarray,
    slot: int,
    wide: int | None,
    cycles: np.ndarray,
    log: np.ndarray,
    counter: Word,
) -> tuple[Word, int]:
    """Make 1 + Poisson(1) exchanges in thought. Return the counter and the rows used in `log`.

    An edge of the tree closes a cycle with itself, so it needs no case of its own.
    """
    words = 2 if wide is None else wide
    counter, chance = draw(counter)
    biased = selection == BIASED or (selection == MIXED and (chance & _ONE) == _ONE)
    rows = Word(0)
    for _ in range(exchange_count(chance)):
        counter, chance = draw(counter)
        edge = np.uint32(pick_edge(table, len(ends), biased, chance))
        _find_cycle(
            paths, slot, np.uint32(ends[edge, 0]), np.uint32(ends[edge, 1]), wide, cycles, rows
        )
        for row in range(rows):
            earlier = Word(log[row, PLACE])
            through = Word(0) - ((cycles[rows, earlier >> Word(6)] >> (earlier & Word(63))) & _ONE)
            for word in range(words):
                cycles[rows, word] ^= cycles[row, word] & through

        # Drop one of the cycle's tree edges or, as one more choice, the new edge itself.
        length = 0
        for word in range(words):
            length += count_ones(cycles[rows, word])
        counter, chance = draw(counter)
        choice = scale_word(chance, length + 1)
        n, holder, passed = min(choice, length - 1), Word(0), 0
        rest = n
        for word in range(words - 1):
            passed += count_ones(cycles[rows, word])
            holder += Word(passed <= n)
            rest = n - passed if passed <= n else rest
        bit = _nth_bit(cycles[rows, holder], rest)
        place = holder * Word(64) + bit
        cycles[rows, holder] ^= _ONE << bit
        dropped = trees[slot, place]
        for row in range(rows):
            dropped = log[row, ADDED] if log[row, PLACE] == place else dropped
        log[rows, PLACE], log[rows, ADDED], log[rows, DROPPED] = place, edge, dropped
        rows += Word((choice < length) & (dropped != edge))
    return counter, np.int64(rows)


@inlined
def write_child(trees: np.ndarray, parent: int, child: int, log: np.ndarray, rows: int) -> None:
    for place in range(trees.shape[1]):
        trees[child, place] = trees[parent, place]
    for row in range(rows):
        trees[child, log[row, PLACE]] = log[row, ADDED]


def mutated(
    graph: Graph, selection: Selection, trees: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Return a child of each row of edges."""
    children = np.array(trees, np.uint32, order="C")
    paths, space = new_paths(len(trees), graph.nodes), new_exchange_space(graph.nodes)
    _mutate_each(
        graph.ends, *selection, children, paths, wide_words(graph.nodes), *space, new_counter(rng)
    )
    return children.astype(np.int32)


@kernel
def _mutate_each(
    ends: np.ndarray,
    table: np.ndarray,
    selection: int,
    trees: np.ndarray,
    paths: np.ndarray,
    wide: int | None,
    cycles: np.ndarray,
    log: np.ndarray,
    work: np.ndarray,
    state: np.ndarray,
) -> None:
    for slot in range(len(trees)):
        index_tree(ends, trees, paths, slot, work)
        state[0], rows = mutate(
            ends, table, selection, trees, paths, slot, wide, cycles, log, state[0]
        )
        write_child(trees, slot, slot, log, rows)
