"""Random numbers for kernels: SplitMix64, whose whole state is one counter, and alias tables."""

import math
from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable

from edgebias._kernels import choose, inlined, kernel, scale_word

Word = np.uint64
_GAMMA = Word(0x9E3779B97F4A7C15)
_FULL = Word(2**64 - 1)
_COLUMN = np.dtype([("keep", Word), ("alias", Word)])  # of an alias table
NO_TABLE = np.empty(0, _COLUMN)

MOST_EXCHANGES = 20  # 1 + Poisson(1) exceeds this less often than once in 2**61 draws


def _poisson_tail() -> np.ndarray:
    """Return, as entry k - 1, the word below which a Poisson(1) variable is at least k."""
    chances = [1 / (math.e * math.factorial(value)) for value in range(30)]
    limits = [int(sum(chances[k:]) * 2**64) for k in range(1, MOST_EXCHANGES)]
    return np.array([*limits, 0], Word)


_POISSON_TAIL = _poisson_tail()


class Selection(NamedTuple):
    """How the paper's mutations select the edge to add."""

    table: np.ndarray  # an alias table, empty for uniform selection
    always: bool  # otherwise a fair coin decides, for each child, between the table and uniform


@register_jitable
def new_counter(rng: np.random.Generator) -> Word:
    """Draw the counter at which a kernel's random numbers begin."""
    return Word(rng.integers(Word(0), _FULL, dtype=Word, endpoint=True))


@inlined
def draw(counter: Word) -> tuple[Word, Word]:
    """Return the next counter and a uniform 64-bit word."""
    counter += _GAMMA
    word = (counter ^ (counter >> Word(30))) * Word(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> Word(27))) * Word(0x94D049BB133111EB)
    return counter, word ^ (word >> Word(31))


@inlined
def substream(counter: Word, index: int) -> Word:
    """Return the counter of iteration `index`, which has more draws to itself than it can use."""
    return counter + Word(index) * Word(4 * MOST_EXCHANGES) * _GAMMA


@inlined
def exchange_count(word: Word) -> int:
    """Turn a word into 1 + Poisson(1), without a branch for all but the rarest values."""
    count = 1
    for i in range(4):
        count += word < _POISSON_TAIL[i]
    while count > 4 and word < _POISSON_TAIL[count - 1]:
        count += 1
    return count


@inlined
def pick_edge(table: np.ndarray, edges: int, biased: bool, word: Word) -> int:
    """Select an edge by the alias table if `biased`, and else uniformly.

    One word gives both a uniform column and, in its remainder, the coin for its alias.
    """
    edge = Word(scale_word(word, edges))
    if len(table):
        aliased = biased & (word * Word(edges) >= table[edge].keep)
        edge = choose(aliased, table[edge].alias, edge)
    return np.uint32(edge)  # type: ignore[return-value]


def alias_table(probabilities: np.ndarray) -> np.ndarray:
    """Build Walker's table, by Vose's method, for sampling in O(1)."""
    table = np.empty(len(probabilities), _COLUMN)
    table["keep"], table["alias"] = _FULL, np.arange(len(probabilities))
    height = probabilities * (len(probabilities) / probabilities.sum())
    # The least likely edges go first, so that rounding at the end never falls on an impossible one.
    _fill_columns(height, np.argsort(height, kind="stable"), table)
    return table


@kernel
def _fill_columns(height: np.ndarray, rising: np.ndarray, table: np.ndarray) -> None:
    """Top up each short column from the tallest; one that becomes short is topped up next."""
    low, high, short = 1, len(rising) - 1, rising[0]
    while low <= high:
        tall = rising[high]
        if height[short] < 1.0:
            table[short].keep, table[short].alias = Word(height[short] * 2.0**64), tall
            height[tall] -= 1.0 - height[short]
        if height[tall] < 1.0:
            short, high = tall, high - 1
        else:
            short, low = rising[low], low + 1


@kernel
def sample_edges(table: np.ndarray, counter: Word, edges: np.ndarray) -> None:
    """Fill `edges` with draws from an alias table."""
    for i in range(len(edges)):
        counter, word = draw(counter)
        edges[i] = pick_edge(table, len(table), True, word)
