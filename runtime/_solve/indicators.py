"""How good a population is, measured in the box of the sweep's front."""

import math

import moocore
import numpy as np

from edgebias._graph import Graph
from edgebias.estimation._fronts import checked_steps, grid_trees
from edgebias.estimation._ranks import SortedEdges

REFERENCE_POINT = 1.1
_MOST_FOR_EXACT_VOLUME = 4  # objectives; beyond that the exact hypervolume can take hours


class Yardstick:
    """Scales each objective so that the sweep's front spans 0 to 1."""

    def __init__(self, graph: Graph) -> None:
        self.front = grid_trees(SortedEdges(graph), checked_steps(None, graph.objectives))[1]
        self.low, width = self.front.min(axis=0), np.ptp(self.front, axis=0)
        # A front of one point has no box; then the span of all conceivable trees stands in.
        widest = np.ptp(graph.weights, axis=0) * (graph.nodes - 1)
        self.width = np.where(width > 0, width, np.where(widest > 0, widest, 1))
        self.volume = self.hypervolume(self.front)

    def scaled(self, vectors: np.ndarray) -> np.ndarray:
        return (vectors - self.low) / self.width

    def hypervolume(self, vectors: np.ndarray) -> float:
        points = self.scaled(vectors)
        points = points[(points < REFERENCE_POINT).all(axis=1)]
        if len(points) <= 1:
            return float((REFERENCE_POINT - points).prod(axis=1).sum())
        reference = np.full(points.shape[1], REFERENCE_POINT)
        if len(reference) <= _MOST_FOR_EXACT_VOLUME:
            return float(moocore.hypervolume(points, ref=reference))
        return float(
            moocore.hv_approx(points, ref=reference, nsamples=4096, seed=0, method="DZ2019-MC")
        )


def distances(points: np.ndarray, best: np.ndarray) -> dict[str, float]:
    """IGD+ and the additive epsilon indicator, of scaled points against the `best` known."""
    if points.shape[1] == 1:
        return dict.fromkeys(("igd_plus", "epsilon"), float(points.min() - best.min()))
    return {
        "igd_plus": float(moocore.igd_plus(points, ref=best)),
        "epsilon": float(moocore.epsilon_additive(points, ref=best)),
    }


def best_known(fronts: list[np.ndarray]) -> np.ndarray:
    points = np.unique(np.concatenate(fronts), axis=0)
    return points[:1] if points.shape[1] == 1 else points[moocore.is_nondominated(points)]


def marks(stop: int) -> list[int]:
    """The iterations at which history is taken: ten a decade, so memory ignores the budget."""
    rounded = {round(10 ** (i / 10)) for i in range(10 * math.ceil(math.log10(stop + 1)))}
    return sorted({0, stop} | {mark for mark in rounded if mark < stop})
