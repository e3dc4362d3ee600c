"""Weighted sums compared in exact arithmetic, with Python's unbounded integers."""

from collections.abc import Sequence

import numpy as np

from edgebias.estimation._ranks import INDEX


class ExactCosts:
    """`rows[e]` are the weights of edge e as integers: `values[e] * units`."""

    def __init__(self, values: np.ndarray) -> None:
        columns, self.units = [], []
        for column in values.T.tolist():
            ratios = list(map(float.as_integer_ratio, column))
            unit = max(denominator for _, denominator in ratios)  # all are powers of two
            columns.append([top * (unit // bottom) for top, bottom in ratios])
            self.units.append(unit)
        self.rows = list(zip(*columns))
        self._values = values

    def vector(self, edges: np.ndarray, offset: tuple[int, ...] = (0, 0)) -> tuple[int, ...]:
        return tuple(map(sum, zip(offset, *(self.rows[edge] for edge in edges.tolist()))))

    def order(self, edges: np.ndarray, factors: Sequence[int]) -> np.ndarray:
        """Sort positions in `edges` by Σ factors · rows, with the sweep's tie rule."""
        listed = edges.tolist()

        def key(position: int) -> tuple[int, tuple[int, ...], int]:
            row = self.rows[listed[position]]
            return sum(map(int.__mul__, factors, row)), row, listed[position]

        if len(listed) < 24:
            return np.array(sorted(range(len(listed)), key=key), INDEX)
        # Floats sort all but the near ties; those, sorted among themselves, refill their places.
        scaled = [factor * unit for factor, unit in zip(factors, self.units)]
        terms = self._values[edges] * [factor / max(scaled) for factor in scaled]
        cost = terms.sum(axis=1)
        order = np.argsort(cost).astype(INDEX)
        close = np.diff(cost[order]) <= 1e-13 * np.abs(terms).max() + 1e-200
        unsure = np.append(close, False) | np.append(False, close)
        order[unsure] = sorted(order[unsure].tolist(), key=key)
        return order
