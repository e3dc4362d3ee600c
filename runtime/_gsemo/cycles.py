"""The cycle that an edge closes in a tree, as a bit set.

A tree's n - 1 edges stand in numbered places, and a cycle is a bit set of places. With each
node's path to the root as a bit set too, the cycle of edge (u, v) is path[u] xor path[v].

Such a table of paths takes memory quadratic in n. A larger tree only keeps each node's way up,
and its cycles are walked.
"""

from typing import NamedTuple

import numpy as np

from edgebias._kernels import INDEX, Forest, choose, count_ones, inlined, kernel, root_at, step
from edgebias.runtime._gsemo.random_numbers import Word

_TWO_WORD_NODES, _TABLE_NODES, _SHORT_NODES = 129, 257, 2**16
_FETCHED_NODES, _NODES_A_LINE = 2048, 16  # of a larger tree, a walk sees too small a part
_ONE, _BYTES, _HIGH_BITS = Word(1), Word(0x0101010101010101), Word(0x8080808080808080)


def _bit_positions() -> np.ndarray:
    """Return, as entry [byte, n], the position of the byte's set bit number n."""
    table = np.zeros((256, 8), np.uint8)
    for byte in range(256):
        positions = [bit for bit in range(8) if byte >> bit & 1]
        table[byte, : len(positions)] = positions
    return table


_NTH_BIT = _bit_positions()


class CycleFinder(NamedTuple):
    """What finds cycles quickly in each slot's tree. A None selects the code that is compiled."""

    paths: np.ndarray  # (capacity, n, words), or empty for large trees
    upward: np.ndarray | None  # (capacity, n) for large trees: a node's parent, and that place
    wide: int | None  # the words of a cycle; None means two, which is much faster


def new_finder(capacity: int, nodes: int) -> CycleFinder:
    """Allocate a finder for this many slots."""
    words = word_count(nodes)
    wide = None if nodes <= _TWO_WORD_NODES else words
    if nodes <= _TABLE_NODES:
        return CycleFinder(np.empty((capacity, nodes, words), Word), None, wide)
    # Copying and walking wait for memory, so the numbers are as short as they can be.
    number = np.uint16 if nodes <= _SHORT_NODES else np.uint32
    upward = np.zeros((capacity, nodes), [("parent", number), ("place", number)])
    return CycleFinder(np.empty((capacity, 0, words), Word), upward, wide)


def word_count(nodes: int) -> int:
    """Return the number of words in a bit set of a tree's places."""
    return max(2, (nodes + 62) // 64)


def fewest_nodes_like(nodes: int) -> int:
    """Return a small number of nodes that needs the same compiled code as this one."""
    for border in (_SHORT_NODES, _TABLE_NODES, _TWO_WORD_NODES):
        if nodes > border:
            return border + 1
    return 9


@inlined
def words_of(wide: int | None) -> int:
    """Return the number of words in a cycle, as a constant if it is two."""
    return 2 if wide is None else wide


@kernel
def index_tree(
    ends: np.ndarray,
    tree: np.ndarray,
    forest: Forest,
    paths: np.ndarray,
    upward: np.ndarray | None,
    slot: int,
) -> None:
    """Fill a slot of a finder's `paths` or `upward`."""
    root_at(ends, tree, forest, INDEX(0))
    parent, above = forest.parent, forest.label  # the place of the edge above each node
    for place in range(len(tree)):
        u, v = INDEX(ends[tree[place], 0]), INDEX(ends[tree[place], 1])
        above[choose(forest.age[u] < forest.age[v], u, v)] = place
    if upward is not None:
        for node in range(1, len(parent)):
            upward[slot, node].parent, upward[slot, node].place = parent[node], above[node]
        return
    table = paths[slot]
    for word in range(table.shape[1]):
        table[0, word] = 0
    for i in range(len(tree) - 1, -1, -1):
        node = forest.peeled[i]
        for word in range(table.shape[1]):
            table[node, word] = table[parent[node], word]
        flip(table[node], Word(above[node]))


@inlined
def find_cycle(
    paths: np.ndarray,
    upward: np.ndarray | None,
    slot: Word,
    u: Word,
    v: Word,
    words: int,
    cycle: np.ndarray,
) -> None:
    """Set `cycle` to the places on the path between two nodes of a slot's tree."""
    if upward is not None:
        _walk_cycle(upward[slot], u, v, cycle)
        return
    for word in range(words):
        cycle[word] = paths[slot, u, word] ^ paths[slot, v, word]


@inlined
def _walk_cycle(upward: np.ndarray, u: Word, v: Word, cycle: np.ndarray) -> None:
    """Climb from both ends in step, flipping each place passed, until one is known to be below.

    That one goes on alone. On the other's trail, it wipes out what lies above the cycle.
    """
    for word in range(len(cycle)):
        cycle[word] = 0
    u_trails = v_trails = False
    while u != v and u != 0 and v != 0 and not u_trails and not v_trails:
        u_trails, u = flip(cycle, Word(upward[u].place)), Word(upward[u].parent)
        v_trails, v = flip(cycle, Word(upward[v].place)), Word(upward[v].parent)
    lower, upper = (v, u) if v_trails or u == 0 else (u, v)
    while lower != upper:
        flip(cycle, Word(upward[lower].place))
        lower = Word(upward[lower].parent)


@inlined
def fetch_tree(upward: np.ndarray | None, slot: Word, sums: np.ndarray, i: int) -> None:
    """Read from each cache line of a slot at once, where a walk would wait for one at a time.

    What is read goes into `sums[i]`. It means nothing, but keeps the compiler from dropping this.
    """
    if upward is None:
        return
    if upward.shape[1] <= _FETCHED_NODES:
        total = Word(0)
        for node in range(0, upward.shape[1], _NODES_A_LINE):
            total += upward[slot, node].place
        sums[i] = total


@step
def rehang(upward: np.ndarray, u: Word, v: Word, place: Word) -> None:
    """Let edge (u, v) take a place on its cycle in one tree, by turning a path round."""
    above_u, above_v = u, v
    while not (_hangs_at(upward, above_u, place) or _hangs_at(upward, above_v, place)):
        above_u, above_v = Word(upward[above_u].parent), Word(upward[above_v].parent)
    node, parent = (u, v) if _hangs_at(upward, above_u, place) else (v, u)
    new_place = place
    while True:
        old_parent, old_place = Word(upward[node].parent), Word(upward[node].place)
        upward[node].parent, upward[node].place = parent, new_place
        if old_place == place:
            return
        node, parent, new_place = old_parent, node, old_place


@inlined
def _hangs_at(upward: np.ndarray, node: Word, place: Word) -> bool:
    """Say whether the edge above a node is in this place. The root has none."""
    return bool((upward[node].place == place) & (node != 0))


@inlined
def flip(places: np.ndarray, place: Word) -> bool:
    """Add a place to a bit set, or take it out. Say whether it was there."""
    word, bit = place >> Word(6), _ONE << (place & Word(63))
    before = places[word]
    places[word] = before ^ bit
    return bool(before & bit)


@inlined
def mask_of(places: np.ndarray, place: Word) -> Word:
    """Return all ones if the bit set holds the place, and else zero."""
    return Word(0) - ((places[place >> Word(6)] >> (place & Word(63))) & _ONE)


@inlined
def nth_bit(word: Word, n: Word) -> Word:
    """Return the position of set bit number n, from 0, by counting in all bytes at once."""
    counts = word - ((word >> _ONE) & Word(0x5555555555555555))
    counts = (counts & Word(0x3333333333333333)) + ((counts >> Word(2)) & Word(0x3333333333333333))
    running = ((counts + (counts >> Word(4))) & Word(0x0F0F0F0F0F0F0F0F)) * _BYTES
    passed = (((n * _BYTES) | _HIGH_BITS) - running) & _HIGH_BITS
    shift = Word(8 * count_ones(passed)) & Word(63)
    before = ((running << Word(8)) >> shift) & Word(255)
    return shift + _NTH_BIT[(word >> shift) & Word(255), (n - before) & Word(7)]
