"""The cycle that an edge closes in a tree, as a bit set.

A tree's n - 1 edges stand in numbered places, and a cycle is a bit set of places. With each
node's path to the root as a bit set too, the cycle of edge (u, v) is path[u] xor path[v].

`paths` holds those bit sets for trees of up to TABLE_NODES nodes. For larger trees, where they
would take memory quadratic in n, it holds each node's parent and place, and paths are walked.
"""

import numpy as np

from edgebias._kernels import count_ones, inlined, kernel
from edgebias.runtime._gsemo.random import Word
from edgebias.runtime._gsemo.rooting import root_tree

TABLE_NODES = 257
_ONE, _BYTES, _HIGH_BITS = Word(1), Word(0x0101010101010101), Word(0x8080808080808080)
_NTH_BIT = np.array(
    [([bit for bit in range(8) if byte >> bit & 1] + [0] * 8)[:8] for byte in range(256)], np.uint8
)


def word_count(nodes: int) -> int:
    return max(2, (nodes + 62) // 64)


def wide_words(nodes: int) -> int | None:
    """None selects the code compiled for exactly two words, which is much faster."""
    return None if word_count(nodes) == 2 else word_count(nodes)


@inlined
def words_of(wide: int | None) -> int:
    return 2 if wide is None else wide


def new_paths(trees: int, nodes: int) -> np.ndarray:
    return np.empty((trees, nodes, word_count(nodes) if nodes <= TABLE_NODES else 1), Word)


@kernel
def index_tree(ends: np.ndarray, tree: np.ndarray, paths: np.ndarray, nodes: np.ndarray) -> None:
    """Fill one tree's `paths`. `nodes` is room for `root_tree`."""
    root_tree(ends, tree, nodes)
    for word in range(paths.shape[1]):
        paths[0, word] = 0
    for i in range(len(tree) - 1, -1, -1):
        node = nodes[i].peeled
        parent, place = nodes[node].parent, Word(nodes[node].place)
        if len(paths) > TABLE_NODES:
            paths[node, 0] = (place + _ONE) << Word(32) | parent
        else:
            for word in range(paths.shape[1]):
                paths[node, word] = paths[parent, word]
            paths[node, place >> Word(6)] |= _ONE << (place & Word(63))


@inlined
def find_cycle(paths: np.ndarray, u: Word, v: Word, words: int, cycle: np.ndarray) -> None:
    if words == 2 or len(paths) <= TABLE_NODES:
        for word in range(words):
            cycle[word] = paths[u, word] ^ paths[v, word]
        return
    for word in range(words):
        cycle[word] = 0
    for end in (u, v):
        upward = paths[end, 0]
        while upward:
            place = (upward >> Word(32)) - _ONE
            cycle[place >> Word(6)] ^= _ONE << (place & Word(63))
            upward = paths[np.uint32(upward), 0]


@inlined
def nth_bit(word: Word, n: Word) -> Word:
    """The position of set bit number n, from 0, by counting in all bytes at once."""
    counts = word - ((word >> _ONE) & Word(0x5555555555555555))
    counts = (counts & Word(0x3333333333333333)) + ((counts >> Word(2)) & Word(0x3333333333333333))
    running = ((counts + (counts >> Word(4))) & Word(0x0F0F0F0F0F0F0F0F)) * _BYTES
    passed = (((n * _BYTES) | _HIGH_BITS) - running) & _HIGH_BITS
    shift = Word(8 * count_ones(passed)) & Word(63)
    before = ((running << Word(8)) >> shift) & Word(255)
    return shift + _NTH_BIT[(word >> shift) & Word(255), (n - before) & Word(7)]


@inlined
def mask_of(places: np.ndarray, place: Word) -> Word:
    """All ones if the bit set holds the place, else zero."""
    return Word(0) - ((places[place >> Word(6)] >> (place & Word(63))) & _ONE)
