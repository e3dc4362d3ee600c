"""Weighted sums compared in exact arithmetic, with Python's unbounded integers."""

from collections.abc import Sequence
from operator import mul

import numpy as np

from edgebias._kernels import INDEX

_FEW = 48  # edges, which Python sorts sooner than NumPy starts


class ExactCosts(dict[int, tuple[int, ...]]):
    """Maps an edge to its weights as integers, `values[edge] * units`, made on first use."""

    def __init__(self, values: np.ndarray) -> None:
        self.units, self._values = [_unit(column) for column in values.T], values

    def __missing__(self, edge: int) -> tuple[int, ...]:
        ratios = map(float.as_integer_ratio, self._values[edge].tolist())
        row = [top * unit // bottom for (top, bottom), unit in zip(ratios, self.units)]
        self[edge] = tuple(row)
        return self[edge]

    def in_units(self, factors: Sequence[int]) -> list[int]:
        """Return the factors that weigh these integers as `factors` weigh the values."""
        return [factor * max(self.units) // unit for factor, unit in zip(factors, self.units)]

    def order(self, edges: np.ndarray, factors: Sequence[int]) -> np.ndarray:
        """Sort the places in `edges` by Σ factors · integers, with the sweep's tie rule."""
        if len(edges) < _FEW:
            return np.array(self._sorted(edges, factors), INDEX)
        # Floats sort all but the near ties; those, sorted among themselves, refill their places.
        scaled = list(map(mul, factors, self.units))
        direction, values = np.array([part / max(scaled) for part in scaled]), self._values[edges]
        cost, sizes = values @ direction, np.abs(values)
        order = np.argsort(cost).astype(INDEX)
        error = sizes @ (1e-14 * direction + 1e-300) + 1e-300  # rounding, and underflow
        low, high = (cost - error)[order], (cost + error)[order]
        close = np.maximum.accumulate(high)[:-1] >= np.minimum.accumulate(low[::-1])[-2::-1]
        unsure = np.append(close, False) | np.append(False, close)
        places = order[unsure]
        order[unsure] = places[self._sorted(edges[places], factors)]
        return order

    def _sorted(self, edges: np.ndarray, factors: Sequence[int]) -> list[int]:
        """Sort as `order` does, in integers alone."""
        keys = [(sum(map(mul, factors, self[edge])), self[edge], edge) for edge in edges.tolist()]
        return sorted(range(len(keys)), key=keys.__getitem__)


def _unit(column: np.ndarray) -> int:
    """Return a power of two that makes every value a whole number."""
    fractions = column[column != np.rint(column)]
    if not len(fractions):
        return 1
    least_exponent = int(np.frexp(fractions)[1].min())
    return 1 << (53 - least_exponent)
