"""The whole bi-objective front in two phases, after Sourd and Spanjaard (2008)."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import repeat

import numpy as np

from edgebias._graph import Graph
from edgebias._summands import Summands
from edgebias.estimation._fronts.exact.triangle import Triangle
from edgebias.estimation._fronts.supported import Supported, undominated

_SLICE = 500_000  # edge visits between looks at the clock: some tens of milliseconds


@dataclass(frozen=True)
class Proof:
    """Which points are known to be Pareto-optimal, and to have none between them and the next."""

    trees: np.ndarray
    vectors: np.ndarray
    proven: np.ndarray
    proven_to_next: np.ndarray


def exact_front(
    graph: Graph,
    summands: Summands,
    supported: Supported,
    deadline: float = np.inf,
    jobs: int = 1,
    advance: Callable[[float], None] = lambda amount: None,
    keep_on_interrupt: bool = False,
) -> Proof:
    """Give the triangles turns, so that no hard one takes all of a time limit."""
    triangles: dict[int, Triangle] = {}
    closed = np.zeros(len(supported.complete), bool)

    def take_turn(i: int, slices: int) -> None:
        for _ in range(slices):
            if time.monotonic() >= deadline:
                return
            if i not in triangles:
                triangles[i] = Triangle(graph, summands, supported.trees[i : i + 2])
            triangles[i].advance(_SLICE)
            if triangles[i].finished:
                closed[i] = True
                advance(1)
                return

    # The kernels release the GIL, and threads share the searches without copying them. The pool
    # waits for its threads on the way out, so none is still writing when the trees are read.
    with ThreadPoolExecutor(jobs) as pool:
        try:
            slices = 1
            while (waiting := np.flatnonzero(supported.complete & ~closed)).size:
                if time.monotonic() >= deadline:
                    break
                # Multiples of the golden ratio spread an unfinished round over the whole front.
                waiting = waiting[np.argsort(waiting * 0.618034 % 1)]
                list((pool.map if jobs > 1 else map)(take_turn, waiting.tolist(), repeat(slices)))
                slices = min(2 * slices, 32)
        except KeyboardInterrupt:
            deadline = -np.inf
            if not keep_on_interrupt:
                raise
    inside = [triangles[i].trees() for i in sorted(triangles)]
    return _proof(summands, supported, inside, closed)


def _proof(
    summands: Summands, supported: Supported, inside: list[np.ndarray], closed: np.ndarray
) -> Proof:
    """Join the supported trees to those inside the triangles, of which `closed` are complete."""
    trees = np.concatenate([supported.trees, *inside])
    vectors = summands.vectors(trees)
    corners = vectors[: len(supported.trees)]
    keep = undominated(vectors)
    trees, vectors = np.sort(trees[keep]), vectors[keep]
    triangle = np.searchsorted(corners[:, 0], vectors[:, 0], side="right") - 1
    to_next = np.append(closed, True)[triangle]
    return Proof(trees, vectors, to_next | (vectors[:, 0] == corners[triangle, 0]), to_next)
