"""The best points known in one triangle of the exact search, as a compiled staircase."""

from typing import NamedTuple

import numpy as np

from edgebias._kernels import INDEX, inlined, step


class Staircase(NamedTuple):
    """Points by rising x and falling y. The first and last are the triangle's supported corners."""

    x: np.ndarray
    y: np.ndarray
    slot: np.ndarray  # the row of `trees` that holds the point's tree
    trees: np.ndarray
    # One element each, since a kernel cannot rebind a field:
    size: np.ndarray  # the number of points
    used: np.ndarray  # the number of slots handed out
    explored: np.ndarray  # the number of slots that local search has started from


def new_staircase(vectors: np.ndarray, trees: np.ndarray) -> Staircase:
    """The two corners, with no room yet."""
    x, y = vectors.T.copy()
    return Staircase(x, y, np.arange(2), trees.astype(INDEX), *np.array([[2], [2], [0]]))


def with_room(old: Staircase) -> Staircase:
    """A larger copy without the dominated trees. The others keep their order."""
    size = old.size[0]
    room = 4 * size + min(256, 2**20 // old.trees.shape[1])
    live, slot = np.unique(old.slot[:size], return_inverse=True)
    x, y, slot = (np.resize(column, room) for column in (old.x, old.y, slot))
    trees = np.empty((room, old.trees.shape[1]), INDEX)
    trees[:size] = old.trees[live]
    return Staircase(x, y, slot, trees, old.size, old.size.copy(), live.searchsorted(old.explored))


@inlined
def last_within(staircase: Staircase, x: float) -> int:
    """The place of the last point whose x is at most this, or 0."""
    place, width = 0, staircase.size[0]
    while width > 1:
        half = width >> 1
        place += half if staircase.x[INDEX(place + half)] <= x else 0
        width -= half
    return INDEX(place)  # type: ignore[no-any-return]


@inlined
def improves(staircase: Staircase, x: float, y: float) -> bool:
    last = INDEX(staircase.size[0] - 1)
    inside = staircase.x[0] < x < staircase.x[last] and y > staircase.y[last]
    return bool(inside and y < staircase.y[last_within(staircase, x)])


@step
def insert(staircase: Staircase, x: float, y: float) -> int:
    """Add a point that `improves`, drop those that it dominates, and return a slot for its tree."""
    xs, ys, slots, size = staircase.x, staircase.y, staircase.slot, staircase.size[0]
    place = last_within(staircase, x)
    survivor = place = place + (xs[place] < x)
    while ys[survivor] >= y:
        survivor += 1
    shift = place + 1 - survivor
    for i in range(size - survivor if shift else 0):
        old = size - 1 - i if shift > 0 else survivor + i
        xs[old + shift], ys[old + shift], slots[old + shift] = xs[old], ys[old], slots[old]
    xs[place], ys[place], slots[place] = x, y, staircase.used[0]
    staircase.size[0] += shift
    staircase.used[0] += 1
    return int(slots[place])
