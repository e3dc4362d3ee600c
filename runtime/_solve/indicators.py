"""How good a population is, measured against a reference front. All points are minimised."""

import math

import moocore
import numpy as np

from edgebias._checks import one_of
from edgebias._errors import InputError
from edgebias._graph import Graph
from edgebias.fronts import exact  # loads lazily, as few runs need the exact solver
from edgebias.fronts.sweep import Sweep

REFERENCE_POINT = 1.1
REFERENCES = {"grid": "the sweep's front", "exact": "the exact front"}
_MOST_FOR_EXACT_VOLUME = 4  # objectives; beyond that the exact hypervolume can take hours


def checked_reference(reference: str | None, objectives: int) -> str:
    """Refuse, before any work is done, an exact reference that cannot be computed."""
    reference = one_of("reference", "grid" if reference is None else reference, REFERENCES)
    if reference == "exact" and objectives > exact.MOST_WEIGHTS:
        raise InputError(
            f"--reference exact takes up to {exact.MOST_WEIGHTS} weights, and the graph has "
            f"{objectives} weights. Use --reference grid, or choose fewer with --weights."
        )
    return reference


def reference_front(sweep: Sweep, reference: str, jobs: int = 1) -> np.ndarray:
    """The points of the sweep, or of its graph's exact front."""
    if reference == "grid" or sweep.graph.objectives == 1:
        return sweep.vectors
    return exact.exact_front(sweep.graph, jobs=jobs).vectors


class Yardstick:
    """Scales each objective so that the reference front spans 0 to 1."""

    def __init__(self, graph: Graph, front: np.ndarray) -> None:
        self.front = front
        self.low, width = self.front.min(axis=0), np.ptp(self.front, axis=0)
        # A front of one point has no box; then the span of all conceivable trees stands in.
        widest = np.ptp(graph.weights, axis=0) * (graph.nodes - 1)
        self.width = np.where(width > 0, width, np.where(widest > 0, widest, 1))
        self.volume = _hypervolume(self.scaled(self.front))
        self._last = self.front, self.volume

    def scaled(self, vectors: np.ndarray) -> np.ndarray:
        return (vectors - self.low) / self.width

    def hypervolume(self, vectors: np.ndarray) -> float:
        """A large population is often unchanged since it was last measured."""
        if not np.array_equal(vectors, self._last[0]):
            self._last = vectors.copy(), _hypervolume(self.scaled(vectors))
        return self._last[1]

    def share_found(self, vectors: np.ndarray) -> float:
        """The share of the reference front's points that are among `vectors`."""
        held = set(map(tuple, vectors.tolist()))
        return sum(tuple(point) in held for point in self.front.tolist()) / len(self.front)


def _hypervolume(points: np.ndarray) -> float:
    points = points[(points < REFERENCE_POINT).all(axis=1)]
    if len(points) <= 1:
        return float((REFERENCE_POINT - points).prod(axis=1).sum())
    corner = np.full(points.shape[1], REFERENCE_POINT)
    if len(corner) <= _MOST_FOR_EXACT_VOLUME:
        return float(moocore.hypervolume(points, ref=corner))
    return float(moocore.hv_approx(points, ref=corner, nsamples=4096, seed=0, method="DZ2019-MC"))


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
