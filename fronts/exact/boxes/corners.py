"""The region that no known point dominates, as a union of boxes.

A box holds all vectors that are nowhere greater than its *corner*. The corners are the local
upper bounds of Klamroth, Lacour and Vanderpooten (2015), less 1, as totals are whole numbers.
"""

import numpy as np

from edgebias._kernels import inlined, kernel, step
from edgebias.fronts.exact.clock import Clock
from edgebias.fronts.exact.point_index import WIDTH, at_most, copy_vector
from edgebias.fronts.exact.splicing import spliced

_VISITS_AT_ONCE = 20_000_000
_BLOCK = 64


def corners_of(points: np.ndarray, most: np.ndarray, clock: Clock) -> np.ndarray:
    """Return the corners, up to the totals `most`, for points sorted by their first total."""
    active, finished = most[None], []
    while len(points):
        clock.check()
        # Later points have larger first totals, so they cannot reach these boxes.
        passed = active[:, 0] < points[0, 0] - 1
        finished.append(active[passed])
        batch = max(1, min(256, _VISITS_AT_ONCE // (len(active) + 1)))
        active, points = without(active[~passed], points[:batch]), points[batch:]
    return np.vstack([*finished, active])


def without(corners: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Return the corners of what these boxes hold and these points do not dominate."""
    while len(points):
        room = np.empty((WIDTH, (WIDTH + 1) * len(corners) + 256)).T  # enough for one point
        room[: len(corners)] = corners
        taken, count = _exclude_all(room, len(corners), points)
        points, corners = points[taken:], room[:count].copy()
    return corners


@kernel
def _exclude_all(corners: np.ndarray, count: int, points: np.ndarray) -> tuple[int, int]:
    """Exclude the points in turn. Return how many there was room for, and the number of corners."""
    for i in range(len(points)):
        after = exclude(corners, count, points[i])
        if after < 0:
            return i, count
        count = after
    return len(points), count


@step
def exclude(corners: np.ndarray, count: int, point: np.ndarray) -> int:
    """Take what a point dominates out of the boxes. Return their new number, or -1 if out of room.

    Each box that holds the point gives way to one box for each total, which ends just below it.
    """
    touching, going = _set_apart(corners, count, point)
    if count + WIDTH * (count - going) > len(corners):
        return -1
    end = count
    for j in range(WIDTH):
        if point[j] <= 0:  # no total is negative
            continue
        for source in range(going, count):
            copy_vector(corners[source], corners[end])
            corners[end, j] = point[j] - 1
            if not _is_redundant(corners[end], corners[touching:count], source - touching, j):
                end += 1
    for i in range(end - count):
        copy_vector(corners[count + i], corners[going + i])
    return going + end - count


@spliced
def _set_apart(corners: np.ndarray, count: int, point: np.ndarray) -> tuple[int, int]:
    """Move the boxes that touch the point to the end, and those that hold it to the very end.

    Return where these two runs begin.
    """
    touching = going = count
    for stop in range(count, 0, -_BLOCK):
        start, some = max(stop - _BLOCK, 0), 0
        for i in range(np.uint64(start), np.uint64(stop)):  # vector instructions rule out most
            some += _touches(point, corners[i])
        if not some:
            continue
        for i in range(stop - 1, start - 1, -1):
            if _touches(point, corners[i]):
                touching -= 1
                _swap(corners, i, touching)
                if at_most(point, corners[touching]):
                    going -= 1
                    _swap(corners, touching, going)
    return touching, going


@inlined
def _touches(point: np.ndarray, corner: np.ndarray) -> bool:
    """Return whether a box holds the point, or ends just below it."""
    result = True
    for j in range(WIDTH):
        result &= point[j] - 1 <= corner[j]
    return result


@inlined
def _is_redundant(corner: np.ndarray, old: np.ndarray, source: int, lowered: int) -> bool:
    """Return whether a box cut from `old[source]` lies in another. Of twins, the first is kept."""
    for other in range(len(old)):
        if other != source and at_most(corner, old[other]):
            is_later_twin = other > source
            for j in range(WIDTH):
                is_later_twin &= j == lowered or old[other, j] == corner[j]
            if not is_later_twin:
                return True
    return False


@inlined
def _swap(corners: np.ndarray, first: int, second: int) -> None:
    for j in range(WIDTH):
        corners[first, j], corners[second, j] = corners[second, j], corners[first, j]
