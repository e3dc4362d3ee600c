"""Trees with their totals, as solvers hand them on, and the filter for dominated points."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from edgebias.fronts.trees.differences import Trees


@dataclass(frozen=True, eq=False)
class FoundTrees:
    """A tree for each row of `vectors`, with what the solver knows of them."""

    trees: Trees
    vectors: np.ndarray
    complete: bool = True  # the solver ran to its end
    rounded: tuple[str, ...] = ()  # the weights whose totals floats cannot hold or tell apart
    details: Mapping[str, np.ndarray] = field(default_factory=dict)  # more columns for front.csv

    def __len__(self) -> int:
        return len(self.vectors)

    def take(self, chosen: np.ndarray) -> FoundTrees:
        """Return the trees of these numbers, with their vectors and details."""
        if np.array_equal(chosen, np.arange(len(self))):
            return self
        details = {name: column[chosen] for name, column in self.details.items()}
        if "proven_to_next" in details:  # which holds only if the next point is still the same
            details["proven_to_next"] &= np.diff(chosen, append=len(self)) == 1
        trees, vectors = self.trees.take(chosen), self.vectors[chosen]
        return replace(self, trees=trees, vectors=vectors, details=details)


def undominated(points: np.ndarray) -> np.ndarray:
    """Return the numbers of the rows that no other row dominates, in lexicographic order.

    Less is better in every column. Of equal rows, the first is kept.
    """
    order = np.lexsort(points.T[::-1])
    if points.shape[1] == 1 or len(points) <= 1:
        return order[:1]
    if points.shape[1] == 2:
        second = points[order, 1]
        return order[np.append(True, second[1:] < np.minimum.accumulate(second[:-1]))]
    import moocore

    ordered = points[order]
    is_new = np.append(True, (ordered[1:] != ordered[:-1]).any(axis=1))
    return order[is_new][moocore.is_nondominated(ordered[is_new])]
