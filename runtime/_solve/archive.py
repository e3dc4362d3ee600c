"""The trees of a run: its population, and the starting trees that were too many to join it."""

import numpy as np

from edgebias.fronts.trees import Summands, Trees
from edgebias.runtime._gsemo import Search

_MOST_EDGES_SEEDED = 2**23  # a population holds every edge of every tree


class Archive:
    """If `thinned`, only evenly spaced `seeds` of a large start are searched from."""

    def __init__(self, start: Trees | np.ndarray, summands: Summands, thinned: bool) -> None:
        self.seeds, self._aside = start, None
        if thinned and isinstance(start, Trees) and len(start) * start.size > _MOST_EDGES_SEEDED:
            count = max(2, _MOST_EDGES_SEEDED // start.size)
            self.seeds = start.take(np.unique(np.linspace(0, len(start) - 1, count).astype(int)))
            self._aside = start, summands.vectors(start)

    def points(self, search: Search) -> np.ndarray:
        return search.vectors() if self._aside is None else self._best(search)[0]

    def final(self, search: Search) -> tuple[Trees, np.ndarray]:
        """A tree for each point, in the order of the points."""
        vectors, numbers = self._best(search)
        own = numbers < len(search)
        trees = Trees.of(search.trees(numbers[own]))
        if self._aside is not None:
            places = np.where(own, own.cumsum() - 1, numbers - len(search) + len(trees))
            trees = Trees.merged([trees, self._aside[0]], places)
        return trees, vectors

    def _best(self, search: Search) -> tuple[np.ndarray, np.ndarray]:
        """The undominated points, and their numbers among the members and then the others."""
        if self._aside is None:
            return np.unique(search.vectors(), axis=0, return_index=True)
        import moocore

        points = np.concatenate([search.vectors(), self._aside[1]])
        points, numbers = np.unique(points, axis=0, return_index=True)
        undominated = moocore.is_nondominated(points)
        return points[undominated], numbers[undominated]
