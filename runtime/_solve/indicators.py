"""How good a population is, measured against a reference front. All points are minimised."""

import math
from typing import Any

import moocore
import numpy as np
from numpy.typing import ArrayLike

from edgebias._checks import as_numbers
from edgebias._errors import InputError, counted, excerpt, warn
from edgebias._graph import Graph, signs
from edgebias.fronts import exact  # loads lazily, as few runs need the exact solver
from edgebias.fronts.problem import Problem
from edgebias.fronts.results import TreeSet
from edgebias.fronts.solvers import checked_method, whole_front
from edgebias.fronts.sweep import Sweep
from edgebias.fronts.trees import undominated

REFERENCE_POINT = 1.1
REFERENCES = {"grid": "the sweep's front", "exact": "the exact front"}
_MOST_FOR_EXACT_VOLUME = 4  # objectives; beyond that the exact hypervolume can take hours
_ROUNDING = 1e-13  # relative: how far totals that were summed in another order may differ


def indicators(points: ArrayLike | TreeSet, reference: ArrayLike | TreeSet) -> dict[str, float]:
    """Score any points against a reference front, as `compare` scores a run.

    Each total is first scaled so that the reference spans 0 to 1. Dominated points do not count.

    Parameters
    ----------
    points, reference : array, DataFrame, or a result of `front`, `solve` or `as_front`
        A row of totals for each tree. All totals are minimised, unless one of the two is a result
        that maximises some; then both hold the totals as that result does.

    Returns
    -------
    dict
        `hypervolume`, `hypervolume_gap`, `igd_plus`, `epsilon` and `share_found`. In `compare`,
        IGD+ and epsilon go by the best points of the reference and all runs. Here they go by the
        reference alone, which is the same if it is exact.

    Examples
    --------
    >>> scores = indicators([(0, 10), (10, 0)], reference=[(0, 10), (5, 5), (10, 0)])
    >>> round(scores["hypervolume_gap"], 6), scores["epsilon"], round(scores["share_found"], 2)
    (0.25, 0.5, 0.67)
    """
    graph = _shared_graph(points, reference)
    names = getattr(reference, "columns", None) if graph is None else graph.weight_names
    front = _checked_points("reference", reference, names)
    found = _checked_points("points", points, names, weights=front.shape[1])
    if graph is not None:
        front, found = front * signs(graph), found * signs(graph)
        opposed = np.sign(front.sum(axis=0)) * np.sign(found.sum(axis=0)) < 0
        for i in np.flatnonzero(opposed & (signs(graph) < 0)):
            warn(
                f"The maximised total {excerpt(graph.weight_names[i])} has opposite signs in "
                "points and reference. pymoo's F negates it, so give as_front(graph, result.X)."
            )
    best = best_known([front])
    if graph is None and 2 * len(best) < len(np.unique(front, axis=0)):
        warn(
            "Most points of the reference are dominated, and do not count. In plain arrays, all "
            "totals are minimised. If some are maximised, give results in place of their vectors."
        )
    yardstick, found = Yardstick(graph, best), best_known([found])
    volume = yardstick.hypervolume(found)
    is_exact = isinstance(reference, TreeSet) and reference.exact
    if is_exact and volume > yardstick.volume + _ROUNDING:
        warn(
            "The points beat an exact front, so they are not totals of trees of its graph and "
            "rules. Check their signs and order, or give as_front(graph, trees)."
        )
    return {
        "hypervolume": volume,
        "hypervolume_gap": yardstick.volume - volume,
        **distances(yardstick.scaled(found), yardstick.scaled(yardstick.front)),
        "share_found": _share_near(found, yardstick.front),
    }


def _shared_graph(*sets: Any) -> Graph | None:
    """Return the graph of those that are sets of trees, if they agree in their weights."""
    graphs = [one.graph for one in sets if isinstance(one, TreeSet)]
    if len({(graph.weight_names, tuple(signs(graph))) for graph in graphs}) > 1:
        raise InputError("points and reference must have the same weights, in the same order.")
    return graphs[-1] if graphs else None


def _checked_points(
    argument: str, points: Any, names: Any, weights: int | None = None
) -> np.ndarray:
    """Return a row for each point. A DataFrame's columns are taken by `names`, if it has them."""
    if hasattr(points, "X") and hasattr(points, "algorithm"):
        raise InputError(f"{argument} is a result of pymoo. Give as_front(graph, result.X).")
    if isinstance(points, TreeSet):
        points = points.vectors
    elif names is not None and set(names) <= set(getattr(points, "columns", ())):
        points = points[list(names)]
    if "tree" in getattr(points, "columns", ()) and not isinstance(names, tuple):
        raise InputError(
            f"{argument} has the column {excerpt('tree')}, which is no total. Give only the "
            "columns of the totals, or load_front(DIR)."
        )
    rows = as_numbers(argument, points)
    rows = rows.reshape(-1, 1) if rows.ndim < 2 and weights == 1 else np.atleast_2d(rows)
    if rows.ndim != 2 or not rows.size or not np.isfinite(rows).all():
        raise InputError(f"{argument} must be one or more rows of finite totals.")
    if weights is None and isinstance(names, tuple):
        weights = len(names)
    if weights is not None and rows.shape[1] != weights:
        raise InputError(
            f"{argument} has {counted(rows.shape[1], 'number')} in a row, and there should be "
            f"{counted(weights, 'total')}. To score trees, give as_front(graph, trees)."
        )
    return rows


def _share_near(points: np.ndarray, front: np.ndarray) -> float:
    """Return the share of the front's points that one of `points` equals, but for rounding."""
    from scipy.spatial import KDTree

    size = np.abs(front).max(axis=0)
    size[size == 0] = 1
    distance = KDTree(points / size).query(front / size, p=np.inf)[0]
    return float(np.mean(distance <= _ROUNDING))


def checked_reference(reference: str | None, objectives: int) -> str:
    """Return a key of `REFERENCES`. Refuse at once an exact front that cannot be computed."""
    reference = checked_method("reference", reference or "sweep", list(REFERENCES))
    if reference == "exact" and objectives > exact.MOST_WEIGHTS:
        raise InputError(
            f"--reference exact takes up to {exact.MOST_WEIGHTS} weights, and the graph has "
            f"{objectives} weights. Use --reference sweep, or choose fewer with --weights."
        )
    return reference


def reference_front(problem: Problem, sweep: Sweep, reference: str, jobs: int = 1) -> np.ndarray:
    """Return the points of the problem's sweep, or of its exact front."""
    if reference == "grid" or (problem.graph.objectives == 1 and problem.limit is None):
        return sweep.vectors
    return whole_front(problem, jobs).vectors


class Yardstick:
    """Scales each objective so that the reference front spans 0 to 1."""

    def __init__(self, graph: Graph | None, front: np.ndarray) -> None:
        self.front = front
        self.low, width = self.front.min(axis=0), np.ptp(self.front, axis=0)
        # A front of one point has no box; then the span of all conceivable trees stands in.
        widest = 0 if graph is None else np.ptp(graph.weights, axis=0) * (graph.nodes - 1)
        self.width = np.where(width > 0, width, np.where(widest > 0, widest, 1))
        self.volume = _hypervolume(self.scaled(self.front))
        self._last = self.front, self.volume

    def scaled(self, vectors: np.ndarray) -> np.ndarray:
        return (vectors - self.low) / self.width

    def hypervolume(self, vectors: np.ndarray) -> float:
        """Measure points, unless they are the last ones again, as a large population often is."""
        if not np.array_equal(vectors, self._last[0]):
            self._last = vectors.copy(), _hypervolume(self.scaled(vectors))
        return self._last[1]

    def share_found(self, vectors: np.ndarray) -> float:
        """Return the share of the reference front's points that are among `vectors`."""
        held = set(map(tuple, vectors.tolist()))
        return sum(tuple(point) in held for point in self.front.tolist()) / len(self.front)


def sampling_error(reference: np.ndarray, fronts: list[np.ndarray]) -> float:
    """Estimate how far Monte Carlo may be off in the gaps of these scaled fronts, at 95%.

    It is 0 where hypervolumes are exact.
    """
    if reference.shape[1] <= _MOST_FOR_EXACT_VOLUME:
        return 0.0
    volumes = np.array(
        [[_hypervolume(one, seed) for seed in range(16)] for one in [reference, *fronts]]
    )
    return float(2.13 * (volumes[0] - volumes[1:]).std(axis=1, ddof=1).max())  # Student's t


def _hypervolume(points: np.ndarray, seed: int = 0) -> float:
    points = points[(points < REFERENCE_POINT).all(axis=1)]
    if len(points) <= 1:
        return float((REFERENCE_POINT - points).prod(axis=1).sum())
    corner = np.full(points.shape[1], REFERENCE_POINT)
    if len(corner) <= _MOST_FOR_EXACT_VOLUME:
        return float(moocore.hypervolume(points, ref=corner))
    volume = moocore.hv_approx(points, ref=corner, nsamples=4096, seed=seed, method="DZ2019-MC")
    return float(volume)


def distances(points: np.ndarray, best: np.ndarray) -> dict[str, float]:
    """Return IGD+ and the additive epsilon indicator, of scaled points against the `best`."""
    if points.shape[1] == 1:
        return dict.fromkeys(("igd_plus", "epsilon"), float(points.min() - best.min()))
    return {
        "igd_plus": float(moocore.igd_plus(points, ref=best)),
        "epsilon": float(moocore.epsilon_additive(points, ref=best)),
    }


def best_known(fronts: list[np.ndarray]) -> np.ndarray:
    """Return the points of all the fronts that no other dominates, in order."""
    points = np.concatenate(fronts)
    return points[undominated(points)]


def marks(stop: int) -> list[int]:
    """List the iterations at which history is taken: ten a decade, however long the run."""
    rounded = {round(10 ** (i / 10)) for i in range(10 * math.ceil(math.log10(stop + 1)))}
    return sorted({0, stop} | {mark for mark in rounded if mark < stop})
