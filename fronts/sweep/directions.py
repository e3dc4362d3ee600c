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
    """By default, the finest lattice with no more directions than the paper's sweep."""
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
    return math.comb(steps + objectives - 1, objectives - 1)


@lru_cache(maxsize=2)
def lattice(steps: int, objectives: int) -> np.ndarray:
    """All ways to split `steps` into one whole number for each weight."""
    if objectives == 1:
        return np.ones((1, 1))
    bars = np.array(list(combinations(range(steps + objectives - 1), objectives - 1)))
    return np.diff(bars, prepend=-1, append=steps + objectives - 1) - 1.0
