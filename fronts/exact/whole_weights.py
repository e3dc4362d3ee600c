"""Weights as whole numbers whose totals are exact floats, so that a search can compare them.

Scales that lie far apart, such as a prohibitive 1e15 among decimals, are first moved together in
a way that changes no comparison of two trees. What still does not fit is rounded, to about
2**-52 of the largest possible total.

Among unrelated floats, that has no effect unless two totals agree to about 13 digits. The result is
called rounded where there is a sign of an effect: two weights, or two sums of two of the smallest,
differ by no more than the rounding, or one point of the front nearly dominates another. Without
such a sign, two trees whose totals all agree to within the rounding count as one point.
"""

import math
from dataclasses import dataclass

import numpy as np

from edgebias.fronts.exact.point_index import covered, padded

_ALL = slice(None)
_BITS = 52
_AMPLE = 2**24  # whole steps between typical neighbouring weights
_MOST_MULTIPLES = 2**24  # of a large scale's unit
_SAMPLE = 64  # weights whose sums of two are compared
_LEAST_FLOAT = 5e-324  # stands for a loss that is smaller still


@dataclass(frozen=True)
class WholeWeights:
    """Whole numbers in the place of the weights, and how far rounding may have changed them."""

    values: np.ndarray
    margin: np.ndarray  # for each weight: how far rounding can move the difference of two totals
    blurred: np.ndarray  # for each weight: whether rounding confuses sums of one or two edges

    @classmethod
    def of(cls, weights: np.ndarray, nodes: int, ordinary: bool = False) -> "WholeWeights":
        """Convert weights. `ordinary` skips the checks, for edges of a graph that `is_ordinary`."""
        convert = _plainly_rounded if ordinary else _carefully_rounded
        values, lost = zip(*(convert(column, nodes) for column in weights.T))
        margin = np.array([nodes if part.any() else 0 for part in lost])
        blurred = np.zeros(len(margin), bool)
        if not ordinary:
            for j in np.flatnonzero(margin):
                blurred[j] = _is_blurred(weights[:, j], values[j], lost[j])
        stacked = np.column_stack(values)
        stacked.flags.writeable = False  # as a graph's are, so that the same compiled code serves
        return cls(stacked, margin, blurred)

    def doubtful(self, front: np.ndarray, claimed: np.ndarray | slice = _ALL) -> np.ndarray:
        """Say for each weight whether its rounding may have changed this sorted front of totals.

        A tree that truly dominates a point is, rounded, no better than some point of the front.
        So unless it matches the first point in every total, those two points nearly tie. With
        more than two weights, that is checked only for the points `claimed` to be Pareto-optimal.
        """
        if not self.margin.any() or len(front) < 2:
            return self.blurred
        if len(self.margin) == 2:
            gaps = np.diff(front, axis=0) * [1, -1]
            return self.blurred | (gaps <= self.margin).any(axis=0)
        rivals = np.repeat([front[claimed] + self.margin], len(self.margin), axis=0)
        for j, column in enumerate(front[claimed].T):
            rivals[j, :, j] = column - 1
        near_tie = covered(padded(front), padded(rivals.reshape(-1, front.shape[1]))).any()
        return self.blurred | (near_tie & (self.margin > 0))


def is_ordinary(weights: np.ndarray, nodes: int) -> bool:
    """Return whether plain rounding serves for each weight, and so for any of the edges too."""
    for column in weights.T:
        whole, lost = _plainly_rounded(column, nodes)
        if _needs_moving(column, nodes) or (lost.any() and _is_blurred(column, whole, lost)):
            return False
    return True


def _carefully_rounded(column: np.ndarray, nodes: int) -> tuple[np.ndarray, np.ndarray]:
    """Return whole numbers, with far scales moved together, and what rounding took from each."""
    if not _needs_moving(column, nodes):
        return _plainly_rounded(column, nodes)
    distinct, place = np.unique(column, return_inverse=True)
    whole = _moved_together(_as_integers(distinct), nodes)
    divisor = 1 << max(0, (max(whole) * nodes).bit_length() - _BITS)
    rounded = [(2 * value + divisor) // (2 * divisor) for value in whole]
    rests = [value - near * divisor for value, near in zip(whole, rounded)]
    lost = [(rest / divisor or _LEAST_FLOAT) if rest else 0.0 for rest in rests]
    return np.array(rounded, float)[place], np.array(lost)[place]


def _plainly_rounded(column: np.ndarray, nodes: int) -> tuple[np.ndarray, np.ndarray]:
    """Scale by a power of two and round. Return the numbers, and what rounding took from each."""
    shift = _finest_shift(column, nodes)
    scaled = column if _fits(column, shift) else np.ldexp(column, shift)
    whole = np.rint(scaled)
    return whole, np.where((scaled == 0) & (column != 0), _LEAST_FLOAT, scaled - whole)


def _fits(column: np.ndarray, shift: int) -> bool:
    """Return whether the weights are whole already, and their totals small enough."""
    return shift >= 0 and bool((column == np.rint(column)).all())


def _needs_moving(column: np.ndarray, nodes: int) -> bool:
    """Return whether plain rounding is too coarse, or so fine that ties are hard to search."""
    shift = _finest_shift(column, nodes)
    if _fits(column, shift):
        return False
    gaps = np.sort(np.diff(np.ldexp(np.unique(column), shift)))
    if not len(gaps):
        return False
    too_coarse, many_ties = gaps[len(gaps) // 8] < _AMPLE, 4 * len(gaps) < len(column)
    return bool(too_coarse or many_ties)


def _finest_shift(column: np.ndarray, nodes: int) -> int:
    """Return the greatest power of two that keeps every tree's total below 2**_BITS."""
    return _BITS - math.frexp(np.sort(np.abs(column))[-nodes:].sum())[1]


def _as_integers(values: np.ndarray) -> list[int]:
    """Return the floats without any error, as multiples of one unit."""
    ratios = list(map(float.as_integer_ratio, values.tolist()))
    unit = max(bottom for _, bottom in ratios)  # all are powers of two
    return [top * (unit // bottom) for top, bottom in ratios]


def _moved_together(values: list[int], nodes: int) -> list[int]:
    """Return small numbers from 0, under which any two trees compare as they do under these.

    Write each value as multiple · unit + rest. If the rests of a whole tree cannot make up for
    one unit, trees compare by their multiples first, and any other such unit does the same.
    Euclid's algorithm, on all values at once, seeks the unit.
    """
    least = min(values)
    divisor = math.gcd(*(value - least for value in values)) or 1
    plain = [(value - least) // divisor for value in values]
    unit = largest = max(map(abs, values))
    while max(plain) >= _MOST_MULTIPLES and unit * _MOST_MULTIPLES > largest:
        multiples = [(2 * value + unit) // (2 * unit) for value in values]
        rests = [value - multiple * unit for value, multiple in zip(values, multiples)]
        if nodes * (max(rests) - min(rests)) < unit:
            rests, fewest = _moved_together(rests, nodes), min(multiples)
            unit = nodes * max(rests) + 1
            moved = [(multiple - fewest) * unit + rest for multiple, rest in zip(multiples, rests)]
            return min(plain, moved, key=max)
        unit = max(map(abs, rests))
    return plain


def _is_blurred(column: np.ndarray, whole: np.ndarray, lost: np.ndarray) -> bool:
    """Return whether two unlike weights, or sums of two, are within rounding of each other.

    Among unrelated floats that next to never happens. Among thirds or square roots it does.
    """
    distinct = np.unique(column, return_index=True)[1]
    whole, lost = whole[distinct], lost[distinct]
    first, second = np.triu_indices(min(len(whole), _SAMPLE))
    sums = whole[first] + whole[second]
    order = np.argsort(sums)
    steps, changes = np.diff(sums[order]), np.diff((lost[first] + lost[second])[order])
    close_weights = np.diff(whole) <= 1
    close_sums = (steps <= 2) & ((steps > 0) | (changes != 0))
    return bool(close_weights.any() or close_sums.any())
