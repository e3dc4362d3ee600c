"""The paper's mutation: 1 + Poisson(1) exchanges, each of which drops a uniform edge of its cycle.

The parent's tree is never copied or changed until a child is kept. After an exchange, the new
edge takes the dropped one's place, and any later cycle through that place is corrected by one
more xor with the earlier cycle.

Children are made in batches: first everyone's first exchange, then the second ones, and so on.
Each step is a short loop, which leaves the processor few branches to guess, and lets it wait for
many loads at once.
"""

from typing import NamedTuple

import numpy as np

from edgebias._kernels import choose, count_ones, inlined, scale_word, signed, with_shape
from edgebias.runtime._gsemo.cycles import (
    find_cycle,
    mask_of,
    nth_bit,
    wide_words,
    word_count,
    words_of,
)
from edgebias.runtime._gsemo.random import MOST_EXCHANGES, Word, draw, exchange_count, pick_edge
from edgebias.runtime._gsemo.run import Edges

BATCH = 64
_ONE = Word(1)
# `slot` is the parent's, and `counter` the state of the child's own random numbers.
_CHILD = np.dtype([(name, Word) for name in ("slot", "counter", "exchanges", "biased", "changed")])
# If the new edge is itself dropped, nothing `goes`, and `added` becomes the edge that stays.
_EXCHANGE = np.dtype([(name, np.uint32) for name in ("place", "added", "dropped", "goes")])


class Selection(NamedTuple):
    """How the edge to add is selected."""

    table: np.ndarray  # an alias table, empty for uniform selection
    always: bool  # otherwise a fair coin decides, for each child, between the table and uniform


class Batch(NamedTuple):
    children: np.ndarray  # BATCH records of _CHILD
    active: np.ndarray  # the children with exchanges to come, and later those with a chance
    rivals: np.ndarray  # the member that each is compared with, at first its parent
    vectors: np.ndarray  # (objectives, BATCH)
    log: np.ndarray  # (MOST_EXCHANGES, BATCH) records of _EXCHANGE
    cycles: np.ndarray  # (MOST_EXCHANGES, BATCH, words)
    wide: int | None  # see `wide_words`


def new_batch(nodes: int, objectives: int) -> Batch:
    return Batch(
        children=np.zeros(BATCH, _CHILD),
        active=np.zeros(BATCH, Word),
        rivals=np.zeros(BATCH, Word),
        vectors=np.zeros((objectives, BATCH)),
        log=np.zeros((MOST_EXCHANGES, BATCH), _EXCHANGE),
        cycles=np.zeros((MOST_EXCHANGES, BATCH, word_count(nodes)), Word),
        wide=wide_words(nodes),
    )


@inlined
def mutate(
    edges: Edges,
    selection: Selection,
    trees: np.ndarray,
    paths: np.ndarray,
    batch: Batch,
    count: int,
) -> None:
    """Log the exchanges of the first `count` children, and add their effect to `batch.vectors`.

    An edge of the tree closes a cycle with itself, so it needs no case of its own.
    """
    # Shapes known at compile time spare the multiplications and the registers for indexing.
    children, active, words = batch.children, batch.active, words_of(batch.wide)
    log = with_shape(batch.log, (MOST_EXCHANGES, BATCH))
    cycles = with_shape(batch.cycles, (MOST_EXCHANGES, BATCH, words))
    vectors = with_shape(batch.vectors, (len(batch.vectors), BATCH))
    ends = with_shape(edges.ends, (len(edges.ends), 2))
    for i in range(count):
        child, active[i] = children[i], i
        child.counter, chance = draw(child.counter)
        child.exchanges, child.changed = exchange_count(chance), 0
        child.biased = _ONE if selection.always else chance & _ONE
    turn = signed(0)
    while count:
        for i in range(count):  # select an edge
            child, exchange = children[active[i]], log[turn, active[i]]
            child.counter, chance = draw(child.counter)
            exchange.added = pick_edge(selection.table, len(ends), child.biased > 0, chance)
        for i in range(count):  # find its cycle
            added, cycle = log[turn, active[i]].added, cycles[turn, active[i]]
            u, v = Word(ends[added, 0]), Word(ends[added, 1])
            find_cycle(paths[children[active[i]].slot], u, v, words, cycle)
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
    exchange.added = added = choose(exchange.goes > 0, exchange.added, dropped)
    vectors[0, child] += weights[added, 0] - weights[dropped, 0]
    vectors[1, child] += weights[added, 1] - weights[dropped, 1]
    for objective in range(2, len(vectors)):
        vectors[objective, child] += weights[added, objective] - weights[dropped, objective]
    return added ^ dropped


@inlined
def write_tree(trees: np.ndarray, batch: Batch, child: int, slot: int) -> None:
    source, target = trees[batch.children[child].slot], trees[slot]
    for place in range(len(source)):
        target[place] = source[place]
    for turn in range(batch.children[child].exchanges):
        target[batch.log[turn, child].place] = batch.log[turn, child].added


@inlined
def write_paths(paths: np.ndarray, batch: Batch, child: int, slot: int) -> None:
    """Fill a child's table of paths: they are corrected just as cycles are."""
    words = words_of(batch.wide)
    source = with_shape(paths[batch.children[child].slot], (paths.shape[1], words))
    target = with_shape(paths[slot], (paths.shape[1], words))
    for turn in range(batch.children[child].exchanges):
        place, cycle = Word(batch.log[turn, child].place), batch.cycles[turn, child]
        for node in range(len(source)):
            through = mask_of(source[node], place)
            for word in range(words):
                target[node, word] = source[node, word] ^ (cycle[word] & through)
        source = target
