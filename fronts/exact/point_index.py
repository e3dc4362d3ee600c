"""Is a vector dominated by any of many points? A k-d tree answers.

Vectors are padded with zeros to WIDTH totals, so one compiled loop serves any number of weights.
"""

import math
from typing import NamedTuple

import numpy as np

from edgebias._kernels import inlined, kernel
from edgebias.fronts.exact.most_weights import MOST_WEIGHTS

WIDTH = MOST_WEIGHTS
_LEAF = 4  # points
_QUERIES_AT_ONCE = 50_000


class PointIndex(NamedTuple):
    """Box i holds boxes 2i and 2i + 1. The second half of the boxes are the leaves."""

    points: np.ndarray  # leaf by leaf, padded with infinite points
    ideal: np.ndarray  # for each box, the least of each total in it


def padded(vectors: np.ndarray) -> np.ndarray:
    """Fill each vector up with zeros to WIDTH totals."""
    result = np.zeros((len(vectors), WIDTH))
    result[:, : vectors.shape[1]] = vectors
    return result


def neighbourhoods(points: np.ndarray, most: int) -> np.ndarray:
    """Halve the points by one total after another, into 2**k rows of at most `most` numbers.

    The number len(points) fills the spare places.
    """
    halvings = max(0, math.ceil(len(points) / most) - 1).bit_length()
    size = math.ceil(len(points) / 2**halvings)
    rows = np.minimum(np.arange(size * 2**halvings), len(points))[None]
    columns = [np.append(column, np.inf) for column in points.T if (column != column[:1]).any()]
    for halving in range(halvings):
        half = rows.shape[1] // 2
        if columns:
            order = np.argsort(columns[halving % len(columns)][rows], kind="stable")
            rows = np.take_along_axis(rows, order, axis=1)
        rows = rows.reshape(-1, half)
    return rows


def index_of(points: np.ndarray) -> PointIndex:
    """Build the k-d tree of these points."""
    # The upper half comes first: on a front, what is high in one total is low in the others.
    rows = neighbourhoods(points, _LEAF)[::-1]
    leaves = np.full((len(rows), _LEAF, WIDTH), np.inf)
    leaves[:, : rows.shape[1]] = np.vstack([points, np.full(WIDTH, np.inf)])[rows]
    levels = [leaves.min(axis=1)]
    while len(levels[-1]) > 1:
        levels.append(np.minimum(levels[-1][::2], levels[-1][1::2]))
    return PointIndex(leaves.reshape(-1, WIDTH), np.vstack([levels[-1], *reversed(levels)]))


def covered(points: np.ndarray, vectors: np.ndarray, strictly: bool = False) -> np.ndarray:
    """Say for each vector whether some point is nowhere greater (and, `strictly`, not equal)."""
    index, result = index_of(points), np.empty(len(vectors), bool)
    for first in range(0, len(vectors), _QUERIES_AT_ONCE):
        part = slice(first, first + _QUERIES_AT_ONCE)
        _mark_covered(index, np.ascontiguousarray(vectors[part]), strictly, result[part])
    return result


@inlined
def copy_vector(source: np.ndarray, target: np.ndarray) -> None:
    for j in range(WIDTH):
        target[j] = source[j]


@inlined
def at_most(first: np.ndarray, second: np.ndarray) -> bool:
    """Return whether the first vector is nowhere greater than the second."""
    result = True
    for j in range(WIDTH):
        result &= first[j] <= second[j]
    return result


@inlined
def precedes(weights: np.ndarray, edge: int, other: int) -> bool:
    """Return whether an edge is as good as another in every weight. Of equals, the earlier is."""
    return at_most(weights[edge], weights[other]) and (
        edge < other or not at_most(weights[other], weights[edge])
    )


@inlined
def cover_of(index: PointIndex, vector: np.ndarray, strictly: bool | np.bool) -> int:
    """Return the place of a point that is nowhere greater than the vector, or -1."""
    leaves, box = len(index.ideal) // 2, 1
    while box:
        if at_most(index.ideal[np.uint64(box)], vector):
            if box < leaves:
                box *= 2
                continue
            for i in range(_LEAF):
                point = index.points[np.uint64(_LEAF * (box - leaves) + i)]
                if at_most(point, vector) and not (strictly and at_most(vector, point)):
                    return _LEAF * (box - leaves) + i
        while box & 1:  # up from second halves, and on to the next box
            box >>= 1
        if box:
            box += 1
    return -1


@kernel
def _mark_covered(
    index: PointIndex, vectors: np.ndarray, strictly: bool, result: np.ndarray
) -> None:
    for i in range(len(vectors)):
        result[i] = cover_of(index, vectors[i], strictly) >= 0
