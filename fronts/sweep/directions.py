"""The directions of the sweep: a lattice of whole numbers that add up to its steps."""

import math
from bisect import bisect
from functools import lru_cache
from itertools import combinations

import numpy as np

from edgebias._checks import whole_number
from edgebias._errors import InputError

PAPER_STEPS = 1000
MAX_DIRECTIONS = 1_000_001


def checked_steps(steps: int | None, objectives: int) -> int:
    """Check the steps, or return the most that make no more directions than the paper's sweep."""
    if steps is None:
        return finest_steps(objectives, PAPER_STEPS + 1)
    steps = whole_number("steps", steps, 1, MAX_DIRECTIONS - 1)
    if _size(steps, objectives) > MAX_DIRECTIONS:
        raise InputError(
            f"{steps} steps for {objectives} weights make {_size(steps, objectives):,} "
            f"directions; the limit is {MAX_DIRECTIONS:,}. Lower --steps."
        )
    return steps


def finest_steps(objectives: int, directions: int) -> int:
    """Return the most steps that make no more than this many directions, and at least 1."""
    return max(1, bisect(range(1, directions), directions, key=lambda k: _size(k, objectives)))


def _size(steps: int, objectives: int) -> int:
    """Return the number of directions in a lattice."""
    return math.comb(steps + objectives - 1, objectives - 1)


@lru_cache(maxsize=2)
def lattice(steps: int, objectives: int) -> np.ndarray:
    """Return all ways to split `steps` into one whole number for each weight."""
    if objectives == 1:
        return np.ones((1, 1))
    bars = np.array(list(combinations(range(steps + objectives - 1), objectives - 1)))
    return np.diff(bars, prepend=-1, append=steps + objectives - 1) - 1.0


@lru_cache(maxsize=2)
def coarse_to_fine(steps: int, objectives: int) -> np.ndarray:
    """Order the lattice so that each direction lies about halfway between two earlier ones.

    Returns a row for each direction: its number in `lattice`, and the numbers of those two. The
    directions of one weight alone come first, and name themselves.
    """
    if objectives == 1:
        return np.zeros((1, 3), int)
    depth, below, above = _halvings(steps)
    # The running sums of a direction's factors are points of 0..steps. Moving the finest of them
    # down, or up, to the coarser points beside them keeps their order, and so gives a direction.
    sums = lattice(steps, objectives).cumsum(axis=1).astype(int)
    levels = depth[sums].max(axis=1)
    finest = depth[sums] == levels[:, None]
    number_of = {row.tobytes(): number for number, row in enumerate(sums)}
    lower, upper = (
        [number_of[row.tobytes()] for row in np.where(finest, beside[sums], sums)]
        for beside in (below, above)
    )
    return np.column_stack([np.arange(len(sums)), lower, upper])[np.argsort(levels, kind="stable")]


def _halvings(steps: int) -> np.ndarray:
    """Halve 0..steps again and again. Return each point's depth, and the range that it halves."""
    table = np.zeros((3, steps + 1), int)
    table[1:, steps] = steps
    ranges = [(1, 0, steps)]
    while ranges:
        depth, low, high = ranges.pop()
        if high - low > 1:
            middle = (low + high) // 2
            table[:, middle] = depth, low, high
            ranges += [(depth + 1, low, middle), (depth + 1, middle, high)]
    return table
