"""The best points known in one triangle of the exact search, as a compiled staircase.

`points` has the rows X and Y, by rising X and falling Y, and the row SLOT: where in `trees` the
point's tree is. The first and last points are the triangle's supported corners.
"""

import numpy as np

from edgebias._kernels import inlined, step

X, Y, SLOT = range(3)
# Entries of `state`.
POINTS, SLOTS, EXPLORED, DEPTH, LIMIT = range(5)


@inlined
def last_within(points: np.ndarray, state: np.ndarray, x: float) -> int:
    """The place of the last point whose X is at most x, or 0."""
    place, width = 0, state[POINTS]
    while width > 1:
        half = width >> 1
        place += half if points[X, place + half] <= x else 0
        width -= half
    return place


@inlined
def improves(points: np.ndarray, state: np.ndarray, x: float, y: float) -> bool:
    last = state[POINTS] - 1
    inside = points[X, 0] < x < points[X, last] and y > points[Y, last]
    return bool(inside and y < points[Y, last_within(points, state, x)])


@step
def insert(points: np.ndarray, state: np.ndarray, x: float, y: float) -> int:
    """Add a point that `improves`, drop those that it dominates, and return a slot for its tree."""
    place, size = last_within(points, state, x), state[POINTS]
    place += points[X, place] < x
    survivor = place
    while points[Y, survivor] >= y:
        survivor += 1
    shift = place + 1 - survivor
    for i in range(size - survivor if shift else 0):
        source = size - 1 - i if shift > 0 else survivor + i
        for row in range(3):
            points[row, source + shift] = points[row, source]
    points[X, place], points[Y, place], points[SLOT, place] = x, y, state[SLOTS]
    state[POINTS] += shift
    state[SLOTS] += 1
    return int(state[SLOTS] - 1)
